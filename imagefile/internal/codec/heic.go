package codec

// HEIC is decoded by a program that the machine has, because the HEVC decoders
// that could be linked are under the LGPL.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// converterTimeout is for each program. Tests shorten it.
var converterTimeout = 2 * time.Minute

// The user's file is copied under this name, so that its own is never an argument.
const converterInput = "in.heic"

// converter is a program that writes output from converterInput.
type converter struct {
	command []string
	output  string
	// tagsOrientation is set if it leaves the pixels as they are coded. The
	// others turn them, and may still copy the EXIF tag that says to.
	tagsOrientation bool
}

func converters() []converter {
	list := []converter{
		{[]string{"sips", "-s", "format", "tiff", converterInput, "--out", "out.tif"}, "out.tif", true},
		{[]string{"heif-dec", converterInput, "out.png"}, "out.png", false},
		{[]string{"heif-convert", converterInput, "out.png"}, "out.png", false},
		{[]string{"magick", "heic:" + converterInput + "[0]", "-colorspace", "sRGB", "pam:out.pam"}, "out.pam", false},
	}
	if runtime.GOOS != "windows" { // where convert formats disks
		old := list[len(list)-1]
		old.command = append([]string{"convert"}, old.command[1:]...)
		list = append(list, old)
	}
	return list
}

func openHEIC(q request) (*File, error) {
	h, err := parseHEIF(q)
	if err != nil {
		return nil, err
	}
	page := &Page{}
	page.W, page.H = h.orientation.Size(h.crop.Dx(), h.crop.Dy())
	page.decode = func() (*sample.Frame, error) {
		var failure error
		for _, c := range converters() {
			if _, err := exec.LookPath(c.command[0]); err != nil {
				continue
			}
			f, err := c.convert(q, h)
			if err == nil || errors.Is(err, context.DeadlineExceeded) {
				return f, err
			}
			failure = cmp.Or(failure, err)
		}
		return nil, cmp.Or(failure, input.Errorf(input.ErrUnsupported,
			"HEIC needs a converter, and none is installed; install heif-convert (apt install libheif-examples, brew install libheif) or ImageMagick, or export it as JPEG"))
	}
	return h.file(page), nil
}

// convert returns the main picture, upright.
func (c converter) convert(q request, h *heifFile) (*sample.Frame, error) {
	folder, err := os.MkdirTemp("", "segment-heic-")
	if err == nil {
		defer func() { _ = os.RemoveAll(folder) }() // it is the system's to clear otherwise
		err = copyTo(filepath.Join(folder, converterInput), q.file)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot copy it to the temporary folder to convert it: %s", err.Error())
	}
	if err := c.run(folder); err != nil {
		return nil, err
	}
	output := filepath.Join(folder, c.output)
	if _, err := os.Stat(output); err != nil { // libheif numbers the pictures if there are several
		extension := filepath.Ext(output)
		output = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(output, extension), slices.Index(h.pictures(), h.primary)+1, extension)
	}
	content, release, err := input.Open(output)
	if err != nil {
		return nil, c.failure("it wrote no picture")
	}
	defer release()
	if hasBrand(input.Head(content, headSize), heicBrands...) {
		return nil, c.failure("it did not convert it")
	}
	page, err := onlyPlane(content, q.MaxPixels)
	if err != nil {
		return nil, c.failure("its output cannot be read")
	}
	f, err := page.Decode()
	if err != nil {
		return nil, c.failure("its output cannot be read")
	}
	w, height := h.orientation.Size(h.crop.Dx(), h.crop.Dy())
	switch {
	case c.tagsOrientation && page.Orientation > 1:
		f = f.Turned(page.Orientation)
	case w != height && f.W == height && f.H == w:
		f = f.Turned(h.orientation)
	}
	if f.W != w || f.H != height {
		return nil, c.failure(fmt.Sprintf("it gave %dx%d for %dx%d", f.W, f.H, w, height))
	}
	f.Lossy = true
	return f, nil
}

func copyTo(path string, content *io.SectionReader) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, io.NewSectionReader(content, 0, content.Size()))
	return cmp.Or(err, file.Close())
}

func (c converter) run(folder string) error {
	ctx, cancel := context.WithTimeout(context.Background(), converterTimeout)
	defer cancel()
	var said firstBytes
	command := exec.CommandContext(ctx, c.command[0], c.command[1:]...)
	command.Dir, command.Stderr, command.WaitDelay = folder, &said, time.Second
	err := command.Run()
	switch {
	case ctx.Err() != nil:
		return input.Errorf(context.DeadlineExceeded, "%s did not convert it within %v; export it as JPEG", c.command[0], converterTimeout)
	case err != nil:
		line, _, _ := strings.Cut(strings.TrimSpace(string(said)), "\n")
		printable := strings.Join(strings.FieldsFunc(strings.ToValidUTF8(line, " "), func(r rune) bool { return !unicode.IsGraphic(r) }), " ")
		return c.failure(cmp.Or(printable, err.Error()))
	}
	return nil
}

func (c converter) failure(cause string) error {
	return input.Errorf(input.ErrDamaged, "%s cannot convert it (%s); the file is damaged, or that program has no HEVC decoder: export it as JPEG", c.command[0], cause)
}

// firstBytes keeps the start of what is written to it.
type firstBytes []byte

func (b *firstBytes) Write(p []byte) (int, error) {
	const limit = 160
	*b = append(*b, p[:min(len(p), limit-len(*b))]...)
	return len(p), nil
}
