package codec

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/finsler/finsler/imagefile/internal/dicom"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/npy"
)

// headSize bytes are enough to tell any format.
const headSize = 512

const (
	readable     = "PNG, JPEG, TIFF, WebP, AVIF, HEIC, GIF, BMP, PNM, DICOM or .npy"
	rawAdvice    = "develop it first, for example: dcraw -T -6 -w FILE"
	scopeAdvice  = "export it as TIFF from Fiji, or with Bio-Formats: bfconvert FILE out.tif"
	videoAdvice  = "take a frame from it, for example: ffmpeg -i FILE -frames:v 1 out.png"
	unpackAdvice = "unpack it and name the picture inside"
)

var heicBrands = []string{"heic", "heix", "heim", "heis", "hevc", "mif1", "msf1"}

func has(head []byte, offset int, magic string) bool {
	return len(head) >= offset && bytes.HasPrefix(head[offset:], []byte(magic))
}

// readerFor returns nil for a format that is not read.
func readerFor(head []byte) func(request) (*File, error) {
	switch {
	case has(head, 0, jpegStart):
		return single(openJPEG)
	case has(head, 0, pngMagic):
		return openPNG
	case has(head, 0, "GIF87a"), has(head, 0, "GIF89a"):
		return openGIF
	case has(head, 0, "RIFF") && has(head, 8, "WEBP"):
		return openWebP
	case has(head, 0, npy.Magic):
		return openNPY
	case dicom.Is(head): // its preamble may be a TIFF's header
		return openDICOM
	case has(head, 8, "CR\x02"), has(head, 4, "ftypcrx "): // Canon's RAW files are a TIFF and a HEIF
		return nil
	case hasBrand(head, "avif", "avis"):
		return openAVIF
	case hasBrand(head, heicBrands...):
		return openHEIC
	case isTIFF(head):
		return openTIFF
	case has(head, 0, "BM") && (len(head) < 18 || has(head, 15, "\x00\x00\x00")):
		return single(openBMP)
	case isPNM(head):
		return single(openPNM)
	}
	return nil
}

// refusedFormat is a format that is only named.
type refusedFormat struct {
	offset              int
	magic, name, advice string
}

// refusedPictures are told by the first entry that matches.
var refusedPictures = []refusedFormat{
	{8, "CR\x02", "camera RAW (Canon CR2)", rawAdvice},
	{4, "ftypcrx ", "camera RAW (Canon CR3)", "develop it first, for example: darktable-cli FILE out.tif"},
	{6, "HEAPCCDR", "camera RAW (Canon CRW)", rawAdvice},
	{0, "FUJIFILMCCD-RAW", "camera RAW (Fujifilm RAF)", rawAdvice},
	{0, "IIRO", "camera RAW (Olympus ORF)", rawAdvice},
	{0, "IIRS", "camera RAW (Olympus ORF)", rawAdvice},
	{0, "MMOR", "camera RAW (Olympus ORF)", rawAdvice},
	{0, "IIU\x00", "camera RAW (Panasonic RW2)", rawAdvice},
	{0, "\x00MRM", "camera RAW (Minolta MRW)", rawAdvice},
	{0, "FOVb", "camera RAW (Sigma X3F)", rawAdvice},
	{0, "\xff\x0a", "JPEG XL", "convert it first, for example: djxl FILE out.png"},
	{4, "JXL \r\n", "JPEG XL", "convert it first, for example: djxl FILE out.png"},
	{4, "jP  \r\n", "JPEG 2000", input.Magick},
	{0, "\xff\x4f\xff\x51", "JPEG 2000", input.Magick},
	{0, "II\xbc", "JPEG XR", input.Magick},
	{0, "8BPS", "Photoshop PSD", input.Magick},
	{0, "gimp xcf", "GIMP XCF", "export it from GIMP as PNG"},
	{0, "\x76\x2f\x31\x01", "OpenEXR", input.Magick},
	{0, "#?RADIANCE", "Radiance HDR", input.Magick},
	{0, "#?RGBE", "Radiance HDR", input.Magick},
	{0, "SIMPLE  =", "FITS", input.Magick},
	{0, "qoif", "QOI", input.Magick},
	{0, "DDS ", "DDS", input.Magick},
	{0, "icns", "an icon (ICNS)", input.Magick},
	{0, "\x00\x00\x01\x00", "an icon (ICO)", input.Magick},
	{0, "\x0a\x05\x01", "PCX", input.Magick},
	{0, "\x59\xa6\x6a\x95", "Sun raster", input.Magick},
	{0, "\x01\xda", "SGI", input.Magick},
	{0, "SDPX", "DPX", input.Magick},
	{0, "XPDS", "DPX", input.Magick},
	{0, "id=ImageMagick", "MIFF", input.Magick},
	{0, "/* XPM */", "XPM", input.Magick},
	{0, "%PDF-", "PDF", "render a page first, for example: pdftoppm -png -r 300 FILE out"},
	{0, "%!PS", "PostScript", input.Magick},
	{0, "ZISRAWFILE", "Zeiss CZI", scopeAdvice},
	{0, "\xda\xce\xbe\x0a", "Nikon ND2", scopeAdvice},
	{0, "\x70\x00\x00\x00", "Leica LIF", scopeAdvice},
	{0, "OLYMPUSRAWFORMAT", "Olympus OIR", scopeAdvice},
	{208, "MAP ", "MRC", scopeAdvice},
	{344, "n+1\x00", "NIfTI", scopeAdvice},
	{0, "NRRD000", "NRRD", scopeAdvice},
}

