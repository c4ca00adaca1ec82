package imagefile

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/finsler/finsler/raster"
)

// heifScene is what testdata/generate_planes.py saves, before it is turned.
func heifScene(transparent bool) *image.NRGBA {
	im := image.NewNRGBA(image.Rect(0, 0, 96, 64))
	for i := range 96 * 64 {
		x, y := i%96, i/96
		c := color.NRGBA{R: uint8(2*x + 30), G: uint8(240 - 3*y), B: uint8(40 + x + y), A: 255}
		if transparent {
			c.A -= uint8(x)
		}
		im.SetNRGBA(x, y, c)
	}
	return im
}

func wantHEIFScene(t *testing.T, path string) *Picture {
	t.Helper()
	name := filepath.Base(path)
	turn := map[byte]func(image.Image) *image.NRGBA{
		'1': imaging.Clone, '3': imaging.Rotate180, '4': imaging.FlipV, '5': imaging.Transpose, '6': imaging.Rotate270, '8': imaging.Rotate90,
	}[name[0]]
	p := mustRead(t, path, Options{})
	if _, mean := difference(t, p.Image, raster.FromImage(turn(heifScene(strings.Contains(name, "alpha"))))); mean > 2 {
		t.Errorf("%s is off by %.2f levels on average", name, mean)
	}
	return p
}

func TestAVIF(t *testing.T) {
	paths, _ := filepath.Glob("testdata/heif/*.avif")
	for _, path := range paths {
		wantHEIFScene(t, path)
	}
	if len(paths) < 8 {
		t.Errorf("only %d files", len(paths))
	}
}

func TestDamagedAVIFIsRefused(t *testing.T) {
	whole := content(t, "testdata/heif/8_left.avif")
	for n := 12; n < len(whole); n += 7 {
		_, err := Decode("cut", whole[:n], Options{})
		wantError(t, err, "damaged")
	}
	// The library reports no error for some of these, and gives a blank picture.
	for at := len(whole) - 60; at < len(whole)-8; at += 4 {
		changed := slices.Clone(whole)
		copy(changed[at:], make([]byte, 60))
		if p, err := Decode("changed", changed, Options{}); err == nil {
			if _, mean := difference(t, p.Image, raster.FromImage(imaging.Rotate90(heifScene(false)))); mean > 60 {
				t.Errorf("changed at %d, it is read and off by %.0f", at, mean)
			}
		} else if !errors.Is(err, ErrDamaged) {
			t.Error(err)
		}
	}
	small := bytes.Replace(whole, []byte("\x00\x00\x00\x60\x00\x00\x00\x40"), []byte("\x00\x00\x00\x08\x00\x00\x00\x08"), 1)
	if _, err := Decode("small", small, Options{MaxPixels: 100}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("a coded picture that is larger than its container says gives %v", err)
	}
}

// onlyPrograms makes these shell scripts all that is on the path.
func onlyPrograms(t *testing.T, scripts map[string]string) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-ins are shell scripts")
	}
	folder, path := t.TempDir(), os.Getenv("PATH")
	for name, script := range scripts {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("#!/bin/sh\nPATH='"+path+"'\n"+script), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", folder)
}

func TestHEICThroughEachConverter(t *testing.T) {
	paths, _ := filepath.Glob("testdata/heif/*.heic")
	ran := false
	for _, program := range []string{"sips", "heif-dec", "heif-convert", "magick", "convert"} {
		if _, err := exec.LookPath(program); err != nil {
			continue
		}
		ran = true
		t.Run(program, func(t *testing.T) {
			onlyPrograms(t, map[string]string{program: "exec " + program + ` "$@"`})
			if _, err := Read(paths[0], Options{}); err != nil && !strings.HasPrefix(program, "heif") {
				t.Skip("it was built without HEIC: ", err)
			}
			for _, path := range paths {
				if p := wantHEIFScene(t, path); (p.Profile != nil) == strings.Contains(path, "turned") {
					t.Errorf("%s has a profile of %d bytes", path, len(p.Profile))
				}
			}
		})
	}
	if !ran && os.Getenv("CI") != "" {
		t.Fatal("no converter is installed")
	}
}

func TestHEICFromAConverterThatDoesNotTurn(t *testing.T) {
	pixels := heifScene(false).Pix
	for path, tag := range map[string]uint32{"testdata/heif/3_turned.heic": 3, "testdata/heif/6_turned.heic": 1} {
		t.Run(path, func(t *testing.T) {
			output := save(t, plainTIFF(96, 64, pixels, map[uint16]uint32{262: 2, 277: 4, 274: tag}))
			onlyPrograms(t, map[string]string{"sips": "cp '" + output + `' "$6"`})
			wantHEIFScene(t, path)
		})
	}
}

func TestHEICWithoutAWorkingConverter(t *testing.T) {
	for cause, scripts := range map[string]map[string]string{
		"install heif-convert":                   nil,
		"heif-convert cannot convert it (no  x)": {"heif-convert": `printf 'no  x\nmore\n' >&2; exit 1`},
		"wrote no picture":                       {"magick": "true"},
		"did not convert it":                     {"heif-dec": `cp "$1" "$2"`},
	} {
		t.Run(cause, func(t *testing.T) {
			onlyPrograms(t, scripts)
			scratch := t.TempDir()
			t.Setenv("TMPDIR", scratch)
			_, err := Read("testdata/heif/1_profile.heic", Options{})
			wantError(t, err, "1_profile.heic", cause)
			if left, _ := os.ReadDir(scratch); len(left) > 0 {
				t.Errorf("left %v behind", left)
			}
		})
	}
}
