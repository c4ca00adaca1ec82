package codec

// How a TIFF's pages form a stack, and how large its pixels are, from the
// descriptions that ImageJ, OME-TIFF and Python's tifffile write.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

// maxDescription bounds the text that is read; OME lists every plane in it.
const maxDescription = 64 << 20

// tiffStack is a TIFF file with what its first directory says of all pages.
type tiffStack struct {
	Options
	first       *directory
	offsets     []int64 // of the pages' directories
	calibration raster.Calibration
	imageJ      imageJ
	bareArray   bool // tifffile chose the colour tags by an array's shape alone
	noAlpha     bool // the description calls every sample a channel
}

func openTIFF(q request) (*File, error) {
	container, err := newTIFFFile(q.file)
	if err != nil {
		return nil, err
	}
	first, err := container.directoryAt(container.first)
	if err != nil {
		return nil, err
	}
	if isCameraRaw(first) {
		return nil, input.Unsupported("camera RAW (DNG, NEF, ARW or the like)", rawAdvice)
	}
	offsets, whole := pageOffsets(first)
	s := &tiffStack{Options: q.Options, first: first, offsets: offsets}
	description := first.text(tagDescription, maxDescription)
	s.imageJ = parseImageJ(description)
	pages := len(offsets)
	if pages == 1 {
		pages = s.imageJ.contiguousImages(first)
	}
	grey := first.value(tagSamplesPerPixel, 1) == 1
	file := newFile(pages, q.unnamed(grey), s.page)
	switch {
	case s.imageJ != nil:
		s.imageJ.arrange(file)
		s.calibration = s.imageJ.calibration(first)
	case strings.HasPrefix(description, `{"`):
		s.describeArray(file, description)
	case strings.Contains(description, "<OME") || strings.Contains(description, ":OME"):
		s.describeOME(file, description)
	}
	if !s.calibration.Known() && s.imageJ == nil {
		s.calibration = microscopeResolution(first)
	}
	if !whole {
		file.Notes = append(file.Notes, fmt.Sprintf("the file is damaged after page %d", len(offsets)))
	}
	return file, nil
}

// imageJ is the key=value lines of ImageJ's description, or nil in another file.
type imageJ map[string]string

func parseImageJ(description string) imageJ {
	if !strings.HasPrefix(description, "ImageJ=") && !strings.HasPrefix(description, "SCIFIO=") {
		return nil
	}
	fields := imageJ{}
	for line := range strings.Lines(description) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		fields[key] = value
	}
	return fields
}

func (j imageJ) count(key string) int {
	n, _ := strconv.Atoi(j[key]) // an absent axis has length 1
	return min(max(n, 1), maxPages)
}

func (j imageJ) number(key string) float64 {
	if v, err := strconv.ParseFloat(j[key], 64); err == nil && v-v == 0 {
		return v
	}
	return 0
}

// contiguousImages is the length of a stack that ImageJ wrote end to end. Past
// 4 GB only the first image has a directory.
func (j imageJ) contiguousImages(d *directory) int {
	if d.value(tagCompression, uncompressed) != uncompressed || d.value(tagPlanar, 1) != 1 {
		return 1
	}
	// Tools that extract one page copy the description with it.
	bits := float64(j.count("images"))
	for _, factor := range []tag{tagWidth, tagHeight, tagSamplesPerPixel, tagBitsPerSample} {
		bits *= float64(d.value(factor, 1))
	}
	if bits/8 > float64(d.file.Size()) {
		return 1
	}
	return j.count("images")
}

// arrange takes the hyperstack's axes, unless the file has other pages than
// they describe. ImageJ calls the pages of any plain stack slices, so those
// may be asked for as frames or channels too.
func (j imageJ) arrange(file *File) {
	axes := raster.Dimensions{Channels: j.count("channels"), Slices: j.count("slices"), Frames: j.count("frames")}
	plain := axes.Slices == file.Pages && j["hyperstack"] != "true" && j["spacing"] == ""
	if !plain && axes.Channels*axes.Slices*axes.Frames == file.Pages {
		file.Axes, file.Unnamed = axes, false
	}
}

func (j imageJ) calibration(d *directory) raster.Calibration {
	unit, scale := lengthUnit(j["unit"])
	if j["unit"] == "" {
		return microscopeResolution(d)
	}
	x, y := d.reciprocal(tagXResolution), d.reciprocal(tagYResolution)
	c := raster.Calibration{X: scale * x, Y: scale * cmp.Or(y, x), Z: scale * math.Abs(j.number("spacing")), Unit: unit}
	if name := j["yunit"]; name != "" {
		c.Y = lengthIn(cmp.Or(y, x), name, unit)
	}
	if name := j["zunit"]; name != "" {
		c.Z = lengthIn(c.Z/scale, name, unit)
	}
	if c.Z > math.MaxFloat32 {
		c.Z = 0
	}
	// ImageJ gives a scan or a photograph its print resolution as a scale.
	if !c.Known() || (unit == raster.Inch || unit == raster.Centimetre) && isPrintResolution(c) {
		return raster.Calibration{}
	}
	return c
}

// lengthUnit reads a unit as files spell it, and how many of the result it is.
// What is no length gives raster.Pixel.
func lengthUnit(name string) (unit raster.Unit, scale float64) {
	switch name = strings.NewReplacer(`\u00B5`, "u", `\u00b5`, "u", `\u03BC`, "u", `\u03bc`, "u").Replace(name); name {
	case "\xb5m": // Latin-1
		return raster.Micrometre, 1
	case "Å", "\xc5", `\u00C5`, `\u212B`, "angstrom":
		return raster.Nanometre, 0.1
	case "pm":
		return raster.Nanometre, 0.001
	}
	unit, _ = raster.ParseUnit(name)
	return unit, 1
}

