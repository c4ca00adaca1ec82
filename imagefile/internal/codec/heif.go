package codec

// The container of AVIF and HEIC (ISO/IEC 14496-12 and 23008-12): the main
// picture's size, crop, orientation and colour profile.

import (
	"bytes"
	"encoding/binary"
	"image"
	"io"
	"math"
	"slices"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// maxHEIFMeta bounds the box that describes the items.
const maxHEIFMeta = maxProfile + maxMetadata

var errHEIFBoxes = input.Damaged("its HEIF description is missing or not valid")

func hasBrand(head []byte, names ...string) bool {
	if !has(head, 4, "ftyp") {
		return false
	}
	brands := head[8:max(8, min(uint32(len(head)), binary.BigEndian.Uint32(head)))]
	return slices.ContainsFunc(names, func(name string) bool { return bytes.Contains(brands, []byte(name)) })
}

// fields reads big-endian fields of any number of bits. Past the end it gives
// zeros, and sets short.
type fields struct {
	data  []byte
	at    int // in bits
	short bool
}

func (f *fields) bits(n int) (v int64) {
	if f.short = f.short || f.at+n > 8*len(f.data); f.short {
		return 0
	}
	for end := f.at + n; f.at < end; f.at++ {
		v = min(v<<1, 1<<56) | int64(f.data[f.at/8]>>(7-f.at%8)&1)
	}
	return v
}

// id reads an item's number or a count of items, which is wide in later versions.
func (f *fields) id(wide bool) int64 {
	if wide {
		return f.bits(32)
	}
	return f.bits(16)
}

// version reads the header of a full box.
func (f *fields) version() (version, flags int64) { return f.bits(8), f.bits(24) }

// boxesOf lists the boxes that fill a file or another box.
func boxesOf(content *io.SectionReader) (boxes []chunk, whole bool) {
	for offset := int64(0); content.Size()-offset >= 8 && len(boxes) < maxPages; {
		head := input.Head(io.NewSectionReader(content, offset, 16), 16)
		f := fields{data: head}
		size, header := f.bits(32), int64(8)
		switch f.at = 64; size {
		case 0:
			size = content.Size() - offset
		case 1:
			size, header = f.bits(64), 16
		}
		if len(head) < 8 || size < header || size > content.Size()-offset {
			return boxes, len(head) >= 8 && !has(head, 4, "mdat") && slices.ContainsFunc(boxes, named("mdat")) // phones append data of their own
		}
		boxes = append(boxes, chunk{string(head[4:8]), offset + header, size - header})
		offset += size
	}
	return boxes, true
}

func named(name string) func(chunk) bool { return func(c chunk) bool { return c.name == name } }

// box is one that is held in memory.
type box struct {
	name string
	body []byte
}

func children(body []byte) []box {
	chunks, _ := boxesOf(input.Bytes(body)) // what is missing shows when it is needed
	boxes := make([]box, len(chunks))
	for i, c := range chunks {
		boxes[i] = box{c.name, body[c.offset:][:c.length]}
	}
	return boxes
}

func child(boxes []box, name string) []byte {
	if i := slices.IndexFunc(boxes, func(b box) bool { return b.name == name }); i >= 0 {
		return boxes[i].body
	}
	return nil
}

// heifFile is a parsed container.
type heifFile struct {
	meta        []box
	properties  map[int64][]box // of each item
	primary     int64
	coded       image.Point
	crop        image.Rectangle
	orientation sample.Orientation
	profile     []byte
	sequence    bool // it holds a film too
}

func parseHEIF(q request) (*heifFile, error) {
	top, whole := boxesOf(q.file)
	if !whole {
		return nil, errCutShort
	}
	i := slices.IndexFunc(top, named("meta"))
	if i < 0 || top[i].length < 4 || top[i].length > maxHEIFMeta {
		return nil, errHEIFBoxes
	}
	meta, err := input.Slice(q.file, top[i].offset+4, top[i].length-4)
	if err != nil {
		return nil, err
	}
	h := &heifFile{meta: children(meta), sequence: slices.ContainsFunc(top, named("moov"))}
	primary := fields{data: child(h.meta, "pitm")}
	version, _ := primary.version()
	h.primary = primary.id(version > 0)
	h.associate(children(child(h.meta, "iprp")))
	size := fields{data: child(h.properties[h.primary], "ispe"), at: 32}
	width, height := size.bits(32), size.bits(32)
	if size.short {
		return nil, errHEIFBoxes
	}
	if err := input.CheckSize(width, height, q.MaxPixels); err != nil {
		return nil, err
	}
	h.coded = image.Pt(int(width), int(height))
	h.crop = image.Rectangle{Max: h.coded}
	for _, p := range h.properties[h.primary] {
		h.apply(p)
	}
	return h, nil
}

// associate gives each item its properties, in their order.
func (h *heifFile) associate(boxes []box) {
	all, left := children(child(boxes, "ipco")), maxPages
	h.properties = map[int64][]box{}
	for _, b := range boxes {
		f := fields{data: b.body}
		version, flags := f.version()
		for n := f.bits(32); b.name == "ipma" && n > 0 && !f.short && left > 0; n-- {
			item := f.id(version > 0)
			for range f.bits(8) {
				f.bits(1) // essential
				if index := int(f.bits(7 + 8*int(flags&1))); index > 0 && index <= len(all) {
					h.properties[item], left = append(h.properties[item], all[index-1]), left-1
				}
			}
		}
	}
}

func (h *heifFile) apply(property box) {
	f := fields{data: property.body}
	switch property.name {
	case "colr":
		if has(property.body, 0, "prof") || has(property.body, 0, "rICC") {
			h.profile = property.body[4:]
		}
	case "irot":
		for range f.bits(8) & 3 {
			h.orientation = h.orientation.Then(sample.QuarterLeft)
		}
	case "imir":
		h.orientation = h.orientation.Then([]sample.Orientation{sample.UpsideDown, sample.Mirrored}[f.bits(8)&1])
	case "clap": // the crop's width and height, and its centre from the picture's
		var v [4]float64
		for i := range v {
			v[i] = float64(int32(f.bits(32))) / float64(f.bits(32))
		}
		left, top := v[2]+(float64(h.coded.X)-v[0])/2, v[3]+(float64(h.coded.Y)-v[1])/2
		if sum := math.Abs(v[0]) + math.Abs(v[1]) + math.Abs(left) + math.Abs(top); !(sum < math.MaxInt32) {
			return
		}
		crop := image.Rect(0, 0, int(math.Round(v[0])), int(math.Round(v[1]))).Add(image.Pt(int(left), int(top)))
		if !crop.Empty() && crop.In(image.Rectangle{Max: h.coded}) {
			h.crop = crop
		}
	}
}

// pictures lists the items that are pictures in their own right, not tiles,
// thumbnails, or planes of opacity or depth.
func (h *heifFile) pictures() (items []int64) {
	parts := map[int64]bool{}
	references := child(h.meta, "iref")
	for _, r := range children(references[min(4, len(references)):]) {
		f, wide := fields{data: r.body}, references[0] > 0
		if from := f.id(wide); r.name == "thmb" || r.name == "auxl" {
			parts[from] = true
		}
		for n := f.bits(16); r.name == "dimg" && n > 0 && !f.short; n-- {
			parts[f.id(wide)] = true
		}
	}
	for item, properties := range h.properties {
		if item == h.primary || !parts[item] && child(properties, "ispe") != nil {
			items = append(items, item)
		}
	}
	slices.Sort(items)
	return items
}

// file makes a file of the main picture.
func (h *heifFile) file(page *Page) *File {
	page.Profile = h.profile
	f := still(page)
	if h.sequence || len(h.pictures()) > 1 {
		f.Notes = []string{"it holds several pictures or a film, and only its main picture is read"}
	}
	return f
}
