package codec

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/finsler/finsler/raster"
)

// omeDocument is what is needed of OME-XML (the 2016-06 schema and earlier).
type omeDocument struct {
	UUID   string      `xml:"UUID,attr"`
	Images []omePixels `xml:"Image>Pixels"`
}

type omePixels struct {
	Order    string  `xml:"DimensionOrder,attr"`
	SizeC    int     `xml:"SizeC,attr"`
	SizeZ    int     `xml:"SizeZ,attr"`
	SizeT    int     `xml:"SizeT,attr"`
	X        float64 `xml:"PhysicalSizeX,attr"`
	Y        float64 `xml:"PhysicalSizeY,attr"`
	Z        float64 `xml:"PhysicalSizeZ,attr"`
	XUnit    string  `xml:"PhysicalSizeXUnit,attr"`
	YUnit    string  `xml:"PhysicalSizeYUnit,attr"`
	ZUnit    string  `xml:"PhysicalSizeZUnit,attr"`
	TiffData []omeRun
}

// omeRun places consecutive directories on the axes.
type omeRun struct {
	IFD    *int   `xml:"IFD,attr"`
	Count  *int   `xml:"PlaneCount,attr"`
	FirstC int    `xml:"FirstC,attr"`
	FirstZ int    `xml:"FirstZ,attr"`
	FirstT int    `xml:"FirstT,attr"`
	UUID   string // of the file that holds them
}

// describeOME takes the axes and calibration of the file's first image.
func (s *tiffStack) describeOME(file *File, description string) {
	var d omeDocument
	decoder := xml.NewDecoder(strings.NewReader(strings.ToValidUTF8(description, "µ"))) // the one Latin-1 sign that matters
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	if err := decoder.Decode(&d); err != nil {
		file.Notes = append(file.Notes, "its OME description cannot be read, so its axes and pixel size are not known")
		return
	}
	elsewhere := func(r omeRun) bool { return r.UUID != "" && d.UUID != "" && strings.TrimSpace(r.UUID) != d.UUID }
	here := slices.DeleteFunc(d.Images, func(p omePixels) bool {
		return len(p.TiffData) > 0 && !slices.ContainsFunc(p.TiffData, func(r omeRun) bool { return !elsewhere(r) })
	})
	if len(here) == 0 {
		return
	}
	p := here[0]
	s.calibration = p.calibration()
	if len(here) > 1 {
		file.Notes = append(file.Notes, fmt.Sprintf("it holds %d images (series); the axes are those of the first, and --page reaches the others", len(here)))
	}
	samples := int(min(max(s.first.value(tagSamplesPerPixel, 1), 1), maxSamples))
	s.noAlpha = samples != 4
	order := strings.TrimPrefix(p.Order, "XY")
	length := map[rune]int{'C': max(p.SizeC/samples, 1), 'Z': max(p.SizeZ, 1), 'T': max(p.SizeT, 1)}
	planes, lengths := 1, []int(nil)
	for _, axis := range order {
		lengths = append(lengths, min(length[axis], maxPages+1))
		planes *= lengths[len(lengths)-1]
	}
	if len(order) != 3 || planes < 1 || planes > maxPages {
		return
	}
	if slices.ContainsFunc(p.TiffData, elsewhere) {
		file.Notes = append(file.Notes, "it is one of a set of OME-TIFF files, and only its own planes are read")
	}
	whole := *file
	arrangeBy(&whole, order, lengths)
	if whole.index == nil {
		return
	}
	pages := omePages(&whole, slices.DeleteFunc(p.TiffData, elsewhere))
	keepPresent(file, whole.Axes, func(c, z, t int) int { return pages[whole.index(c, z, t)] })
}

// omePages lists each plane's directory, or -1, in the order of the axes.
func omePages(file *File, runs []omeRun) []int {
	a := file.Axes
	pages := slices.Repeat([]int{-1}, a.Channels*a.Slices*a.Frames)
	if len(runs) == 0 {
		runs = []omeRun{{}}
	}
	left := 2 * len(pages) // runs that overlap could otherwise take quadratic time
	for _, r := range runs {
		first, count := 0, file.Pages
		if r.IFD != nil {
			first, count = *r.IFD, 1
		}
		if r.Count != nil {
			count = *r.Count
		}
		if min(first, r.FirstC, r.FirstZ, r.FirstT) < 0 || r.FirstC >= a.Channels || r.FirstZ >= a.Slices || r.FirstT >= a.Frames {
			continue
		}
		start := file.index(r.FirstC, r.FirstZ, r.FirstT)
		for i := 0; i < min(count, len(pages)-start, file.Pages-first) && left > 0; i, left = i+1, left-1 {
			pages[start+i] = first + i
		}
	}
	return pages
}

// keepPresent gives file the channels, slices and frames that have any page.
// The others are in other files, or were never acquired.
func keepPresent(file *File, all raster.Dimensions, page func(channel, slice, frame int) int) {
	var present [3][]int
	for i := range all.Channels * all.Slices * all.Frames {
		place := [3]int{i % all.Channels, i / all.Channels % all.Slices, i / all.Channels / all.Slices}
		for k := 0; k < len(place) && page(place[0], place[1], place[2]) >= 0; k++ {
			present[k] = append(present[k], place[k])
		}
	}
	if present[0] == nil {
		return
	}
	for k := range present {
		slices.Sort(present[k])
		present[k] = slices.Compact(present[k])
	}
	file.Unnamed = false
	file.Axes = raster.Dimensions{Channels: len(present[0]), Slices: len(present[1]), Frames: len(present[2])}
	file.index = func(c, z, t int) int { return page(present[0][c], present[1][z], present[2][t]) }
}

func (p omePixels) calibration() raster.Calibration {
	const unstated = "um"
	unit, _ := lengthUnit(cmp.Or(p.XUnit, unstated))
	if unit == raster.Metre && p.X < 1e-3 { // some writers give everything in SI units
		unit = raster.Micrometre
	}
	in := func(length float64, name string) float64 { return lengthIn(length, cmp.Or(name, unstated), unit) }
	c := raster.Calibration{X: in(p.X, p.XUnit), Y: cmp.Or(in(p.Y, p.YUnit), in(p.X, p.XUnit)), Unit: unit}
	if z := in(p.Z, p.ZUnit); z > 0 && z-z == 0 {
		c.Z = z
	}
	if !c.Known() || unit == raster.Micrometre && c.X > 80 && isPrintResolution(c) && !p.roundSize() {
		return raster.Calibration{}
	}
	return c
}

// roundSize tells a size that someone chose, such as 100 µm, from a print
// resolution that Bio-Formats converted, such as 352.78 µm.
func (p omePixels) roundSize() bool { return p.X == float64(int(p.X)) }
