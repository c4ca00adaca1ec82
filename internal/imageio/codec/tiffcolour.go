package codec

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/finsler/finsler/internal/imageio/input"
	"github.com/finsler/finsler/internal/imageio/sample"
)

var errWrongChunk = errors.New("a strip or tile does not match its page")

// embedded decodes a chunk that is a JPEG or WebP picture of its own.
func (t *tiffImage) embedded(data *io.SectionReader, rows int) (io.Reader, error) {
	if t.depth != 8 {
		return nil, unsupported("TIFF with %d-bit JPEG or WebP compression", t.depth)
	}
	// Some writers round a chunk's size up to whole blocks.
	const block = 16
	q := request{file: data, maxPixels: int64(t.chunkW+block) * int64(t.chunkH+block)}
	open := openWebP
	if t.compression == compressJPEG {
		open = openJPEG
		// The tables that the chunks share are a JPEG file with no picture.
		if tables, _ := t.raw(tagJPEGTables, maxMetadata); len(tables) >= 4 {
			body, err := input.Slice(data, 2, data.Size()-2)
			if err != nil {
				return nil, err
			}
			q.file = input.Bytes(slices.Concat(bytes.TrimSuffix(tables, []byte(jpegEnd)), body))
		}
	}
	page, err := open(q)
	if errors.Is(err, input.ErrUnsupported) {
		return nil, err
	}
	if err != nil || page.W < min(t.chunkW, t.w) || page.H < rows {
		return nil, errWrongChunk
	}
	f, err := page.Decode()
	if err != nil {
		return nil, err
	}
	if t.compression == compressWebP {
		f = sample.FromImage(toNRGBA(f))
	}
	return t.components(f, rows)
}

// components interleaves a chunk's components as they were coded. What they
// mean is for the page's tags to say, not for the chunk's markers.
func (t *tiffImage) components(f *sample.Frame, rows int) (io.Reader, error) {
	n := t.interleaved()
	if f.Model == sample.YCbCr && n != 3 || f.Model != sample.YCbCr && f.Channels < n {
		return nil, errWrongChunk
	}
	// The JPEG decoder inverts four components, as Adobe's files need.
	var invert byte
	if f.Model == sample.CMYK {
		invert = 255
	}
	out := make([]byte, rows*t.rowBytes())
	for y := range rows {
		for x := range min(f.W, t.chunkW) {
			pixel := out[y*t.rowBytes()+x*n:][:n]
			if f.Model == sample.YCbCr {
				c := f.Planes.YCbCrAt(x, y)
				pixel[0], pixel[1], pixel[2] = c.Y, c.Cb, c.Cr
				continue
			}
			for c, v := range f.From(x, y, 0)[:n] {
				pixel[c] = v ^ invert
			}
		}
	}
	return bytes.NewReader(out), nil
}

// upsampled spreads YCbCr that is stored as blocks of luma with one Cb and Cr.
func (t *tiffImage) upsampled(stream io.Reader, rows int) (io.Reader, error) {
	size := append(t.values(tagSubsampling, 2), 2, 2)
	across, down := int(size[0]), int(size[1])
	if across == 1 && down == 1 {
		return stream, nil
	}
	if t.planar || across < 1 || across > 4 || down < 1 || down > 4 {
		return nil, unsupported("TIFF with this chroma subsampling")
	}
	blocks := make([]byte, (t.chunkW+across-1)/across*(across*down+2))
	var out []byte
	for y := range rows {
		if y%down == 0 {
			if _, err := io.ReadFull(stream, blocks); err != nil {
				return nil, err
			}
		}
		for x := range t.chunkW {
			block := blocks[x/across*(across*down+2):]
			out = append(out, block[y%down*across+x%across], block[across*down], block[across*down+1])
		}
	}
	return bytes.NewReader(out), nil
}