// lengthIn converts a length from the named unit. It is 0 if that is no length.
func lengthIn(length float64, name string, to raster.Unit) float64 {
	from, scale := lengthUnit(name)
	return raster.Calibration{X: 1, Y: 1, Z: length * scale, Unit: from}.In(to).Z
}

// isPrintResolution reports whether a pixel's size is one of the dots per inch
// that programs write by default.
func isPrintResolution(c raster.Calibration) bool {
	dpi := 1 / c.In(raster.Inch).X
	return slices.ContainsFunc([]float64{1, 2.54, 72, 75, 96, 100, 120, 144, 150, 180, 200, 240, 254, 300, 350, 360, 400, 600, 720, 1200, 2400}, func(usual float64) bool {
		return dpi > 0.995*usual && dpi < 1.005*usual
	})
}

// minMicroscopeDPI is finer than any printer's or scanner's resolution.
const minMicroscopeDPI = 10000

// microscopeResolution takes the bare resolution tags for a calibration only
// where they cannot be meant for print.
func microscopeResolution(d *directory) raster.Calibration {
	unit := map[int64]raster.Unit{2: raster.Inch, 3: raster.Centimetre}[d.value(tagResolutionUnit, 2)]
	c := raster.Calibration{X: d.reciprocal(tagXResolution), Y: d.reciprocal(tagYResolution), Unit: unit}
	if c.In(raster.Inch).X*minMicroscopeDPI > 1 || !c.In(raster.Micrometre).Known() {
		return raster.Calibration{}
	}
	return c.In(raster.Micrometre)
}

// describeArray reads the shape, and any axes, that tifffile records.
func (s *tiffStack) describeArray(file *File, description string) {
	var array struct {
		Shape []int
		Axes  string
	}
	if json.Unmarshal([]byte(description), &array) != nil || len(array.Shape) < 2 {
		return
	}
	s.bareArray = true
	if shape := array.Shape; len(shape) == 3 && array.Axes == "" && shape[0] == file.Pages && shape[2] <= maxUnnamedChannels &&
		2*shape[2] <= min(shape[0], shape[1]) && s.first.value(tagWidth, 0) == int64(shape[2]) {
		rows := file.Pages
		*file = *newFile(1, NoAxis, func(int) (*Page, error) { return s.pageOfRows(rows) })
		return
	}
	// The leading axes whose lengths multiply to the pages are theirs.
	n, pages := 0, 1
	for ; n < len(array.Shape) && pages < file.Pages && array.Shape[n] > 0 && array.Shape[n] <= maxPages; n++ {
		pages *= array.Shape[n]
	}
	if len(array.Axes) != len(array.Shape) {
		// Without names, several axes are in ImageJ's order.
		array.Axes = map[int]string{2: "ZC", 3: "TZC"}[n]
		if n == 2 && s.Unnamed == FrameAxis {
			array.Axes = "TC"
		}
		if s.first.value(tagSamplesPerPixel, 1) > 1 || n >= 2 && array.Shape[n-1] > maxUnnamedChannels {
			array.Axes = map[int]string{2: "TZ"}[n]
		}
	} else {
		s.noAlpha = !strings.Contains(array.Axes, "S")
	}
	if pages == file.Pages && len(array.Axes) >= n && n > 0 {
		order := []byte(strings.ToUpper(array.Axes[:n]))
		lengths := slices.Clone(array.Shape[:n])
		slices.Reverse(order)
		slices.Reverse(lengths)
		arrangeBy(file, string(order), lengths)
	}
}

// pageOfRows joins an array of shape (height, width, channels) that tifffile
// has saved, as it does unless there are 3 or 4 channels, with a page to a row.
func (s *tiffStack) pageOfRows(rows int) (*Page, error) {
	first, err := s.page(0)
	if err != nil {
		return nil, err
	}
	page, err := s.newPage(int64(first.H), int64(rows))
	if err != nil {
		return nil, err
	}
	page.decode = func() (*sample.Frame, error) {
		var joined *sample.Frame
		for y := range rows {
			next, err := s.page(y)
			if err != nil {
				return nil, err
			}
			row, err := next.Decode()
			if err != nil {
				return nil, err
			}
			if y == 0 {
				joined = sample.NewFrame(sample.Interleaved(row.H, rows, row.W, row.Type, nil))
				guessModel(joined, false)
			}
			if row.Type != joined.Type || len(row.Data) != joined.RowStride {
				return nil, input.Damaged("its pages do not have the shape that it describes")
			}
			joined.Data = append(joined.Data, row.Data...)
		}
		return joined, nil
	}
	return page, input.CheckChannels(int64(page.W), int64(rows), int64(first.W), s.MaxPixels)
}

// maxUnnamedChannels is the length beyond which an unnamed axis is not channels.
const maxUnnamedChannels = 8

// arrangeBy lays the pages along axes named C, Z and T, the fastest first. It
// changes nothing if another axis is longer than 1.
func arrangeBy(file *File, order string, lengths []int) {
	length, stride, step := [3]int{1, 1, 1}, [3]int{}, 1
	for i, n := range lengths {
		if k := strings.IndexByte("CZT", order[i]); k >= 0 && length[k] == 1 {
			length[k], stride[k] = n, step
		} else if n > 1 {
			return
		}
		step *= n
	}
	file.Unnamed = false
	file.Axes = raster.Dimensions{Channels: length[0], Slices: length[1], Frames: length[2]}
	file.index = func(channel, slice, frame int) int { return channel*stride[0] + slice*stride[1] + frame*stride[2] }
}
