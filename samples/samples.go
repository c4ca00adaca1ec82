// Package samples embeds five photographs that are free of copyright
// restrictions, for demonstrations and tests. They are the copies that
// scikit-image distributes; CREDITS.md gives their sources.
package samples

import _ "embed" // for the photographs

var (
	//go:embed cell.png
	cell string
	//go:embed chelsea.png
	chelsea string
	//go:embed coffee.png
	coffee string
	//go:embed coins.png
	coins string
	//go:embed retina.jpg
	retina string
)

// Sample is one embedded photograph.
type Sample struct {
	Name    string // such as "coins"
	File    string // its name in this folder, such as "coins.png"
	Subject string // what it shows
	Credit  string
	Licence string
	data    string
}

// Bytes returns a copy of the PNG or JPEG file.
func (s Sample) Bytes() []byte { return []byte(s.data) }

// All returns every sample, in order of name.
func All() []Sample {
	return []Sample{
		{"cell", "cell.png", "A cell in saline, as a quantitative phase image", "Paul Müller, Mirjam Schürmann, Salvatore Girardo, Gheorghe Cojoc and Jochen Guck", "CC0", cell},
		{"chelsea", "chelsea.png", "Chelsea the cat", "Stefan van der Walt", "CC0", chelsea},
		{"coffee", "coffee.png", "A cup of coffee", "Rachel Michetti, courtesy of Pikolo Espresso Bar", "CC0", coffee},
		{"coins", "coins.png", "Greek coins from Pompeii", "Brooklyn Museum Collection", "no known copyright restrictions", coins},
		{"retina", "retina.jpg", "The fundus of a normal left eye", "Mikael Häggström", "CC0", retina},
	}
}

// Find returns the sample with this Name or File.
func Find(name string) (Sample, bool) {
	for _, s := range All() {
		if name == s.Name || name == s.File {
			return s, true
		}
	}
	return Sample{}, false
}
