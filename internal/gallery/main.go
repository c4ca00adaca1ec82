// Command gallery remakes the pictures in docs/img, by running the segment
// command on the files in samples. From the repository's root:
//
//	go run ./internal/gallery            # all of them
//	go run ./internal/gallery hero.jpg   # only these
//
// The screenshot of the page needs Chromium.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image/jpeg"
	"image/png"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"

	"github.com/disintegration/imaging"
)

const (
	// mostJPEGWidth is twice the width of a page of the docs, for sharp screens.
	mostJPEGWidth = 1700
	jpegQuality   = 86
)

// A picture is one file of docs/img. If its name ends in .jpg, make returns a
// PNG file, which is then converted.
type picture struct {
	name string
	make func(studio) ([]byte, error)
}

// pictures holds them all. Each page of the docs adds its own, in a file of its own.
var pictures []picture

// A studio is where pictures are made.
type studio struct {
	ctx     context.Context
	segment string // the binary
	scratch string // a folder for files on the way
}

// command returns segment with these arguments, to run in the repository's root.
func (s studio) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.ctx, s.segment, args...)
	cmd.Stderr = os.Stderr
	return cmd
}

// drawn returns the picture that segment writes when given the words of line
// and then a file's name. So line ends in a flag such as -o.
func drawn(name, line string) picture {
	return picture{name, func(s studio) ([]byte, error) {
		path := filepath.Join(s.scratch, strings.Replace(name, ".jpg", ".png", 1))
		if err := s.command(append(strings.Fields(line), path)...).Run(); err != nil {
			return nil, err
		}
		return os.ReadFile(path)
	}}
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "gallery:", err)
		os.Exit(1)
	}
}

func run(names []string) (err error) {
	for _, name := range names {
		if !slices.ContainsFunc(pictures, func(p picture) bool { return p.name == name }) {
			return fmt.Errorf("%s is not one of the gallery's pictures", name)
		}
	}
	if _, err := os.Stat("samples"); err != nil {
		return errors.New("run this in the repository's root")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	scratch, err := os.MkdirTemp("", "gallery")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	// Windows needs the ending, and other systems do not mind it.
	s := studio{ctx: ctx, segment: filepath.Join(scratch, "segment.exe"), scratch: scratch}
	if out, err := exec.CommandContext(ctx, "go", "build", "-tags", "nodynamic", "-o", s.segment, "./cmd/segment").CombinedOutput(); err != nil {
		return fmt.Errorf("building segment: %w\n%s", err, out)
	}
	for _, p := range pictures {
		if len(names) > 0 && !slices.Contains(names, p.name) {
			continue
		}
		if err := p.save(s); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return nil
}

func (p picture) save(s studio) error {
	file, err := p.make(s)
	if err == nil && filepath.Ext(p.name) == ".jpg" {
		file, err = asJPEG(file)
	}
	if err != nil {
		return err
	}
	path := filepath.Join("docs", "img", p.name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	fmt.Printf("%s: %d kB\n", path, len(file)/1000)
	return os.WriteFile(path, file, 0o666)
}

func asJPEG(file []byte) ([]byte, error) {
	im, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		return nil, err
	}
	if im.Bounds().Dx() > mostJPEGWidth {
		im = imaging.Resize(im, mostJPEGWidth, 0, imaging.Lanczos)
	}
	var out bytes.Buffer
	err = jpeg.Encode(&out, im, &jpeg.Options{Quality: jpegQuality})
	return out.Bytes(), err
}
