package codec

// What a DICOM image's attributes mean for its pixels (PS3.3, C.7.6.3 and C.11).

import (
	"cmp"
	"image/color"
	"io"
	"math"
	"slices"

	"github.com/finsler/finsler/imagefile/internal/dicom"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

var errNoDICOMImage = input.Errorf(input.ErrUnsupported,
	"this DICOM file holds no picture (it may be a DICOMDIR, a report or a plan); name a slice, or the folder of a series")

// dicomImage is the frames of a file, which are all stored alike.
type dicomImage struct {
	*dicom.File
	w, h, samples, frames   int
	allocated, stored, high int // bits, and the place of the highest that counts
	kind                    sample.Type
	photometric             string
	compression             dicom.Compression
	fragments               [][]dicom.Extent // of each compressed frame
}

func parseDICOM(file *io.SectionReader) (*dicom.File, error) {
	f, err := dicom.Parse(file)
	switch {
	case err != nil:
		return nil, err
	case f.Pixels != nil:
		return f, nil
	case f.Has(dicom.Rows):
		return nil, errCutShort
	}
	return nil, errNoDICOMImage
}

func openDICOM(q request) (*File, error) {
	parsed, err := parseDICOM(q.file)
	if err != nil {
		return nil, err
	}
	d := &dicomImage{File: parsed, w: parsed.Word(dicom.Columns, 0), h: parsed.Word(dicom.Rows, 0)}
	if d.compression, err = d.Syntax.Compression(); err != nil {
		return nil, err
	}
	size, err := q.newPage(int64(d.w), int64(d.h))
	if err != nil {
		return nil, err
	}
	if err := d.readLayout(); err != nil {
		return nil, err
	}
	if err := d.findFrames(); err != nil {
		return nil, err
	}
	var step float64
	along := FrameAxis
	if q.Unnamed == SliceAxis && !q.ByPage || d.Has(dicom.GridFrameOffsets) {
		along = SliceAxis
	}
	file := newFile(d.frames, along, func(index int) (*Page, error) {
		page, attributes := *size, d.Frame(index)
		page.Calibration = dicomCalibration(attributes, step)
		page.decode = func() (*sample.Frame, error) { return d.decode(index, attributes) }
		return &page, nil
	})
	file.Unnamed, file.Notes = false, d.notes()
	if d.frames > 1 && d.HasFrameGroups(d.frames) {
		places := make([]slicePlace, d.frames)
		for i := range places {
			places[i] = placeOf(d.Frame(i), i)
		}
		step = arrangeSlices(file, places)
	}
	return file, nil
}

func (d *dicomImage) notes() (notes []string) {
	if d.Has(dicom.ModalityLUT) {
		notes = append(notes, "its modality lookup table is not applied, so intensities are the stored values")
	}
	if d.Has(dicom.ImagerPixelSpacing) && !d.Frame(0).Has(dicom.PixelSpacing) {
		notes = append(notes, "its pixel size is that at the detector, where the patient appears magnified; --pixel-size corrects it")
	}
	if d.Text(dicom.BurnedInAnnotation) == "YES" {
		notes = append(notes, "it says that its pixels include text that identifies the patient, which figures will show")
	}
	return notes
}

func (d *dicomImage) readLayout() error {
	d.samples, d.allocated = d.Word(dicom.SamplesPerPixel, 1), d.Word(dicom.BitsAllocated, 0)
	d.stored = d.Word(dicom.BitsStored, d.allocated)
	d.high = d.Word(dicom.HighBit, d.stored-1)
	if d.high < d.stored-1 || d.high >= d.allocated { // a common slip
		d.high = d.stored - 1
	}
	d.kind = sample.Type{Size: ceilDiv(d.allocated, 8), BigEndian: d.BigEndian() && d.allocated > 8}
	if d.Pixels.Float {
		d.kind.Kind, d.stored = sample.Float, d.allocated
	} else if d.Word(dicom.PixelRepresentation, 0) == 1 && d.allocated > 1 {
		d.kind.Kind = sample.Signed
	}
	frames := d.Number(dicom.NumberOfFrames, 1)
	switch {
	case !slices.Contains([]int{1, 8, 16, 32, 64}, d.allocated) || d.allocated == 1 && d.compression != dicom.Native:
		return input.Unsupported("DICOM with samples of this size", "convert it first, for example with GDCM: gdcmconv --raw FILE out.dcm")
	case d.stored < 1 || d.stored > d.allocated || d.Pixels.Float && d.allocated < 32:
		return input.Damaged("it stores %d bits in %d", d.stored, d.allocated)
	case frames < 0 || frames > maxPages:
		return input.Damaged("its number of frames is not valid")
	}
	d.frames = max(int(frames), 1)
	unstated := map[int]string{1: "MONOCHROME2", 3: "RGB"}[d.samples]
	switch d.photometric = cmp.Or(d.Text(dicom.Photometric), unstated); d.photometric {
	case "MONOCHROME1", "MONOCHROME2", "PALETTE COLOR":
		if d.samples == 1 {
			return nil
		}
	case "RGB", "YBR_FULL", "YBR_FULL_422":
		if d.samples == 3 && d.allocated > 1 && d.allocated < 64 && !d.Pixels.Float {
			d.kind.Kind = sample.Unsigned
			return nil
		}
	}
	return input.Unsupported("DICOM in this colour model", "convert it first, for example with DCMTK: dcmj2pnm +on2 FILE out.png")
}

// interpret gives a frame of stored values its colours, units and window.
func (d *dicomImage) interpret(f *sample.Frame, attributes dicom.Dataset) error {
	if f.Type.Kind != sample.Float {
		f.White = math.Ldexp(1, d.stored-int(f.Type.Kind)) - 1 // a sign takes one bit
	}
	if d.samples > 1 {
		return nil
	}
	if d.photometric == "PALETTE COLOR" {
		return d.readPalette(f)
	}
	slope, intercept := attributes.Number(dicom.RescaleSlope, 1), attributes.Number(dicom.RescaleIntercept, 0)
	slope = cmp.Or(slope*attributes.Number(dicom.DoseGridScaling, 1), 1)
	if magnitude := math.Abs(slope); magnitude < 1e-100 || max(magnitude, math.Abs(intercept)) > 1e100 {
		return input.Damaged("its rescale is not valid")
	}
	if slope != 1 || intercept != 0 {
		f.Rescale = sample.Rescale{Slope: slope, Intercept: intercept}
	}
	whiteIsLow := d.photometric == "MONOCHROME1"
	f.Inverted = whiteIsLow != (slope < 0)
	centre, width := attributes.Number(dicom.WindowCenter, math.NaN()), attributes.Number(dicom.WindowWidth, 0)
	if function := attributes.Text(dicom.WindowFunction); function == "" || function == "LINEAR" {
		centre, width = centre-0.5, width-1
	}
	if !(width > 0 && max(width, math.Abs(centre)) < 1e100) {
		return nil
	}
	if whiteIsLow {
		width = -width
	}
	f.Window = &sample.Scale{Origin: (centre - width/2 - intercept) / slope, Unit: width / slope}
	return nil
}

func (d *dicomImage) readPalette(f *sample.Frame) error {
	if d.stored > 16 || f.Type.Kind != sample.Unsigned {
		return input.Damaged("its samples cannot index a palette")
	}
	var levels [3][]uint8
	for c := range levels {
		if levels[c] = d.paletteLevels(dicom.Tag(c)); levels[c] == nil {
			return input.Damaged("its palette is missing or not valid")
		}
	}
	f.Model, f.Palette = sample.Indexed, make([]color.NRGBA, 1<<d.stored)
	for i := range f.Palette {
		f.Palette[i] = color.NRGBA{R: levels[0][i], G: levels[1][i], B: levels[2][i], A: 255}
	}
	return nil
}

// paletteLevels returns a colour's level for every stored value, or nil.
func (d *dicomImage) paletteLevels(colour dicom.Tag) []uint8 {
	descriptor, table := d.Words(dicom.RedPaletteDescriptor+colour), d.Words(dicom.RedPalette+colour)
	if len(descriptor) < 3 {
		return nil
	}
	entries, first := cmp.Or(int(descriptor[0]), 1<<16), int(descriptor[1])
	if len(table) == 0 {
		table = expandSegments(d.Words(dicom.RedSegmentedPalette+colour), entries)
	} else if descriptor[2] == 8 && len(table) == ceilDiv(entries, 2) { // two to a word
		packed := table
		table = nil
		for _, word := range packed {
			table = append(table, word&0xff, word>>8)
		}
	}
	if len(table) < entries {
		return nil
	}
	shift := 0
	if slices.Max(table) > math.MaxUint8 {
		shift = 8
	}
	levels := make([]uint8, 1<<d.stored)
	for v := range levels {
		levels[v] = uint8(table[min(max(v-first, 0), entries-1)] >> shift)
	}
	return levels
}

// expandSegments decodes a palette of listed runs and ramps (PS3.3, C.7.9.2).
func expandSegments(words []uint16, entries int) (table []uint16) {
	const listed, ramp = 0, 1
	for len(words) > 2 && len(table) < entries {
		switch n := int(words[1]); {
		case words[0] == listed && len(words) >= 2+n:
			table, words = append(table, words[2:2+n]...), words[2+n:]
		case words[0] == ramp && len(table) > 0:
			from, to := float64(table[len(table)-1]), float64(words[2])
			for i := 1; i <= n; i++ {
				table = append(table, uint16(from+(to-from)*float64(i)/float64(n)+0.5))
			}
			words = words[3:]
		default:
			return nil
		}
	}
	return table
}

// dicomCalibration takes the step between slices from their positions if it can.
func dicomCalibration(d dicom.Dataset, step float64) raster.Calibration {
	c := ultrasoundCalibration(d.Items(dicom.UltrasoundRegions))
	for _, tag := range []dicom.Tag{dicom.ImagerPixelSpacing, dicom.PixelSpacing} {
		if spacing := d.Numbers(tag); spacing != nil {
			// The distance between rows comes first.
			c = raster.Calibration{X: spacing[len(spacing)-1], Y: spacing[0], Unit: raster.Millimetre}
		}
	}
	if !c.Known() {
		return raster.Calibration{}
	}
	if c.Z = step; step == 0 {
		c.Z = math.Abs(d.Number(dicom.SpacingBetweenSlices, d.Number(dicom.SliceThickness, 0)))
	} else if step < 0 {
		c.Z = 0
	}
	return c
}

// ultrasoundCalibration is the scale on which all the regions of anatomy agree.
func ultrasoundCalibration(regions []dicom.Dataset) (c raster.Calibration) {
	const centimetres = 3
	for _, r := range regions {
		if r.Word(dicom.RegionUnitX, 0) != centimetres || r.Word(dicom.RegionUnitY, 0) != centimetres {
			continue
		}
		next := raster.Calibration{X: math.Abs(r.Double(dicom.RegionDeltaX)), Y: math.Abs(r.Double(dicom.RegionDeltaY)), Unit: raster.Centimetre}
		if c.Known() && next != c {
			return raster.Calibration{}
		}
		c = next
	}
	return c.In(raster.Millimetre)
}
