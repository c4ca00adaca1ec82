package codec

import (
	"cmp"
	"io"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/sample"
)

// TIFF's predictors.
const (
	noPredictor = 1
	differences = 2
	floatPlanes = 3
)

// Tiles may overhang a picture, but not so far that a small one takes long.
const (
	freeOverhang   = 4096 * 4096
	overhangFactor = 64
	maxPadding     = 1 << 20
	maxRowBytes    = 1 << 30
)

// readChunks finds the strips or tiles.
func (t *tiffImage) readChunks() error {
	w, h := int64(t.w), int64(t.h)
	chunkW, chunkH := w, min(cmp.Or(t.value(tagRowsPerStrip, h), h), h)
	offsets, lengths := tagStripOffsets, tagStripByteCounts
	if t.tiled() {
		chunkW, chunkH = t.value(tagTileWidth, 0), t.value(tagTileHeight, 0)
	}
	if t.entry(tagTileOffsets) != nil {
		offsets, lengths = tagTileOffsets, tagTileByteCounts
	}
	if chunkW < 1 || chunkH < 1 || float64(chunkW)*float64(t.samples*t.depth/8) > maxRowBytes ||
		float64(max(w, chunkW))*float64(max(h, chunkH)) > float64(freeOverhang+overhangFactor*w*h) {
		return input.Damaged("its strips or tiles are %dx%d", chunkW, chunkH)
	}
	t.chunkW, t.chunkH = int(chunkW), int(chunkH)
	count := int64(t.perPlane() * t.samples / t.interleaved())
	if t.offsets, t.lengths = t.values(offsets, count), t.values(lengths, count); int64(len(t.offsets)) < count {
		return input.Damaged("it is cut short, or its list of strips or tiles is")
	}
	return nil
}

func (t *tiffImage) tiled() bool { return t.entry(tagTileWidth) != nil }

func (t *tiffImage) across() int { return ceilDiv(t.w, t.chunkW) }

func (t *tiffImage) perPlane() int { return t.across() * ceilDiv(t.h, t.chunkH) }

// interleaved is how many samples of a pixel a chunk holds.
func (t *tiffImage) interleaved() int {
	if t.planar {
		return 1
	}
	return t.samples
}

// rowDepth is the bits of a sample in a decompressed row. JPEG's are not packed.
func (t *tiffImage) rowDepth() int {
	if t.compression == compressJPEG {
		return 8 * t.frame.Type.Size
	}
	return t.depth
}

func (t *tiffImage) rowBytes() int { return ceilDiv(t.chunkW*t.interleaved()*t.rowDepth(), 8) }

// chunkData returns chunk i as stored, or nil for one that a sparse file omits.
func (t *tiffImage) chunkData(i int) (*io.SectionReader, error) {
	offset := t.offsets[i]
	length := t.file.Size() - offset
	switch stated := i < len(t.lengths); {
	case offset == 0 && stated && t.lengths[i] == 0:
		return nil, nil
	case offset < 8:
		return nil, input.Damaged("a strip or tile has no place")
	case length <= 0 || stated && t.lengths[i] > length && t.compression != uncompressed:
		return nil, errCutShort
	case stated && t.lengths[i] > 0 && (t.compression != uncompressed || len(t.offsets) > 1):
		// The stated length of a lone plain strip is often wrong, and not needed.
		length = min(length, t.lengths[i])
	}
	return io.NewSectionReader(t.file, offset, length), nil
}

func (t *tiffImage) decode() (*sample.Frame, error) {
	f := t.frame
	count := t.perPlane()
	if t.planar {
		count *= f.Channels
	}
	chunks := make([]*io.SectionReader, count)
	for i := range chunks {
		var err error
		if chunks[i], err = t.chunkData(i); err != nil {
			return nil, err
		}
	}
	f.Data, f.Lossy = make([]byte, f.RowStride*t.h), t.compression == compressJPEG || t.compression == compressWebP
	faults := make([]error, count)
	parallel.Rows(t.chunkW*t.chunkH, count, func(from, to int) {
		w := newChunkReader(t)
		defer w.close()
		for i := from; i < to; i++ {
			if faults[i] = w.read(chunks[i], i); faults[i] != nil {
				return
			}
		}
	})
	if err := cmp.Or(faults...); err != nil {
		return nil, libraryError(err)
	}
	if t.photometric == photoYCbCr && f.Model == sample.RGB {
		toRGB(&f.Array, t.depth)
	}
	return f, nil
}

