package imagefile

import (
	"cmp"
	"slices"

	"github.com/finsler/finsler/imagefile/internal/codec"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/raster"
)

// Stack is a run of planes that are decoded one at a time. It is not safe for
// concurrent use.
type Stack struct {
	Info
	Notes []string // on the stack as a whole; each names the file

	source   *source
	release  func()
	options  Options
	start    position
	bySlices bool
}

// OpenStack opens a file of several planes, a folder of DICOM slices, which
// are put in their spatial order, or a folder of numbered pictures.
//
// The planes run along the frames. They run along the slices if there is only
// one frame, or if o picks a frame and no slice. They start at the plane that
// Read would give.
func OpenStack(path string, o Options) (*Stack, error) {
	c := o.codec()
	if o.Slice == 0 && o.Projection == raster.NoProjection {
		c.Unnamed = codec.FrameAxis
	}
	source, release, err := openSource(path, c, true)
	if err != nil {
		return nil, input.Named(path, err)
	}
	s := &Stack{source: source, release: release, options: o}
	if s.start, err = source.locate(o); err == nil {
		s.Info, err = source.info(s.start, o)
	}
	if err != nil {
		release()
		return nil, input.Named(path, err)
	}
	s.bySlices = s.Slices > 1 && !s.start.projected && (s.Frames == 1 || o.Frame > 0 && o.Slice == 0)
	// Only the axis that is not followed can have been chosen unasked.
	held := source.planeAt(s.start)
	if held.Frame = 0; s.bySlices {
		held.Slice = 0
	}
	s.Notes = source.named(slices.Concat(source.Notes, source.assumed(held, source.Axes, o)))
	return s, nil
}

// Len returns the number of planes.
func (s *Stack) Len() int {
	switch {
	case s.start.strayPage > 0:
		return 1
	case s.bySlices:
		return s.Slices - s.start.slice
	}
	return s.Frames - s.start.frame
}

func (s *Stack) position(i int) position {
	at := s.start
	if s.bySlices {
		at.slice += i
	} else {
		at.frame += i
	}
	return at
}

// Plane returns the slice and frame of plane i, from 0.
func (s *Stack) Plane(i int) raster.Plane {
	plane := s.source.planeAt(s.position(i))
	plane.Channel = s.options.Channel
	return plane
}

// Read decodes plane i, from 0. It has the stack's size, or it is an error.
func (s *Stack) Read(i int) (*Picture, error) {
	p, err := s.read(i)
	return p, input.Named(s.source.name, err)
}

func (s *Stack) read(i int) (*Picture, error) {
	if i < 0 || i >= s.Len() {
		return nil, input.Errorf(ErrNoPlane, "there is no plane %d among %d", i, s.Len())
	}
	p, err := s.source.pictureAt(s.position(i), s.options)
	if err != nil {
		return nil, err
	}
	if w, h := p.Image.Size(); w != s.Width || h != s.Height {
		return nil, input.Errorf(ErrUnsupported, "%s is %dx%d but the first plane is %dx%d; give a stack whose planes have one size",
			cmp.Or(s.Plane(i).String(), "a plane"), w, h, s.Width, s.Height)
	}
	p.Notes = s.source.named(slices.Concat(s.source.assumed(raster.Plane{Channel: p.Plane.Channel}, p.Dimensions, s.options), p.Notes))
	return p, nil
}

// Close releases the file.
func (s *Stack) Close() error {
	s.release()
	return nil
}
