package codec

import (
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// TIFF's photometric interpretations.
const (
	whiteIsZero = 0
	blackIsZero = 1
	photoRGB    = 2
	photoIndex  = 3
	photoCMYK   = 5
	photoYCbCr  = 6
	photoMosaic = 32803
	photoLogLuv = 32845
	photoLinear = 34892
)

const (
	maxPages   = 1 << 20
	maxSamples = 1024 // in a pixel
)

// tiffImage is one page of a TIFF file (TIFF 6.0, its technical notes, BigTIFF).
type tiffImage struct {
	*directory
	w, h                     int
	photometric, compression int64
	samples, depth           int  // per pixel, and bits of each
	planar                   bool // each sample has strips or tiles of its own
	chunkW, chunkH           int  // the size of a strip or tile
	offsets, lengths         []int64
	frame                    *sample.Frame
}

// page reads the headers of one image of the stack.
func (s *tiffStack) page(index int) (*Page, error) {
	d, err := s.first.directoryAt(s.offsets[min(index, len(s.offsets)-1)])
	if err != nil {
		return nil, err
	}
	page, err := s.newPage(d.value(tagWidth, 0), d.value(tagHeight, 0))
	if err != nil {
		return nil, err
	}
	page.Orientation, page.Calibration = d.orientation(), s.calibration
	page.Profile, _ = d.raw(tagProfile, maxProfile)
	t := &tiffImage{directory: d, w: page.W, h: page.H}
	if err := t.readSamples(s.noAlpha); err != nil {
		return nil, err
	}
	if err := input.CheckChannels(int64(t.w), int64(t.h), int64(t.frame.Channels), s.MaxPixels); err != nil {
		return nil, err
	}
	if err := t.readChunks(); err != nil {
		return nil, err
	}
	if index >= len(s.offsets) {
		for i := range t.offsets {
			t.offsets[i] += int64(index) * int64(t.h*t.rowBytes())
		}
	}
	if s.imageJ != nil {
		t.frame.LUT = t.frame.Model == sample.Indexed
		if s.imageJ["cf"] == "0" { // a straight line, as for signed 16-bit data
			t.frame.Rescale = sample.Rescale{Slope: s.imageJ.number("c1"), Intercept: s.imageJ.number("c0")}
		}
	}
	page.decode = func() (*sample.Frame, error) {
		f, err := t.decode()
		// tifffile calls any four planes or samples RGBA.
		if err == nil && s.bareArray && f.Model == sample.RGB && f.Alpha == sample.Straight {
			guessModel(f, s.Unnamed != ChannelAxis)
		}
		return f, err
	}
	return page, nil
}

// isCameraRaw looks past the preview that a RAW file has for a first page.
func isCameraRaw(first *directory) bool {
	raw := func(d *directory) bool {
		photometric := d.value(tagPhotometric, 0)
		return photometric == photoMosaic || photometric == photoLinear || d.entry(tagDNGVersion) != nil
	}
	return raw(first) || slices.ContainsFunc(first.values(tagSubIFDs, 8), func(offset int64) bool {
		d, err := first.directoryAt(offset)
		return err == nil && raw(d)
	})
}

// pageOffsets lists the directories, without thumbnails and masks, and reports
// whether their chain is whole.
func pageOffsets(first *directory) (offsets []int64, whole bool) {
	const reduced, mask = 1, 4
	seen := map[int64]bool{}
	offset := first.first
	for offset != 0 && !seen[offset] && len(seen) < maxPages {
		seen[offset] = true
		d, err := first.directoryAt(offset)
		if err != nil {
			break
		}
		if d.value(tagSubfileType, 0)&(reduced|mask) == 0 {
			offsets = append(offsets, offset)
		}
		offset = d.next
	}
	if offsets == nil {
		offsets = []int64{first.first}
	}
	return offsets, offset == 0
}

// alphaOf says what the first of so many samples beyond the colours is. Where
// the file does not say, a fourth is opacity and a second is a channel.
func alphaOf(d *directory, model sample.Model, extra int64) sample.Alpha {
	unstated := int64(0)
	if extra == 1 && model != sample.Grey {
		unstated = 2
	}
	switch kind := d.value(tagExtraSamples, unstated); {
	case extra > 0 && kind == 1:
		return sample.Premultiplied
	case extra > 0 && kind == 2:
		return sample.Straight
	}
	return sample.Opaque
}

// readSamples describes the frame, all but its data.
func (t *tiffImage) readSamples(noAlpha bool) error {
	if !t.whole(tagBitsPerSample, tagSampleFormat, tagExtraSamples, tagJPEGTables) {
		return errCutShort
	}
	samples := t.value(tagSamplesPerPixel, 1)
	if samples < 1 || samples > maxSamples {
		return unsupported("TIFF with %d samples in a pixel", samples)
	}
	t.samples, t.planar = int(samples), samples > 1 && t.value(tagPlanar, 1) == 2
	t.compression = t.value(tagCompression, uncompressed)
	if err := checkCompression(t.compression); err != nil {
		return err
	}
	kind, err := t.sampleType()
	if err != nil {
		return err
	}
	model, err := t.model()
	if err != nil {
		return err
	}
	alpha := alphaOf(t.directory, model, samples-int64(model.Channels()))
	if noAlpha && model <= sample.RGB {
		alpha = sample.Opaque
	}
	channels := model.Channels() + min(int(alpha), 1)
	if alpha == sample.Opaque && model <= sample.RGB {
		channels = max(channels, t.samples)
	}
	if channels > t.samples {
		return input.Damaged("its pixels have too few samples for their colours")
	}
	f := sample.NewFrame(sample.Interleaved(t.w, t.h, channels, kind, nil))
	f.Model, f.Alpha, f.Inverted, t.frame = model, alpha, t.photometric == whiteIsZero, f
	if kind.Kind == sample.Unsigned {
		f.White = math.Ldexp(1, t.depth) - 1
	}
	if v, err := strconv.ParseFloat(strings.TrimSpace(t.text(tagNoData, maxMetadata)), 64); err == nil && kind.Size > 1 && model <= sample.RGB {
		if kind.Kind == sample.Float && kind.Size == 4 {
			v = float64(float32(v))
		}
		f.NoData = &v
	}
	if model == sample.Indexed {
		return t.readPalette()
	}
	return nil
}

// sampleType returns the smallest type that holds the samples.
func (t *tiffImage) sampleType() (sample.Type, error) {
	depth, format := t.value(tagBitsPerSample, 1), t.value(tagSampleFormat, 1)
	if t.compression == compressLogLuv {
		depth, format = 32, 3 // as it is decoded
	}
	if depths := t.values(tagBitsPerSample, int64(t.samples)); len(slices.Compact(depths)) > 1 {
		return sample.Type{}, unsupported("TIFF whose channels differ in depth")
	}
	kind := sample.Type{Size: 1}
	switch {
	case format == 3 && (depth == 16 || depth == 32 || depth == 64):
		kind.Kind = sample.Float
	case format == 5 || format == 6:
		return kind, input.Unsupported("TIFF of complex numbers", "save their magnitude as floats")
	case depth < 1:
		return kind, input.Damaged("its samples have no bits")
	case format == 3 || depth > 32 && depth != 64:
		return kind, unsupported("TIFF with samples of %d bits", depth)
	case format == 2:
		kind.Kind = sample.Signed
	}
	for t.depth = int(depth); 8*kind.Size < t.depth; {
		kind.Size *= 2
	}
	kind.BigEndian = (t.bigEndian || t.compression == compressJPEG) && kind.Size > 1
	return kind, nil
}

func (t *tiffImage) model() (sample.Model, error) {
	unstated := int64(blackIsZero)
	if t.samples >= 3 {
		unstated = photoRGB
	} else if isFax(t.compression) {
		unstated = whiteIsZero
	}
	switch t.photometric = t.value(tagPhotometric, unstated); t.photometric {
	case whiteIsZero, blackIsZero:
		return sample.Grey, nil
	case photoRGB:
		return sample.RGB, nil
	case photoLogLuv:
		if t.compression == compressLogLuv {
			return sample.RGB, nil
		}
	case photoIndex:
		return sample.Indexed, nil
	case photoCMYK:
		return sample.CMYK, nil
	case photoYCbCr:
		if t.samples == 1 {
			return sample.Grey, nil
		}
		if (t.depth == 8 || t.compression == compressJPEG) && t.samples == 3 && t.value(tagSampleFormat, 1) == 1 {
			return sample.RGB, nil
		}
	case 8, 9, 10:
		return 0, input.Unsupported("TIFF in Lab colour", "convert it first, for example: magick FILE -colorspace sRGB out.png")
	}
	return 0, unsupported("TIFF with colour model %d and %d samples of %d bits", t.photometric, t.samples, t.depth)
}

func (t *tiffImage) readPalette() error {
	if t.depth > 16 || t.frame.Type.Kind != sample.Unsigned {
		return input.Damaged("its samples cannot index a palette")
	}
	levels := t.values(tagColorMap, 3<<16)
	n := len(levels) / 3
	if n == 0 {
		return input.Damaged("its palette is missing")
	}
	// Some writers store 8-bit levels where 16 bits belong.
	shift := 8
	if slices.Max(levels) < 256 {
		shift = 0
	}
	ramp := t.depth > 8 && n == 1<<t.depth
	for i := range n {
		r, g, b := levels[i], levels[n+i], levels[2*n+i]
		ramp = ramp && (i == 0 || r >= levels[i-1] && g >= levels[n+i-1] && b >= levels[2*n+i-1])
		t.frame.Palette = append(t.frame.Palette, color.NRGBA{R: uint8(r >> shift), G: uint8(g >> shift), B: uint8(b >> shift), A: 255})
	}
	// A lookup table on deep data would cost the data its depth.
	if ramp {
		t.frame.Model, t.frame.Palette = sample.Grey, nil
	}
	return nil
}
