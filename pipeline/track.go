package pipeline

import (
	"context"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/track"
)

// Track outlines the first plane of a stack as the request says, and follows
// its objects through the others. It calls visit with each plane's result in
// turn, in which an object has the label that it had before; one that has gone
// is left out. With All, objects that appear get new labels. The request's Image
// is the stack's name.
func Track(ctx context.Context, stack *imagefile.Stack, req Request, visit func(*Result) error) (err error) {
	if req.Picture, err = stack.Read(0); err != nil {
		return inFile(req.Image, err)
	}
	first, err := Run(ctx, req)
	if err != nil {
		return err
	}
	sizes, err := first.allOptions()
	if err != nil {
		return err
	}
	search := sizes
	if !req.All {
		// A prompted object is followed out of its box, and through the planes that leave it out.
		search.Box, search.MinArea, search.MaxArea, search.DropEdge = nil, 0, 0, false
	}
	tracker, err := track.New(ctx, req.Picture.Image, first.Objects, req.All, search)
	if err != nil {
		return input.Named(req.Image, err)
	}
	if err := visit(first); err != nil {
		return err
	}
	for i := 1; i < stack.Len(); i++ {
		r := *first
		if r.Picture, err = stack.Read(i); err != nil {
			return inFile(req.Image, err)
		}
		objects, err := tracker.Next(ctx, r.Picture.Image)
		if err != nil {
			return input.Named(req.Image, err)
		}
		r.Request.Picture, r.Notes, r.remarks, r.reused = r.Picture, nil, nil, nil
		if r.setObjects(objects); !req.All {
			r.filter(sizes)
		}
		r.outlineNotes = len(r.Notes)
		if err := visit(&r); err != nil {
			return err
		}
	}
	return nil
}
