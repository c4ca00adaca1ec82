package main

// The pictures of docs/prompts.md.
func init() {
	for _, p := range []struct{ name, line string }{
		{"box", "sample:coffee --box 65,10,490,395"},
		{"strokes", "sample:coffee --fg 235,135,290,165,345,135 --bg 195,130,220,70,290,50,365,75,385,130 --bg 230,195,290,205,350,195"},
		{"through", "sample:chelsea --through 136,90 --through 185,90 --through 208,138 --through 155,141"},
		{"init", "sample:cell --init 370,330,440,300,500,350,470,420,420,450,385,400"},
		{"seeds", "sample:coins --seed 45,55 --seed 100,55 --seed 155,50 --seed 270,120 --seed 348,185 --seed 45,260"},
		{"none", "sample:coins"},
	} {
		pictures = append(pictures, drawn("prompt-"+p.name+".jpg", p.line+" -p 2 --plain --scale 1.5 -o"))
	}
}
