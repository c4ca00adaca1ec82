package codec

// Ward's LogLuv coding (Journal of Graphics Tools 3(1), 1998), which OpenCV uses
// for every TIFF of floating-point colour. Only the 32-bit form is read.

import (
	"bytes"
	"errors"
	"io"
	"math"

	"github.com/finsler/finsler/internal/sample"
)

// expandLogLuv returns rows of linear RGB, as samples of this 32-bit float type.
func expandLogLuv(source io.ByteReader, width, rows int, kind sample.Type) (io.Reader, error) {
	var out []byte
	var value [4]byte
	planes := make([]byte, 4*width) // each byte of a pixel has runs of its own
	for range rows {
		if err := readLogLuvRuns(source, planes); err != nil {
			return nil, err
		}
		for x := range width {
			for _, v := range logLuvColour(int(planes[x])<<8|int(planes[width+x]), planes[2*width+x], planes[3*width+x]) {
				kind.Put(value[:], uint64(math.Float32bits(float32(v))))
				out = append(out, value[:]...)
			}
		}
	}
	return bytes.NewReader(out), nil
}

func readLogLuvRuns(source io.ByteReader, into []byte) error {
	for len(into) > 0 {
		code, err := source.ReadByte()
		n, repeated := int(code), code >= 128
		if repeated {
			n -= 126
		}
		if n > len(into) {
			return errors.New("its LogLuv data is not valid")
		}
		for i := 0; i < n && err == nil; i++ {
			if repeated && i > 0 {
				into[i] = into[0]
			} else {
				into[i], err = source.ReadByte()
			}
		}
		if err != nil {
			return err
		}
		into = into[n:]
	}
	return nil
}

func logLuvColour(logLuminance int, codedU, codedV byte) [3]float64 {
	const chromaSteps, negative = 410, 1 << 15
	if logLuminance == 0 || logLuminance >= negative {
		return [3]float64{}
	}
	y := math.Exp2((float64(logLuminance)+0.5)/256 - 64)
	u, v := (float64(codedU)+0.5)/chromaSteps, (float64(codedV)+0.5)/chromaSteps
	x, z := y*9*u/(4*v), y*(12-3*u-20*v)/(4*v)
	return [3]float64{
		max(3.2405*x-1.5372*y-0.4985*z, 0),
		max(-0.9693*x+1.8760*y+0.0416*z, 0),
		max(0.0556*x-0.2040*y+1.0573*z, 0),
	}
}
