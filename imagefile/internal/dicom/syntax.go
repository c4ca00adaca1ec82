package dicom

import (
	"strings"

	"github.com/finsler/finsler/internal/input"
)

// Syntax is the UID of a transfer syntax.
type Syntax string

const standard = "1.2.840.10008.1.2"

const (
	implicitLittle Syntax = standard
	explicitLittle Syntax = standard + ".1"
	deflated       Syntax = standard + ".1.99"
	explicitBig    Syntax = standard + ".2"
)

// Compression is how pixel data is coded.
type Compression uint8

// The compressions that are read.
const (
	Native Compression = iota
	RLE
	JPEG // baseline, extended, progressive or lossless, with Huffman codes
)

// Compression refuses a syntax that is not read by name, with a way out.
func (s Syntax) Compression() (Compression, error) {
	const gdcm = "convert it first, for example with GDCM: gdcmconv --raw FILE out.dcm"
	name, advice := "a private transfer syntax", gdcm
	switch rest, known := strings.CutPrefix(string(s), standard); {
	case s == implicitLittle, s == explicitLittle, s == deflated, s == explicitBig:
		return Native, nil
	case !known:
	case rest == ".5":
		return RLE, nil
	case rest == ".4.50", rest == ".4.51", rest == ".4.53", rest == ".4.55", rest == ".4.57", rest == ".4.70":
		return JPEG, nil
	case rest == ".4.80", rest == ".4.81":
		name, advice = "JPEG-LS", "convert it first, for example with DCMTK: dcmdjpls FILE out.dcm"
	case len(rest) == 5 && rest >= ".4.90" && rest <= ".4.93":
		name = "JPEG 2000"
	case rest == ".4.201", rest == ".4.202", rest == ".4.203":
		name = "High-Throughput JPEG 2000"
	case rest == ".4.110", rest == ".4.111", rest == ".4.112":
		name = "JPEG XL"
	case strings.HasPrefix(rest, ".4.10"):
		name, advice = "MPEG or HEVC video", "extract its frames, for example: gdcmraw FILE video.bin, then ffmpeg -i video.bin %04d.png"
	case len(rest) < 12 && strings.Trim(rest, ".0123456789") == "":
		name = "the transfer syntax " + string(s)
	}
	return Native, input.Unsupported("DICOM in "+name, advice)
}