// otherFiles are what users mistake for pictures.
var otherFiles = []refusedFormat{
	{4, "ftyp", "video (MP4 or QuickTime)", videoAdvice},
	{8, "AVI ", "video (AVI)", videoAdvice},
	{0, "\x1a\x45\xdf\xa3", "video (Matroska or WebM)", videoAdvice},
	{0, "\x89HDF", "HDF5", "save the array with numpy.save, or as TIFF"},
	{0, "MATLAB ", "a MATLAB file", "save the picture with imwrite, as TIFF or PNG"},
	{0, "PK\x03\x04", "a ZIP archive (or .npz)", unpackAdvice},
	{0, "\x1f\x8b", "a gzip-compressed file", unpackAdvice},
	{0, "\x00\x05\x16\x07", "a macOS resource file", `name the file without the leading "._"`},
	{0, "version https://git-lfs", "a Git LFS pointer", "fetch the picture with git lfs pull"},
}

func match(head []byte, formats []refusedFormat) (refusedFormat, bool) {
	i := slices.IndexFunc(formats, func(f refusedFormat) bool { return has(head, f.offset, f.magic) })
	if i < 0 {
		return refusedFormat{}, false
	}
	return formats[i], true
}

// IsPicture reports whether head opens a picture, be it of a format that is
// read or of one that is only named.
func IsPicture(head []byte) bool {
	_, named := match(head, refusedPictures)
	return named || readerFor(head) != nil
}

// refusal says what a file that no reader takes is.
func refusal(head []byte) error {
	f, named := match(head, refusedPictures)
	if !named {
		f, named = match(head, otherFiles)
	}
	text := strings.ToLower(string(head))
	switch {
	case named:
		return input.Unsupported(f.name, f.advice)
	case has(head, 1, "PNG"), has(head, 3, "PNG\r\n"):
		return input.Damaged("a PNG that was cut short or copied as text")
	case len(bytes.Trim(head, "\x00")) == 0:
		return input.Damaged("it starts with nothing but zeros")
	case has(head, 0, "\xff\xd8"), has(head, 0, "GIF8"), has(head, 0, "RIFF") && len(head) < 12:
		return errCutShort
	case strings.Contains(text, "<html"), strings.Contains(text, "<!doctype html"):
		return input.Errorf(input.ErrUnsupported, "this is a web page (HTML), not a picture; download the picture itself")
	case strings.Contains(text, "<svg"):
		return input.Unsupported("SVG", "render it first, for example: rsvg-convert FILE -o out.png")
	case utf8.Valid(head[:max(1, len(head)-utf8.UTFMax)]) && !bytes.Contains(head, []byte{0}):
		return input.Errorf(input.ErrUnsupported, "this is text, not a picture; give a %s file", readable)
	}
	return input.Errorf(input.ErrUnsupported, "this is not a picture in a known format, or it is damaged; save it as %s", readable)
}