// chunkReader decodes chunks into the frame a row at a time, reusing its buffers.
type chunkReader struct {
	*tiffImage
	decompressor
	predictor     int64
	row, unpacked []byte
}

func newChunkReader(t *tiffImage) *chunkReader {
	r := &chunkReader{tiffImage: t, predictor: noPredictor, row: make([]byte, t.rowBytes())}
	r.unpacked = make([]byte, t.chunkW*t.interleaved()*t.frame.Type.Size)
	if takesPredictor(t.compression) {
		r.predictor = cmp.Or(t.value(tagPredictor, noPredictor), noPredictor)
	}
	return r
}

// read decodes the i-th of the chunks that the frame needs.
func (r *chunkReader) read(data *io.SectionReader, i int) (err error) {
	defer catch(&err)
	if data == nil {
		return nil
	}
	if r.predictor > floatPlanes || r.predictor != noPredictor && len(r.row) != len(r.unpacked) {
		return unsupported("TIFF with predictor %d on %d bits", r.predictor, r.depth)
	}
	plane, place := i/r.perPlane(), i%r.perPlane()
	x, top := place%r.across()*r.chunkW, place/r.across()*r.chunkH
	rows := min(r.chunkH, r.h-top)
	stream, err := r.open(r.tiffImage, data, rows)
	if err != nil {
		return err
	}
	for y := top; y < top+rows; y++ {
		if _, err := io.ReadFull(stream, r.row); err != nil {
			return err
		}
		r.place(r.restore(), x, y, plane)
	}
	if !hasChecksum(r.compression) {
		return nil
	}
	// Only a stream that is read to its end is checked. Tiles and strips may be padded.
	slack := int64(r.chunkH)*int64(len(r.row)) + maxPadding
	n, err := io.Copy(io.Discard, io.LimitReader(stream, slack))
	if n == slack {
		return errWrongChunk
	}
	return err
}

// restore undoes the predictor and the packing of bits in the current row.
func (r *chunkReader) restore() []byte {
	kind, step := r.frame.Type, r.interleaved()
	switch {
	case r.rowDepth() != 8*kind.Size:
		// libtiff keeps 24-bit samples in the file's byte order, unlike other odd depths.
		for i := 0; r.depth == 24 && !r.bigEndian && i < len(r.row); i += 3 {
			r.row[i], r.row[i+2] = r.row[i+2], r.row[i]
		}
		unpackBits(r.unpacked, r.row, r.depth, kind)
		return r.unpacked
	case r.predictor == differences:
		accumulate(r.row, step, kind)
	case r.predictor == floatPlanes:
		// The row holds every sample's highest byte, then the next, as differences.
		accumulate(r.row, step, sample.Byte)
		n := len(r.row) / kind.Size
		for k := range kind.Size {
			to := kind.Size - 1 - k
			if kind.BigEndian {
				to = k
			}
			for i, b := range r.row[k*n : (k+1)*n] {
				r.unpacked[i*kind.Size+to] = b
			}
		}
		return r.unpacked
	}
	return r.row
}

// accumulate adds to each sample the one that is step samples before it.
func accumulate(row []byte, step int, kind sample.Type) {
	back := step * kind.Size
	if kind.Size == 1 {
		for i := back; i < len(row); i++ {
			row[i] += row[i-back]
		}
		return
	}
	for i := back; i < len(row); i += kind.Size {
		kind.Put(row[i:], kind.Bits(row[i:])+kind.Bits(row[i-back:]))
	}
}

// place copies the wanted samples of a chunk's row into the frame.
func (r *chunkReader) place(row []byte, x, y, plane int) {
	f := r.frame
	dst, n := f.From(x, y, plane), min(r.chunkW, r.w-x)
	from, size := r.interleaved()*f.Type.Size, f.Type.Size
	if !r.planar {
		size = f.PixelStride
	}
	if from == size && size == f.PixelStride {
		copy(dst, row[:n*size])
		return
	}
	for k, b := range row[:size] {
		dst[k] = b
		for i := 1; i < n; i++ {
			dst[i*f.PixelStride+k] = row[i*from+k]
		}
	}
}
