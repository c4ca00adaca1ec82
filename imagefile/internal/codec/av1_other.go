//go:build !nodynamic && !((linux || darwin || windows) && (amd64 || arm64))

package codec

import (
	"image"
	"io"

	"github.com/finsler/finsler/internal/input"
)

// decodeAV1 is left out where the library's loader of shared libraries does not build.
func decodeAV1(io.Reader, bool) (image.Image, error) {
	return nil, input.Unsupported("AVIF in this build", "build with -tags nodynamic, or convert it: avifdec FILE out.png")
}
