package codec

import (
	"bufio"
	"bytes"
	"compress/lzw"
	"compress/zlib"
	"errors"
	"io"
	"math/bits"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz/lzma"
	tifflzw "golang.org/x/image/tiff/lzw"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// TIFF's compressions.
const (
	uncompressed       = 1
	compressFaxRuns    = 2
	compressFax3       = 3
	compressFax4       = 4
	compressLZW        = 5
	compressJPEG       = 7
	compressDeflate    = 8
	compressPackBits   = 32773
	compressOldDeflate = 32946
	compressLogLuv     = 34676
	compressLZMA       = 34925
	compressOldZstd    = 34926
	compressZstd       = 50000
	compressWebP       = 50001
)

// maxWindow is the memory that the strongest Zstandard and LZMA presets ask for.
const maxWindow = 128 << 20

func isFax(compression int64) bool {
	return compression >= compressFaxRuns && compression <= compressFax4
}

func hasChecksum(compression int64) bool {
	return compression == compressDeflate || compression == compressOldDeflate || compression == compressZstd || compression == compressOldZstd
}

func takesPredictor(compression int64) bool {
	return hasChecksum(compression) || compression == compressLZW || compression == compressLZMA || compression == compressPackBits
}

func checkCompression(compression int64) error {
	switch compression {
	case uncompressed, compressJPEG, compressWebP, compressLogLuv:
		return nil
	case 6:
		return unsupported("TIFF with old-style JPEG compression")
	case 33003, 33004, 33005, 34712:
		return input.Unsupported("TIFF with JPEG 2000 compression", scopeAdvice)
	case 34887:
		return input.Unsupported("TIFF with LERC compression", "convert it first, for example: gdal_translate FILE out.tif")
	case 32767, 34713, 65535:
		return input.Unsupported("camera RAW (NEF, ARW, PEF or the like)", rawAdvice)
	}
	if isFax(compression) || takesPredictor(compression) {
		return nil
	}
	return unsupported("TIFF with compression %d", compression)
}

// decompressor keeps what is costly to make anew for each chunk.
type decompressor struct {
	source *bufio.Reader
	zlib   io.ReadCloser
	zstd   *zstd.Decoder
}

func (d *decompressor) close() {
	if d.zstd != nil {
		d.zstd.Close()
	}
}

// open returns the rows of a chunk, of which only the first so many are needed.
func (d *decompressor) open(t *tiffImage, data *io.SectionReader, rows int) (io.Reader, error) {
	if t.frame.Lossy {
		return t.embedded(data, rows)
	}
	if d.source == nil {
		d.source = bufio.NewReaderSize(nil, 1<<15)
	}
	d.source.Reset(data)
	if t.value(tagFillOrder, 1) == 2 {
		d.source.Reset(reversedBits{data})
	}
	stream, err := d.expand(t, rows)
	if err != nil || t.photometric != photoYCbCr || t.samples == 1 {
		return stream, err
	}
	return t.upsampled(stream, rows)
}

func (d *decompressor) expand(t *tiffImage, rows int) (stream io.Reader, err error) {
	switch t.compression {
	case compressLZW:
		// Before TIFF 6.0 the codes were packed as GIF packs them.
		if head, _ := d.source.Peek(2); len(head) == 2 && head[0] == 0 && head[1]&1 == 1 {
			return lzw.NewReader(d.source, lzw.LSB, 8), nil
		}
		return tifflzw.NewReader(d.source, tifflzw.MSB, 8), nil
	case compressDeflate, compressOldDeflate:
		if used, ok := d.zlib.(zlib.Resetter); ok {
			return d.zlib, used.Reset(d.source, nil)
		}
		d.zlib, err = zlib.NewReader(d.source)
		return d.zlib, err
	case compressZstd, compressOldZstd:
		if d.zstd != nil {
			return d.zstd, d.zstd.Reset(d.source)
		}
		d.zstd, err = zstd.NewReader(d.source, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		return d.zstd, err
	case compressLZMA:
		return expandXZ(d.source, t.chunkH*t.rowBytes())
	case compressLogLuv:
		if t.photometric != photoLogLuv || t.interleaved() != 3 {
			return nil, unsupported("TIFF with this LogLuv coding")
		}
		return expandLogLuv(d.source, t.chunkW, rows, t.frame.Type)
	case compressPackBits:
		return &packBits{source: d.source}, nil
	case compressFaxRuns, compressFax3, compressFax4:
		if t.depth != 1 || t.interleaved() != 1 {
			return nil, errors.New("fax compression needs one bit a pixel")
		}
		return expandFax(d.source, t.chunkW, rows, t.compression, t.value(tagT4Options, 0)&1 == 1)
	}
	return d.source, nil
}

type reversedBits struct{ io.Reader }

func (r reversedBits) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, b := range p[:n] {
		p[i] = bits.Reverse8(b)
	}
	return n, err
}

type packBits struct {
	source           *bufio.Reader
	literal, repeats int // how much of the current run is left
	value            byte
}

func (r *packBits) Read(p []byte) (n int, err error) {
	for r.literal == 0 && r.repeats == 0 {
		code, err := r.source.ReadByte()
		switch {
		case err != nil:
		case code < 128:
			r.literal = int(code) + 1
		case code > 128:
			r.repeats = 257 - int(code)
			r.value, err = r.source.ReadByte()
		}
		if err != nil {
			return 0, err
		}
	}
	if r.literal > 0 {
		n, err = r.source.Read(p[:min(len(p), r.literal)])
		r.literal -= n
		return n, err
	}
	for ; n < len(p) && r.repeats > 0; n, r.repeats = n+1, r.repeats-1 {
		p[n] = r.value
	}
	return n, nil
}

// expandXZ reads the first block of an .xz stream. The library's own container
// reader lacks the delta filter, which libtiff always uses.
func expandXZ(source *bufio.Reader, size int) (io.Reader, error) {
	const streamHeader, deltaFilter, lzma2Filter = 12, "\x03\x01", "\x21\x01"
	head := make([]byte, streamHeader+1)
	if _, err := io.ReadFull(source, head); err != nil || !has(head, 0, "\xfd7zXZ\x00") {
		return nil, errors.New("its LZMA data has no header")
	}
	block := make([]byte, 4*int(head[streamHeader])+3)
	if _, err := io.ReadFull(source, block); err != nil {
		return nil, err
	}
	filters := block[1:]
	// Up to two optional sizes come first, seven bits to a byte.
	for sizes := bits.OnesCount8(block[0] >> 6); sizes > 0 && len(filters) > 0; filters = filters[1:] {
		if filters[0] < 128 {
			sizes--
		}
	}
	distance := 0
	if has(filters, 0, deltaFilter) && len(filters) > 2 {
		distance, filters = int(filters[2])+1, filters[3:]
	}
	if !has(filters, 0, lzma2Filter) {
		return nil, unsupported("TIFF with this LZMA filter")
	}
	stream, err := lzma.Reader2Config{DictCap: min(max(size, lzma.MinDictCap), maxWindow)}.NewReader2(source)
	if err != nil || distance == 0 {
		return stream, err
	}
	data, err := io.ReadAll(io.LimitReader(stream, int64(size)))
	accumulate(data, distance, sample.Byte)
	return bytes.NewReader(data), err
}
