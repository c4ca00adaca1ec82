package main

func init() {
	pictures = append(pictures, drawn("histogram.png", "sample:coins --all --histogram"))
}
