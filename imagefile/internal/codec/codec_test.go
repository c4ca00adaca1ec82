package codec

import (
	"bytes"
	"image/jpeg"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

func TestTheRareJPEGDecoderAgreesWithTheStandardOne(t *testing.T) {
	paths, _ := filepath.Glob("../../testdata/*/*.jpg")
	compared := 0
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		standard, err := jpeg.Decode(bytes.NewReader(data))
		if err != nil {
			continue
		}
		header, _ := readJPEGHeader(input.Bytes(data))
		ours, err := header.decodeRare(input.Bytes(data))
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		want := toNRGBA(sample.FromImage(standard)).Pix
		for i, v := range toNRGBA(ours).Pix {
			if math.Abs(float64(v)-float64(want[i])) > 3 {
				t.Fatalf("%s: byte %d is %d, want %d", path, i, v, want[i])
			}
		}
		compared++
	}
	if compared < 10 {
		t.Errorf("compared only %d files", compared)
	}
}

func TestFaxCodesArePrefixFreeAndComplete(t *testing.T) {
	for _, own := range []string{faxWhiteCodes, faxBlackCodes} {
		codes := strings.Fields(own + faxSharedCodes)
		slices.Sort(codes)
		var covered float64
		for i, code := range codes {
			if covered += math.Ldexp(1, -len(code)); i > 0 && strings.HasPrefix(code, codes[i-1]) {
				t.Errorf("%s starts with %s", code, codes[i-1])
			}
		}
		// Eight zeros are kept for the end of a line.
		if len(codes) != 104 || covered != 1-1.0/256 {
			t.Errorf("%d codes cover %g", len(codes), covered)
		}
	}
}

func TestLongFaxRuns(t *testing.T) {
	// White 2560 + 64 + 0, then black 2.
	r := faxReader{source: bytes.NewReader([]byte{0b00000001, 0b11111101, 0b10011010, 0b11100000}), width: 2626}
	if line := r.plainLine(nil); r.err != nil || !slices.Equal(line, []int{2624, 2626}) {
		t.Errorf("got %v, %v", line, r.err)
	}
}

func TestUnpackingSignedBits(t *testing.T) {
	kind, out := sample.Type{Kind: sample.Signed, Size: 2}, make([]byte, 4)
	unpackBits(out, []byte{0xff, 0xe7, 0xff}, 12, kind)
	if a, b := kind.Value(out), kind.Value(out[2:]); a != -2 || b != 2047 {
		t.Errorf("got %g and %g", a, b)
	}
}
