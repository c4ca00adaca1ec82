package serve

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"runtime/debug"
	"strings"
	"sync/atomic"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

// A source is a file whose planes can be decoded.
type source struct {
	name  string // as the command line has it
	entry string // its name in the folder, if it is in one
	where string // from which folder the command line finds it
	// key stays the same when the server is started again, and version for as long as the content does.
	key, version string
	heldBytes    int
	decode       func(imagefile.Options) (*imagefile.Picture, error)
}

// A plane is a raster.Plane as the page writes it.
type plane struct {
	Channel    int               `json:"channel,omitempty"`
	Slice      int               `json:"slice,omitempty"`
	Frame      int               `json:"frame,omitempty"`
	Projection raster.Projection `json:"project,omitempty"`
}

// in returns the options that read this plane in place of theirs.
func (p plane) in(read imagefile.Options) imagefile.Options {
	read.Page, read.Channel, read.Slice, read.Frame, read.Projection = 0, p.Channel, p.Slice, p.Frame, p.Projection
	return read
}

// suffix tells the planes of a stack apart, whatever their channel. The first has none.
func (p plane) suffix() (suffix string) {
	if p.Projection != raster.NoProjection {
		suffix += "@" + p.Projection.String()
	}
	if p.Slice > 1 {
		suffix += fmt.Sprintf("@z%d", p.Slice)
	}
	if p.Frame > 1 {
		suffix += fmt.Sprintf("@t%d", p.Frame)
	}
	return suffix
}

type stack struct {
	Channels int `json:"channels"`
	Slices   int `json:"slices"`
	Frames   int `json:"frames"`
}

// A picture is a decoded plane. Its exported fields are what the page is told.
type picture struct {
	ID          string            `json:"id"`
	Key         string            `json:"key"`
	Name        string            `json:"name"`
	Entry       string            `json:"entry,omitempty"`
	Stem        string            `json:"stem"`
	Where       string            `json:"where"`
	Width       int               `json:"width"`
	Height      int               `json:"height"`
	Transparent bool              `json:"transparent"`
	Notes       []string          `json:"notes"`
	Pixel       *result.PixelSize `json:"pixel,omitempty"`
	Plane       plane             `json:"plane"`
	Stack       stack             `json:"stack"`
	Range       valueRange        `json:"range"`

	source  source
	read    imagefile.Options
	decoded *imagefile.Picture

	// What the next request often shares with the last.
	solved        atomic.Pointer[pipeline.Result]
	wire          atomic.Pointer[laidWire]
	sessions      sessions
	measured      measuredObjects
	savedRevision atomic.Pointer[string]
}

func digest[T string | []byte](content T) string {
	sum := sha256.Sum256([]byte(content))
	return hex.EncodeToString(sum[:16])
}

func (src source) id(read imagefile.Options) string {
	return digest(fmt.Sprint(src.key, src.version, read))
}

func (src source) open(read imagefile.Options) (*picture, error) {
	decoded, err := src.decode(read)
	if err != nil {
		return nil, err
	}
	at := plane(decoded.Plane)
	p := &picture{
		ID: src.id(read), Key: src.key + at.suffix(), Name: src.name, Entry: src.entry, Where: src.where,
		Stem:        syntax.Stem(strings.TrimPrefix(src.name, pipeline.SamplePrefix)) + at.suffix(),
		Transparent: decoded.Image.Alpha != nil, Notes: decoded.Notes,
		Plane: at, Stack: stack(decoded.Dimensions), Range: rangeOf(decoded),
		source: src, read: read, decoded: decoded,
	}
	if c := decoded.Calibration; c.Known() {
		p.Pixel = &result.PixelSize{X: c.X, Y: c.Y, Unit: c.Unit.Symbol()}
	}
	p.Width, p.Height = decoded.Image.Size()
	return p, nil
}

// open decodes a plane, unless the store holds it already. The caller holds the opening lane.
func (s *Server) open(src source, read imagefile.Options) (*picture, error) {
	if p, err := s.picture(src.id(read)); err == nil {
		return p, nil
	}
	p, err := src.open(read)
	if err == nil && s.pictures.add(p) > largePixels {
		// Left to itself, the collector would let dropped pictures double the heap.
		debug.FreeOSMemory()
	}
	return p, err
}

// openPlane opens another channel, slice or frame of a picture's file.
func (s *Server) openPlane(_ context.Context, p *picture, at plane) (*picture, error) {
	return s.open(p.source, at.in(p.read))
}

// request starts a job on the picture.
func (p *picture) request() pipeline.Request {
	return pipeline.Request{Image: p.Name, Read: p.read, Picture: p.decoded}
}

// image is what a file of outlines has to fit.
func (p *picture) image() result.Image {
	return result.Image{Path: p.Name, Width: p.Width, Height: p.Height, Slice: p.Plane.Slice, Frame: p.Plane.Frame}
}
