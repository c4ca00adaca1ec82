package imagefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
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

// implicitDICOM writes attributes in order, as little-endian implicit VR with no preamble.
func implicitDICOM(attributes map[uint32][]byte) (out []byte) {
	for _, tag := range slices.Sorted(maps.Keys(attributes)) {
		out = append(binary.LittleEndian.AppendUint32(append(out, words(uint16(tag>>16), uint16(tag))...), uint32(len(attributes[tag]))), attributes[tag]...)
	}
	return out
}

func words(values ...uint16) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return data
}

// rowOfThree is a picture of 3 by 1 pixels with these attributes.
func rowOfThree(bits uint16, more map[uint32][]byte) []byte {
	attributes := map[uint32][]byte{0x00080008: []byte("A "), 0x00280010: words(1), 0x00280011: words(3), 0x00280100: words(bits)}
	maps.Copy(attributes, more)
	return implicitDICOM(attributes)
}

func TestRarerKindsOfDICOMSample(t *testing.T) {
	floats, _ := binary.Append(nil, binary.LittleEndian, []float32{-1.5, 0, 7})
	segmented := map[uint32][]byte{0x00280004: []byte("PALETTE COLOR "), 0x7fe00010: {0, 4, 99, 0}}
	for c := range uint32(3) { // from index 2: 10 and 20, then a ramp of 4 to 100
		segmented[0x00281101+c], segmented[0x00281221+c] = words(6, 2, 16), words(0, 2, 10<<8, 20<<8, 1, 4, 100<<8)
	}
	for name, c := range map[string]struct {
		data []byte
		want []float64
	}{
		"bits of the last frame": {rowOfThree(1, map[uint32][]byte{0x00280008: []byte("3 "), 0x7fe00010: {0b01000000, 1}}), []float64{1, 0, 1}},
		"floats":                 {rowOfThree(32, map[uint32][]byte{0x7fe00008: floats}), []float64{-1.5, 0, 7}},
		"high bits":              {rowOfThree(16, map[uint32][]byte{0x00280101: words(12), 0x00280102: words(15), 0x7fe00010: words(0x1f, 0x20, 0xfff0)}), []float64{1, 2, 4095}},
		"segmented palette":      {rowOfThree(8, segmented), []float64{10, 40, 100}},
	} {
		s := mustOpen(t, save(t, c.data), Options{})
		if got := channelValues(planeOf(t, s, s.Len()-1), 0); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestUltrasoundRegionsGiveTheScale(t *testing.T) {
	region := func(unitX uint16, delta float64) []byte {
		step := binary.LittleEndian.AppendUint64(nil, math.Float64bits(delta))
		return implicitDICOM(map[uint32][]byte{0xfffee000: implicitDICOM(map[uint32][]byte{0x00186024: words(unitX), 0x00186026: words(3), 0x0018602c: step, 0x0018602e: step})})
	}
	const centimetres, seconds = 3, 4
	for want, second := range map[string][]byte{"0.25mm": region(seconds, 1), "": region(centimetres, 1)} {
		data := rowOfThree(8, map[uint32][]byte{0x00186011: append(region(centimetres, 0.025), second...), 0x7fe00010: {1, 99, 200, 0}})
		if got := mustDecode(t, data, Options{}).Calibration.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// Both rows code the differences +1 and -1, and a restart between them sets the
// prediction back to half of the range.
func TestLosslessJPEGWithRestarts(t *testing.T) {
	data := "\xff\xd8\xff\xc3\x00\x0b\x08\x00\x02\x00\x02\x01\x01\x11\x00" +
		"\xff\xc4\x00\x14\x00\x01" + string(make([]byte, 15)) + "\x01" +
		"\xff\xdd\x00\x04\x00\x02\xff\xda\x00\x08\x01\x01\x00\x04\x00\x00" + "\x4f\xff\xd0\x4f\xff\xd9"
	if got := channelValues(mustDecode(t, []byte(data), Options{}), 0); !slices.Equal(got, []float64{129, 128, 129, 128}) {
		t.Errorf("got %v", got)
	}
}
