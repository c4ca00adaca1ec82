package main

// The pictures of the README and of docs/figures.md.
func init() {
	pictures = append(pictures,
		drawn("hero.jpg", "demo -o"),
		drawn("sheet.jpg", "demo --compare circle --compare slope:grade=0.4,angle=90 --compare crystal:k=3,eps=0.1 --sheet"),
		drawn("fronts.gif", "samples/coffee.png --fg 215,70,290,130,370,80 --fg 130,230,250,340,420,290 "+
			"--bg 30,40,30,370,150,390 --bg 560,40,520,300,440,350,370,385 --wulff randers:drift=0.5,angle=30 --scale 0.8 --gif"),
	)
}
