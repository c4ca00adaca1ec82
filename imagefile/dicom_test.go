package imagefile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/finsler/finsler/raster"
)

// scanned is what testdata/generate_planes.py saves in frame k, after the rescale.
func scanned(kind string, k, channel int) func(x, y int) int {
	return func(x, y int) int {
		stored := 150*x - 97*y - 800 + 5*k
		switch kind {
		case "ct":
			return 2*stored - 24
		case "xray":
			return stored + 2000
		case "palette":
			return (12*y + x + k) * (channel + 1) % 256
		}
		return [...]int{20 * x, 250 - 9*y, 40 + 4*x + 6*y + k}[channel]
	}
}

func dicomFiles(t testing.TB) []string {
	return slices.DeleteFunc(files(t, "dicom"), func(path string) bool { return !strings.HasSuffix(path, ".dcm") || strings.Contains(path, "refuse") })
}

func TestDICOMInEveryTransferSyntax(t *testing.T) {
	for _, path := range dicomFiles(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			fields := strings.Split(filepath.Base(path), "_")
			allowed, _ := strconv.ParseFloat(fields[1], 64)
			s := mustOpen(t, path, Options{})
			if s.Len() != 2 || s.Calibration.String() != "0.25x0.5mm" || !IsPicture(content(t, path)[:512]) {
				t.Fatalf("%d frames at %v", s.Len(), s.Calibration)
			}
			for k := range 2 {
				p := planeOf(t, s, k)
				for c := range p.Dimensions.Channels {
					wantValues(t, p, c, allowed, scanned(fields[0], k, c))
				}
				if colour := fields[0] == "rgb" || fields[0] == "palette"; colour != (p.Dimensions.Channels == 3) || strings.Contains(fmt.Sprint(s.Notes, p.Notes), "SECRET") {
					t.Errorf("%v, notes %q %q", p.Dimensions, s.Notes, p.Notes)
				}
			}
		})
	}
}

func TestDICOMIsShownThroughItsWindow(t *testing.T) {
	data := content(t, "testdata/dicom/ct_0_explicit.dcm")
	for photometric, black := range map[string]float64{"MONOCHROME2": 0, "MONOCHROME1": 1} {
		p := mustDecode(t, bytes.Replace(data, []byte("MONOCHROME2"), []byte(photometric), 1), Options{})
		for i, v := range channelValues(p, 0) {
			// PS3.3, C.11.2.1.2.1, for a centre of 40 and a width of 401.
			want := math.Abs(black - min(max((v-39.5)/400+0.5, 0), 1))
			if got := float64(p.Image.Channels[0].Pix[i]); math.Abs(got-want) > 1e-6 {
				t.Fatalf("%s: %g is shown as %g, want %g", photometric, v, got, want)
			}
		}
	}
	if p := mustDecode(t, bytes.Replace(data, []byte(`40.0\9.0`), []byte(`9e04\9.0`), 1), Options{}); p.White > 2000 {
		t.Errorf("a window that shows nothing is used: white is %g", p.White)
	}
	if pix := mustRead(t, "testdata/dicom/xray_0_explicit.dcm", Options{}).Image.Channels[0].Pix; pix[0] <= pix[11] {
		t.Error("MONOCHROME1 does not show low values as white")
	}
}

func TestADICOMSeriesIsInSpatialOrder(t *testing.T) {
	s := mustOpen(t, "testdata/dicom/series", Options{})
	if s.Slices != 4 || s.Len() != 4 || s.Calibration.Z != 2.5 || len(s.Notes) != 1 || !strings.Contains(s.Notes[0], "4 of its 6") {
		t.Fatalf("%+v, notes %q", s.Info, s.Notes)
	}
	for k := range 4 {
		wantValues(t, planeOf(t, s, k), 0, 0, scanned("ct", k, 0))
	}
	// Each slice has a rescale of its own.
	wantValues(t, mustRead(t, "testdata/dicom/series", Options{Projection: raster.MaxProjection}), 0, 0, scanned("ct", 3, 0))

	slice := func(name string) []byte { return content(t, "testdata/dicom/series/"+name) }
	twice := mustOpen(t, writeFolder(t, map[string][]byte{"1": slice("A"), "2": slice("B"), "3": slice("A"), "4": slice("B")}), Options{})
	if twice.Slices != 2 || twice.Frames != 2 {
		t.Errorf("two passes give %+v", twice.Info)
	}
	gap := mustOpen(t, writeFolder(t, map[string][]byte{"1": slice("B"), "2": slice("D"), "3": slice("C")}), Options{})
	if gap.Calibration.Z != 0 || !strings.Contains(fmt.Sprint(gap.Notes), "from 2.5 to 5 mm apart") {
		t.Errorf("a missing slice gives %+v, %q", gap.Info, gap.Notes)
	}
	for _, cut := range []int{0, 400} {
		_, err := OpenStack(writeFolder(t, map[string][]byte{"IM1": slice("B"), "IM2": slice("D")[:cut], "IM3": slice("A")}), Options{})
		wantError(t, err, "IM2", "damaged")
	}
}

func TestOtherTransferSyntaxesAreRefusedByName(t *testing.T) {
	for name, words := range map[string][]string{"jpeg-ls": {"JPEG-LS", "dcmdjpls"}, "jpeg-2000": {"JPEG 2000", "gdcmconv --raw"}} {
		_, err := Read("testdata/dicom/refuse_0_"+name+".dcm", Options{})
		if wantError(t, err, words...); !errors.Is(err, ErrUnsupported) {
			t.Errorf("%v is not ErrUnsupported", err)
		}
	}
}

func TestDamagedDICOMIsNotMisreadAndNamesNoPatient(t *testing.T) {
	for _, name := range []string{"ct_0_implicit", "ct_0_big", "ct_0_deflated", "ct_0_rle", "rgb_0_fragments", "rgb_3_baseline"} {
		data, o := content(t, "testdata/dicom/"+name+".dcm"), Options{Frame: 2, MaxPixels: 1 << 16}
		whole := channelValues(mustDecode(t, data, o), 0)
		for n := 1; n < len(data); n += 3 {
			if p, err := Decode("cut", data[:n], o); err == nil && !slices.Equal(channelValues(p, 0), whole) {
				t.Fatalf("%s cut to %d bytes is misread", name, n)
			}
			changed := slices.Clone(data)
			changed[n] ^= 0x1f
			p, err := Decode("changed", changed, o)
			said := fmt.Sprint(err)
			if err == nil {
				said = fmt.Sprint(p.Notes)
			}
			if strings.Contains(said, "CRET") || strings.Contains(said, "decoder stopped") || strings.Contains(said, "\n") {
				t.Fatalf("%s changed at %d: %s", name, n, said)
			}
		}
	}
}

func TestDICOMThatClaimsMorePixelsAllocatesNone(t *testing.T) {
	for _, name := range []string{"ct_0_explicit", "ct_0_rle", "ct_0_lossless"} {
		data := content(t, "testdata/dicom/"+name+".dcm")
		for _, size := range []string{"\x28\x00\x10\x00US\x02\x00\x0a\x00", "\x28\x00\x11\x00US\x02\x00\x0c\x00"} {
			data = bytes.Replace(data, []byte(size), []byte(size[:8]+"\x00\x30"), 1)
		}
		if n := allocated(func() {
			_, err := Decode("large", data, Options{})
			wantError(t, err, "damaged")
		}); n > 1<<20 {
			t.Errorf("%s: allocated %d bytes", name, n)
		}
	}
}
