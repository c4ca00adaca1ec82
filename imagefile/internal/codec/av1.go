//go:build nodynamic || ((linux || darwin || windows) && (amd64 || arm64))

package codec

import (
	"image"
	"io"

	"github.com/gen2brain/avif"
)

// decodeAV1 decodes an AVIF file's still picture, or a film's first frame. The
// library compiles its WebAssembly on first use.
func decodeAV1(r io.Reader, sequence bool) (image.Image, error) {
	if sequence {
		first, err := avif.Decode(r)
		if err != nil {
			return nil, errAV1
		}
		return first, nil
	}
	// For damaged data it returns a blank picture and no error. Only the
	// duration, which it then leaves at 0, shows that.
	all, err := avif.DecodeAll(r)
	if err != nil || all == nil || len(all.Image) == 0 || all.Delay[0] != 1 {
		return nil, errAV1
	}
	return all.Image[0], nil
}
