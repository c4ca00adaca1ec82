package codec

import (
	"bytes"
	"io"
	"slices"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

type tag uint16

const (
	tagSubfileType     tag = 254
	tagWidth           tag = 256
	tagHeight          tag = 257
	tagBitsPerSample   tag = 258
	tagCompression     tag = 259
	tagPhotometric     tag = 262
	tagFillOrder       tag = 266
	tagDescription     tag = 270
	tagStripOffsets    tag = 273
	tagOrientation     tag = 274
	tagSamplesPerPixel tag = 277
	tagRowsPerStrip    tag = 278
	tagStripByteCounts tag = 279
	tagXResolution     tag = 282
	tagYResolution     tag = 283
	tagPlanar          tag = 284
	tagT4Options       tag = 292
	tagResolutionUnit  tag = 296
	tagPredictor       tag = 317
	tagColorMap        tag = 320
	tagTileWidth       tag = 322
	tagTileHeight      tag = 323
	tagTileOffsets     tag = 324
	tagTileByteCounts  tag = 325
	tagSubIFDs         tag = 330
	tagExtraSamples    tag = 338
	tagSampleFormat    tag = 339
	tagJPEGTables      tag = 347
	tagSubsampling     tag = 530
	tagProfile         tag = 34675
	tagNoData          tag = 42113 // GDAL's
	tagDNGVersion      tag = 50706
)

// maxEntries is far more than any writer puts in a directory.
const maxEntries = 4096

// tiffFile is the container of TIFF, BigTIFF and EXIF: a chain of directories.
type tiffFile struct {
	file      *io.SectionReader
	bigEndian bool
	word      int   // the size of an offset: 4, or 8 in BigTIFF
	first     int64 // the first directory
}

func isTIFF(head []byte) bool {
	return has(head, 0, "II*\x00") || has(head, 0, "MM\x00*") || has(head, 0, "II+\x00") || has(head, 0, "MM\x00+")
}

func newTIFFFile(file *io.SectionReader) (*tiffFile, error) {
	head := input.Head(file, 16)
	if len(head) < 16 || !isTIFF(head) {
		return nil, errCutShort
	}
	t := &tiffFile{file: file, bigEndian: head[0] == 'M', word: 4}
	if t.number(head[2:], 2) == '+' {
		t.word = 8
	}
	t.first = t.number(head[t.word:], t.word)
	return t, nil
}

// number reads an unsigned integer, held to a size at which sums cannot overflow.
func (t *tiffFile) number(b []byte, size int) int64 {
	return int64(min(sample.Type{Size: size, BigEndian: t.bigEndian}.Bits(b), 1<<56))
}

// directory is a table of tags. Their values are read when asked for.
type directory struct {
	*tiffFile
	entries []byte
	next    int64
}

func (t *tiffFile) directoryAt(offset int64) (*directory, error) {
	countSize := 2
	if t.word == 8 {
		countSize = 8
	}
	raw, err := input.Slice(t.file, offset, int64(countSize))
	if err != nil {
		return nil, err
	}
	count := t.number(raw, countSize)
	if count > maxEntries || offset < 8 {
		return nil, input.Damaged("a TIFF directory is not valid")
	}
	d := &directory{tiffFile: t}
	offset += int64(countSize)
	if d.entries, err = input.Slice(t.file, offset, count*int64(4+2*t.word)); err != nil {
		return nil, err
	}
	// A file may end without the link that would say it ends.
	if link, err := input.Slice(t.file, offset+int64(len(d.entries)), int64(t.word)); err == nil {
		d.next = t.number(link, t.word)
	}
	return d, nil
}

func (d *directory) entry(name tag) []byte {
	for size, rest := 4+2*d.word, d.entries; len(rest) > 0; rest = rest[size:] {
		if tag(d.number(rest, 2)) == name {
			return rest[:size]
		}
	}
	return nil
}

// raw returns the bytes of up to limit values of a tag and the size of one, or
// nothing if the tag is absent, is not of whole numbers or text, or lies
// outside the file.
func (d *directory) raw(name tag, limit int64) (data []byte, size int) {
	entry := d.entry(name)
	if entry == nil {
		return nil, 1
	}
	switch d.number(entry[2:], 2) {
	case 1, 2, 6, 7:
		size = 1
	case 3, 8:
		size = 2
	case 4, 9, 13:
		size = 4
	case 16, 17, 18:
		size = 8
	default:
		return nil, 1
	}
	count, value := d.number(entry[4:], d.word), entry[4+d.word:]
	length := min(count, limit) * int64(size)
	if count*int64(size) <= int64(d.word) {
		return value[:length], size
	}
	data, _ = input.Slice(d.file, d.number(value, d.word), length) // the caller misses what it needs
	return data, size
}

func (d *directory) values(name tag, limit int64) []int64 {
	data, size := d.raw(name, limit)
	values := make([]int64, len(data)/size)
	for i := range values {
		values[i] = d.number(data[i*size:], size)
	}
	return values
}

func (d *directory) value(name tag, fallback int64) int64 {
	if values := d.values(name, 1); len(values) > 0 {
		return values[0]
	}
	return fallback
}

// whole reports whether each of these tags is absent or can be read. A default
// in place of a value that was cut off would misread every pixel.
func (d *directory) whole(names ...tag) bool {
	return !slices.ContainsFunc(names, func(name tag) bool {
		entry := d.entry(name)
		data, _ := d.raw(name, maxMetadata)
		return entry != nil && d.number(entry[4:], d.word) > 0 && len(data) == 0
	})
}

func (d *directory) text(name tag, limit int64) string {
	data, _ := d.raw(name, limit)
	return string(bytes.TrimRight(data, "\x00"))
}

// reciprocal returns one over a tag's fraction, or 0 if it has none.
func (d *directory) reciprocal(name tag) float64 {
	const rationalType = 5
	entry := d.entry(name)
	if entry == nil || d.number(entry[2:], 2) != rationalType {
		return 0
	}
	value := entry[4+d.word:]
	if d.word < 8 {
		value, _ = input.Slice(d.file, d.number(value, d.word), 8) // nil if it is cut short
	}
	if len(value) < 8 || d.number(value, 4) == 0 {
		return 0
	}
	return float64(d.number(value[4:], 4)) / float64(d.number(value, 4))
}

func (d *directory) orientation() sample.Orientation {
	return sample.Orientation(min(d.value(tagOrientation, 0), 9))
}

const exifPrefix = "Exif\x00\x00"

// exifOrientation returns 0 for broken metadata, which viewers ignore too.
func exifOrientation(exif []byte) sample.Orientation {
	t, err := newTIFFFile(input.Bytes(bytes.TrimPrefix(exif, []byte(exifPrefix))))
	if err != nil {
		return 0
	}
	d, err := t.directoryAt(t.first)
	if err != nil {
		return 0
	}
	return d.orientation()
}
