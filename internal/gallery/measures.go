package main

func init() {
	pictures = append(pictures, drawn("histogram.png", "sample:coins --all --histogram"),
		drawn("count.jpg", "sample:coins --all -p 2 --plain --scale 1.5 -o"))
}
