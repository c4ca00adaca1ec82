package codec

import (
	"bytes"
	"compress/zlib"
	"io"
	"slices"

	"github.com/finsler/finsler/internal/input"
)

// maxProfile bounds an ICC profile; it is all that a JPEG can hold. A profile
// that is larger or broken is left out, as viewers leave it out.
const maxProfile = 16 << 20

// profile returns the body of a WebP's ICCP chunk or a PNG's iCCP.
func (c chunk) profile(file *io.SectionReader) []byte {
	if c.length > maxProfile {
		return nil
	}
	body, _ := input.Slice(file, c.offset, c.length) // nil if it is cut short
	return body
}

// pngProfile inflates what follows the profile's name and compression method.
func pngProfile(body []byte) []byte {
	_, packed, _ := bytes.Cut(body, []byte{0, 0})
	r, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil
	}
	profile, err := io.ReadAll(io.LimitReader(r, maxProfile+1))
	if err != nil || len(profile) > maxProfile {
		return nil
	}
	return profile
}

const jpegProfilePrefix = "ICC_PROFILE\x00"

// jpegProfile joins segments, each of which opens with its number and their count.
func jpegProfile(parts [][]byte) (profile []byte) {
	slices.SortStableFunc(parts, func(a, b []byte) int { return int(a[0]) - int(b[0]) })
	for i, part := range parts {
		if int(part[0]) != i+1 || int(part[1]) != len(parts) {
			return nil
		}
		profile = append(profile, part[2:]...)
	}
	return profile
}
