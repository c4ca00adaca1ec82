// Package pngwrite encodes masks and pictures as PNG, a row at a time.
package pngwrite

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/zlib"
)

// image/png wants the whole picture in memory, tries five filters on every row,
// and drops an alpha channel that happens to be opaque. This writer takes rows
// one at a time and always subtracts the row above, which turns a mask into
// almost nothing but zeros.

// PNG colour types.
const (
	pngGrey = 0
	pngRGBA = 6
)

const (
	pngFilterUp  = 2
	pngChunkSize = 1 << 15
)

type pngHeader struct {
	width, height int
	colour        byte
	deep          bool // 16 bits a sample, not 8
	extra         []Chunk
}

func (h pngHeader) depth() int {
	if h.deep {
		return 16
	}
	return 8
}

func (h pngHeader) rowBytes() int {
	if h.colour == pngRGBA {
		return 4 * h.width * h.depth() / 8
	}
	return h.width * h.depth() / 8
}

// writePNG encodes the picture whose row y, big-endian, row puts into its buffer.
func writePNG(w io.Writer, h pngHeader, row func(y int, into []byte)) error {
	if _, err := io.WriteString(w, "\x89PNG\r\n\x1a\n"); err != nil {
		return err
	}
	header := binary.BigEndian.AppendUint32(nil, uint32(h.width))
	header = binary.BigEndian.AppendUint32(header, uint32(h.height))
	if _, err := (chunkWriter{w, "IHDR"}).Write(append(header, byte(h.depth()), h.colour, 0, 0, 0)); err != nil {
		return err
	}
	for _, c := range h.extra {
		if c.name == "" {
			continue
		}
		if _, err := (chunkWriter{w, c.name}).Write(c.data); err != nil {
			return err
		}
	}
	chunks := bufio.NewWriterSize(chunkWriter{w, "IDAT"}, pngChunkSize)
	if err := cmp.Or(deflateRows(chunks, h, row), chunks.Flush()); err != nil {
		return err
	}
	_, err := chunkWriter{w, "IEND"}.Write(nil)
	return err
}

func deflateRows(w io.Writer, h pngHeader, row func(y int, into []byte)) error {
	deflate, err := zlib.NewWriterLevel(w, zlib.BestSpeed)
	if err != nil {
		return err
	}
	n := h.rowBytes()
	above, current, filtered := make([]byte, n), make([]byte, n), make([]byte, 1+n)
	filtered[0] = pngFilterUp
	for y := range h.height {
		row(y, current)
		subtract(filtered[1:], current, above)
		if _, err := deflate.Write(filtered); err != nil {
			return err
		}
		above, current = current, above
	}
	return deflate.Close()
}

// subtract sets dst to a - b, byte by byte, eight at a time.
func subtract(dst, a, b []byte) {
	const high = 0x8080808080808080
	i := 0
	for ; i+8 <= len(dst); i += 8 {
		x, y := binary.LittleEndian.Uint64(a[i:]), binary.LittleEndian.Uint64(b[i:])
		// Setting each byte's top bit stops a borrow from reaching its neighbour.
		binary.LittleEndian.PutUint64(dst[i:], ((x|high)-(y&^high))^((x^^y)&high))
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] - b[i]
	}
}

// chunkWriter makes each write one PNG chunk.
type chunkWriter struct {
	w    io.Writer
	name string
}

func (c chunkWriter) Write(data []byte) (int, error) {
	chunk := binary.BigEndian.AppendUint32(make([]byte, 0, len(data)+12), uint32(len(data)))
	chunk = append(append(chunk, c.name...), data...)
	if _, err := c.w.Write(binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))); err != nil {
		return 0, err
	}
	return len(data), nil
}
