// Package dicom parses the container of a DICOM file (PS3.5 and PS3.10): the
// attributes that describe its pixels, and where those are. Package codec
// decodes them. No error quotes an attribute that could identify a patient.
package dicom

import (
	"encoding/binary"
	"io"
	"maps"
	"math"
	"strconv"
	"strings"
)

// File is a parsed file.
type File struct {
	Dataset
	Syntax Syntax
	// Content is what offsets count in: the file, or what it inflates to.
	Content *io.SectionReader
	Pixels  *Pixels // nil if it has none
}

// Pixels says where the pixel data is.
type Pixels struct {
	Extent             // of data that is not compressed
	Float     bool     // the samples are IEEE floats
	Words     bool     // it is stored as 16-bit words, whatever the samples are
	Fragments []Extent // of compressed data; the first is the table of frames' offsets
}

// Extent is a range of bytes.
type Extent struct{ Offset, Length int64 }

// Dataset holds attributes. Its zero value is empty.
type Dataset struct {
	values map[Tag]value
	items  map[Tag][]Dataset
}

type value struct {
	data  []byte
	order binary.ByteOrder
}

// Has reports whether an attribute has a value, or a sequence an item.
func (d Dataset) Has(t Tag) bool { return len(d.values[t].data) > 0 || len(d.items[t]) > 0 }

// Items returns those of a sequence.
func (d Dataset) Items(t Tag) []Dataset { return d.items[t] }

// Text returns a string without its padding.
func (d Dataset) Text(t Tag) string { return strings.Trim(string(d.values[t].data), " \x00") }

// Words returns 16-bit values.
func (d Dataset) Words(t Tag) []uint16 {
	v := d.values[t]
	words := make([]uint16, len(v.data)/2)
	for i := range words {
		words[i] = v.order.Uint16(v.data[2*i:])
	}
	return words
}

// Word returns the first 16-bit value, or fallback.
func (d Dataset) Word(t Tag, fallback int) int {
	if v := d.values[t]; len(v.data) >= 2 {
		return int(v.order.Uint16(v.data))
	}
	return fallback
}

// Double returns a 64-bit float, or 0.
func (d Dataset) Double(t Tag) float64 {
	if v := d.values[t]; len(v.data) >= 8 {
		return math.Float64frombits(v.order.Uint64(v.data))
	}
	return 0
}

// Numbers returns the numbers that are written as text, or nil unless all are finite.
func (d Dataset) Numbers(t Tag) []float64 {
	var numbers []float64
	for field := range strings.SplitSeq(d.Text(t), `\`) {
		// Some scanners write their locale's decimal comma.
		v, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(field), ",", ".", 1), 64)
		if err != nil || v-v != 0 {
			return nil
		}
		numbers = append(numbers, v)
	}
	return numbers
}

// Number returns the first of Numbers, or fallback.
func (d Dataset) Number(t Tag, fallback float64) float64 {
	if numbers := d.Numbers(t); numbers != nil {
		return numbers[0]
	}
	return fallback
}

// Frame returns the attributes of one frame, from 0: the file's, under those of
// the functional groups that an enhanced image has for all frames and for each.
func (d Dataset) Frame(index int) Dataset {
	frame := Dataset{maps.Clone(d.values), d.items}
	overlay := func(groups []Dataset, i int) {
		if i >= len(groups) || frame.values == nil {
			return
		}
		for _, t := range functionalGroups {
			if items := groups[i].items[t]; len(items) > 0 {
				for _, kept := range frameAttributes {
					if v, ok := items[0].values[kept]; ok {
						frame.values[kept] = v
					}
				}
			}
		}
	}
	overlay(d.items[sharedGroups], 0)
	overlay(d.items[perFrameGroups], index)
	return frame
}

// frameAttributes may differ between frames; the layout of the pixels may not.
var frameAttributes = [...]Tag{
	ImagePosition, ImageOrientation, PixelSpacing, SliceThickness, SpacingBetweenSlices,
	WindowCenter, WindowWidth, WindowFunction, RescaleIntercept, RescaleSlope,
}

// HasFrameGroups reports whether n frames each have attributes of their own.
func (d Dataset) HasFrameGroups(n int) bool { return len(d.items[perFrameGroups]) == n }
