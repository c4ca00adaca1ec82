package main

func init() {
	pictures = append(pictures, drawn("hero.jpg", "demo -o"))
}
