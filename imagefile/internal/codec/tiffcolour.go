package codec

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

var errWrongChunk = errors.New("a strip or tile does not match its page")

// embedded decodes a chunk that is a JPEG or WebP picture of its own. What its
// components mean is for the page's tags to say, not for the chunk's markers.
func (t *tiffImage) embedded(data *io.SectionReader, rows int) (io.Reader, error) {
	decode := t.jpegChunk
	if t.compression == compressWebP {
		decode = t.webpChunk
	}
	f, err := decode(data)
	if err != nil {
		return nil, err
	}
	if f.Planes != nil {
		f.Array = interleavedPlanes(f.Planes)
	}
	n, kind := t.interleaved(), t.frame.Type
	if f.W < min(t.chunkW, t.w) || f.H < rows || f.Type.Size != kind.Size || f.Planes != nil && n != 3 || f.Channels < n {
		return nil, errWrongChunk
	}
	out := sample.Interleaved(t.chunkW, rows, n, kind, make([]byte, rows*t.rowBytes()))
	for y := range rows {
		for x := range min(f.W, t.chunkW) {
			copy(out.From(x, y, 0)[:out.PixelStride], f.From(x, y, 0))
		}
	}
	return bytes.NewReader(out.Data), nil
}

// chunkLimit allows for writers that round a chunk up to whole blocks.
func (t *tiffImage) chunkLimit() int64 { return int64(t.chunkW+16) * int64(t.chunkH+16) }

func (t *tiffImage) webpChunk(data *io.SectionReader) (*sample.Frame, error) {
	file, err := openWebP(request{data, Options{MaxPixels: t.chunkLimit()}})
	if err != nil || t.depth != 8 {
		return nil, errWrongChunk
	}
	page, err := file.Page(0)
	if err != nil {
		return nil, err
	}
	f, err := page.Decode()
	if err != nil {
		return nil, err
	}
	return sample.FromImage(toNRGBA(f)), nil
}

func (t *tiffImage) jpegChunk(data *io.SectionReader) (*sample.Frame, error) {
	// The tables that the chunks share are a JPEG file with no picture.
	if tables, _ := t.raw(tagJPEGTables, maxMetadata); len(tables) >= 4 {
		body, err := input.Slice(data, 2, data.Size()-2)
		if err != nil {
			return nil, err
		}
		data = input.Bytes(slices.Concat(bytes.TrimSuffix(tables, []byte(jpegEnd)), body))
	}
	header, err := readJPEGHeader(data)
	switch {
	case err != nil:
		return nil, err
	case input.CheckSize(header.w, header.h, t.chunkLimit()) != nil || header.depth != t.depth:
		return nil, errWrongChunk
	}
	header.adobe, header.transformed = false, false
	return header.decode(data)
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
