// Package syntax reads and writes the values that flags and manifests hold:
// numbers, points, file names and shell words.
package syntax

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

// maxCoordinate is beyond any picture, and keeps squares and integer
// conversions of coordinates from overflowing.
const maxCoordinate = 1e9

// parseNumbers reads finite numbers between commas.
func parseNumbers(text string) ([]float64, error) {
	var numbers []float64
	for field := range strings.SplitSeq(text, ",") {
		field = strings.TrimSpace(field)
		v, err := strconv.ParseFloat(field, 64)
		if err != nil || math.IsNaN(v) || strings.ContainsAny(field, "xX_") {
			return nil, fmt.Errorf("%q is not a number", field)
		}
		if math.Abs(v) > maxCoordinate {
			return nil, fmt.Errorf("%s is too large", field)
		}
		numbers = append(numbers, v)
	}
	return numbers, nil
}

// ParseStroke reads "x,y" or "x,y,x,y,...".
func ParseStroke(text string) ([]r2.Vec, error) {
	numbers, err := parseNumbers(text)
	if err == nil && len(numbers)%2 != 0 {
		err = errors.New("the last x has no y")
	}
	if err != nil {
		return nil, fmt.Errorf("%w; write x,y with no spaces, as in 120,45.5", err)
	}
	points := make([]r2.Vec, len(numbers)/2)
	for i := range points {
		points[i] = r2.Vec{X: numbers[2*i], Y: numbers[2*i+1]}
	}
	return points, nil
}

// ParsePoint reads "x,y".
func ParsePoint(text string) (r2.Vec, error) {
	points, err := ParseStroke(text)
	if err != nil {
		return r2.Vec{}, err
	}
	if len(points) != 1 {
		return r2.Vec{}, fmt.Errorf("this is %d points; give one x,y at a time", len(points))
	}
	return points[0], nil
}

// ParseBox reads "x0,y0,x1,y1". It refuses swapped corners, which
// more often mean x,y,width,height than a box drawn backwards.
func ParseBox(text string) (r2.Box, error) {
	n, err := parseNumbers(text)
	if err == nil && len(n) != 4 {
		err = fmt.Errorf("a box has 4 numbers, not %d", len(n))
	} else if err == nil && (n[2] < n[0] || n[3] < n[1]) {
		err = errors.New("the box is empty: it takes the top-left and bottom-right corners, not a width and height")
	}
	if err != nil {
		return r2.Box{}, fmt.Errorf("%w; write x0,y0,x1,y1, as in 120,40,480,360", err)
	}
	return r2.Box{Min: r2.Vec{X: n[0], Y: n[1]}, Max: r2.Vec{X: n[2], Y: n[3]}}, nil
}

// ParsePowers reads a list of exponents such as "1,2", dropping repeats.
func ParsePowers(text string) ([]float64, error) {
	numbers, err := parseNumbers(text)
	if err != nil {
		return nil, fmt.Errorf("%w; list powers of 1 or more, as in 1,2", err)
	}
	var powers []float64
	for _, p := range numbers {
		if p < 1 {
			return nil, fmt.Errorf("p = %g is below 1; use 1 for the median, 2 for the mean, or more", p)
		}
		if !slices.Contains(powers, p) {
			powers = append(powers, p)
		}
	}
	return powers, nil
}

// FormatNumbers writes numbers between commas, so that they parse back exactly.
func FormatNumbers(numbers ...float64) string {
	fields := make([]string, len(numbers))
	for i, v := range numbers {
		fields[i] = strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strings.Join(fields, ",")
}

// FormatStroke is the inverse of ParseStroke.
func FormatStroke(points ...r2.Vec) string {
	numbers := make([]float64, 0, 2*len(points))
	for _, p := range points {
		numbers = append(numbers, p.X, p.Y)
	}
	return FormatNumbers(numbers...)
}

// ParsePositive reads one number above 0.
func ParsePositive(text string) (float64, error) {
	n, err := parseNumbers(text)
	if err != nil || len(n) != 1 || n[0] <= 0 {
		return 0, errors.New("write a number above 0, as in 0.5 or 2")
	}
	return n[0], nil
}

// Quote returns word as a POSIX shell must be given it to keep it one literal word.
func Quote(word string) string {
	special := func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune("_-+.,/:=", r)
	}
	// zsh expands a leading "=".
	if word != "" && word[0] != '=' && !strings.ContainsFunc(word, special) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// ParseSwitch reads yes or no, as scripts and spreadsheets write them.
func ParseSwitch(text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "yes", "y", "1", "1.0":
		return true, nil
	case "false", "no", "n", "0", "0.0":
		return false, nil
	}
	return false, errors.New("write true or false")
}

// ParseLength reads a length above 0, such as 30 (pixels) or 8um.
func ParseLength(text string) (float64, raster.Unit, error) {
	value, unit, ok := parseQuantity(text)
	if !ok || value == 0 {
		return 0, 0, errors.New("write a length above 0, as in 30 for pixels, or 8um")
	}
	return value, unit, nil
}

// ParseArea reads an area, such as 50 (pixels) or 20um2.
func ParseArea(text string) (float64, raster.Unit, error) {
	side, squared := strings.TrimSpace(text), false
	for _, power := range []string{"^2", "²", "2"} {
		// One letter e before the 2 is an exponent's.
		rest, ok := strings.CutSuffix(side, power)
		if name := rest[len(strings.TrimRightFunc(rest, unicode.IsLetter)):]; ok && name != "" && !strings.EqualFold(name, "e") {
			side, squared = rest, true
			break
		}
	}
	value, unit, ok := parseQuantity(side)
	if !ok || unit != raster.Pixel && !squared {
		return 0, 0, errors.New("write an area, as in 50 for pixels, or 20um2")
	}
	return value, unit, nil
}

// parseQuantity reads a number that is not negative, and any unit of length after it.
func parseQuantity(text string) (value float64, unit raster.Unit, ok bool) {
	text = strings.TrimSpace(text)
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	n, err := parseNumbers(number)
	if err == nil && number != text {
		unit, err = raster.ParseUnit(text[len(number):])
	}
	if err != nil || len(n) != 1 || n[0] < 0 {
		return 0, 0, false
	}
	if n[0] == 0 {
		return 0, raster.Pixel, true
	}
	return n[0], unit, true
}
