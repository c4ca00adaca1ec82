package raster

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Unit is a unit of length.
type Unit uint8

// The units. Pixel, the zero value, stands for no calibration.
const (
	Pixel Unit = iota
	Nanometre
	Micrometre
	Millimetre
	Centimetre
	Metre
	Kilometre
	Inch
)

// units has each unit's length in nanometres and its names, the symbol first.
var units = [...]struct {
	nanometres float64
	names      []string
}{
	Pixel:      {0, []string{"px", "pixel"}},
	Nanometre:  {1, []string{"nm", "nanometre", "nanometer"}},
	Micrometre: {1e3, []string{"um", "µm", "μm", "micron", "micrometre", "micrometer"}},
	Millimetre: {1e6, []string{"mm", "millimetre", "millimeter"}},
	Centimetre: {1e7, []string{"cm", "centimetre", "centimeter"}},
	Metre:      {1e9, []string{"m", "metre", "meter"}},
	Kilometre:  {1e12, []string{"km", "kilometre", "kilometer"}},
	Inch:       {25.4e6, []string{"in", "inch", "inches"}},
}

// ParseUnit reads a symbol or a name, such as "um", "µm" or "microns".
func ParseUnit(text string) (Unit, error) {
	name := strings.ToLower(strings.TrimSpace(text))
	for u, unit := range units {
		if slices.Contains(unit.names, name) || len(name) > 4 && slices.Contains(unit.names, strings.TrimSuffix(name, "s")) {
			return Unit(u), nil
		}
	}
	return Pixel, fmt.Errorf("%.40q is not a unit of length; use nm, um, mm, cm, m, km or in", text)
}

// String returns the symbol in ASCII, as in the column name "area_um2".
func (u Unit) String() string {
	if int(u) >= len(units) {
		return fmt.Sprintf("Unit(%d)", u)
	}
	return units[u].names[0]
}

// Symbol returns the symbol for people to read: "µm" where String has "um".
func (u Unit) Symbol() string {
	if u == Micrometre {
		return "µm"
	}
	return u.String()
}

// MarshalText writes what String returns.
func (u Unit) MarshalText() ([]byte, error) { return []byte(u.String()), nil }

// UnmarshalText reads what ParseUnit does.
func (u *Unit) UnmarshalText(text []byte) (err error) {
	*u, err = ParseUnit(string(text))
	return err
}

// Calibration is the size of a pixel. The zero value is that of a picture
// whose scale is not known.
type Calibration struct {
	X, Y float64 // a pixel's width and height
	Z    float64 // the distance between slices, or 0 if it is not known
	Unit Unit
}

// The sizes of a pixel whose squares and cubes are far from overflow.
const (
	minPixelSize = 1e-12
	maxPixelSize = 1e12
)

// ParseCalibration reads a pixel's size: "0.25um", or "0.25x0.5um" for its
// width and height.
func ParseCalibration(text string) (Calibration, error) {
	const number = `([-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?)`
	parts := regexp.MustCompile(`^\s*` + number + `(?:\s*(\pL*?)\s*[x×]\s*` + number + `)?\s*(\pL+)(?:/px|/pixel)?\s*$`).FindStringSubmatch(text)
	if parts == nil {
		return Calibration{}, fmt.Errorf("%.40q is not a pixel size; give a number and a unit, such as 0.25um, or 0.25x0.5um for width and height", text)
	}
	xUnit, xErr := ParseUnit(cmp.Or(parts[2], parts[4]))
	yUnit, yErr := ParseUnit(parts[4])
	if err := cmp.Or(xErr, yErr); err != nil {
		return Calibration{}, err
	}
	// What does not parse is 0 or infinite, and not Known.
	x, _ := strconv.ParseFloat(parts[1], 64)
	y, _ := strconv.ParseFloat(cmp.Or(parts[3], parts[1]), 64)
	c := Calibration{X: x, Y: Calibration{X: y, Y: y, Unit: yUnit}.In(xUnit).Y, Unit: xUnit}
	if !c.Known() {
		return Calibration{}, fmt.Errorf("%.40q is not a pixel size; give a positive length, such as 0.25um", text)
	}
	return c, nil
}

// Known reports whether c has a unit of length, and a positive width and height.
func (c Calibration) Known() bool {
	return c.Unit != Pixel && int(c.Unit) < len(units) && min(c.X, c.Y) >= minPixelSize && max(c.X, c.Y) <= maxPixelSize
}

// In returns the same size in another unit, or the zero value if either unit
// is no length.
func (c Calibration) In(u Unit) Calibration {
	if !c.Known() || u == Pixel || int(u) >= len(units) {
		return Calibration{}
	}
	if u == c.Unit {
		return c
	}
	from, to := units[c.Unit].nanometres, units[u].nanometres
	return Calibration{X: c.X * from / to, Y: c.Y * from / to, Z: c.Z * from / to, Unit: u}
}

// String writes the width and height as ParseCalibration reads them, or
// nothing if they are not known.
func (c Calibration) String() string {
	switch {
	case !c.Known():
		return ""
	case c.X == c.Y:
		return fmt.Sprintf("%g%s", c.X, c.Unit)
	}
	return fmt.Sprintf("%gx%g%s", c.X, c.Y, c.Unit)
}
