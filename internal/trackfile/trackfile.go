// Package trackfile writes the outputs of a tracked stack. The planes' results
// wait in a temporary file, so that memory holds only one of them at a time.
package trackfile

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"os"
	"slices"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/render"
	"github.com/finsler/finsler/result"
)

// trailLength is how many planes of its track an object trails in a GIF.
const trailLength = 30

// A Recording is the results of a stack's planes. Once all are added, its
// outputs may be written side by side.
type Recording struct {
	stack   *imagefile.Stack
	options pipeline.Options
	spool   *os.File
	size    int64
	planes  int
	columns export.Columns
	last    *pipeline.Result
	tracks  map[int]*Track
}

// Track is what is kept in memory of one object.
type Track struct {
	render.Track
	// Planes holds the index in the stack of each plane that it is in.
	Planes []int

	class, color string // as in the first plane
}

// New starts a recording, which must be closed.
func New(stack *imagefile.Stack, options pipeline.Options) (*Recording, error) {
	spool, err := os.CreateTemp("", "segment-track-*")
	if err != nil {
		return nil, fmt.Errorf("no temporary file for the planes' results: %w", err)
	}
	// Where an open file can lose its name, not even a kill leaves it behind.
	_ = os.Remove(spool.Name())
	return &Recording{stack: stack, options: options, spool: spool, tracks: map[int]*Track{}}, nil
}

// Close drops the temporary file.
func (r *Recording) Close() {
	_ = r.spool.Close() // nothing in it is still wanted
	_ = os.Remove(r.spool.Name())
}

// Add records the next plane. Its centres, if it has any, extend the tracks: those of the last power.
func (r *Recording) Add(plane *pipeline.Result) error {
	d := plane.Document()
	if r.last != nil {
		d.Prompts = result.Prompts{All: d.Prompts.All} // the points were for the first plane
		for k, o := range d.Objects {
			if t := r.tracks[o.Label]; t != nil {
				d.Objects[k].Class, d.Objects[k].Color = t.class, t.color
			}
		}
	}
	data, err := json.Marshal(d)
	if err != nil {
		return err
	}
	if _, err := r.spool.Write(data); err != nil {
		return fmt.Errorf("no room for the planes' results: %w", err)
	}
	for k, o := range plane.Objects {
		t := r.tracks[o.Label]
		if t == nil {
			t = &Track{Track: render.Track{Label: o.Label}, class: d.Objects[k].Class, color: d.Objects[k].Color}
			r.tracks[o.Label] = t
		}
		t.Planes = append(t.Planes, r.planes)
		if plane.Centers != nil {
			pair := plane.Centers[k][len(plane.Centers[k])-2:]
			t.Forward, t.Backward = append(t.Forward, pair[0].At), append(t.Backward, pair[1].At)
		}
	}
	r.columns.Include(d)
	r.size, r.planes, r.last = r.size+int64(len(data)), r.planes+1, plane
	return nil
}

// Len returns the number of planes added.
func (r *Recording) Len() int { return r.planes }

// Tracks returns the tracks in the order of their labels.
func (r *Recording) Tracks() []*Track {
	return slices.SortedFunc(maps.Values(r.tracks), func(a, b *Track) int { return cmp.Compare(a.Label, b.Label) })
}

// each calls visit with every plane's document, in order.
func (r *Recording) each(ctx context.Context, visit func(plane int, d *result.Document) error) error {
	decoder := json.NewDecoder(bufio.NewReader(io.NewSectionReader(r.spool, 0, r.size)))
	for plane := range r.planes {
		var d result.Document
		if err := cmp.Or(ctx.Err(), decoder.Decode(&d)); err != nil {
			return err
		}
		if err := visit(plane, &d); err != nil {
			return err
		}
	}
	return nil
}

// CSV writes a row for each object in each plane.
func (r *Recording) CSV(ctx context.Context, w io.Writer) error {
	table := r.columns.Table(w)
	return cmp.Or(r.each(ctx, func(_ int, d *result.Document) error {
		return table.Add(d.Image.Path, syntax.Stem(d.Image.Path), d)
	}), table.Close())
}

// JSON writes {"planes": [...]}, which holds a result for each plane.
func (r *Recording) JSON(ctx context.Context, w io.Writer) error {
	before := "{\"planes\": [\n"
	err := r.each(ctx, func(_ int, d *result.Document) error {
		if tolerance := r.options.Export.Simplify; tolerance != nil && *tolerance > 0 {
			d = d.Simplified(*tolerance)
		}
		_, err := io.WriteString(w, before)
		before = ","
		return cmp.Or(err, result.Encode(w, d))
	})
	if err == nil {
		_, err = io.WriteString(w, "]}\n")
	}
	return err
}

// ROISet writes ImageJ ROIs, each with its plane.
func (r *Recording) ROISet(ctx context.Context, w io.Writer) error {
	set := export.NewROISet(w)
	return cmp.Or(r.each(ctx, func(_ int, d *result.Document) error { return set.Add(d, r.options.Export) }), set.Close())
}

// Labels writes a TIFF stack with a plane for each one along the tracked axis.
// Those before the first tracked one are empty, so that the two stacks agree.
func (r *Recording) Labels(ctx context.Context, w io.Writer) error {
	first, last := r.stack.Plane(0), r.stack.Plane(r.planes-1)
	layout := export.Stack{Width: r.stack.Width, Height: r.stack.Height, Calibration: r.last.Picture.Calibration, Plane: r.last.Picture.Plane}
	length := max(last.Frame, r.planes)
	if first.Slice != last.Slice {
		length = last.Slice
		layout.Slices, layout.Plane.Slice = length, 0
	} else {
		layout.Frames, layout.Plane.Frame = length, 0
	}
	labels := export.NewLabelStack(w, layout)
	for range length - r.planes {
		if err := labels.Add(raster.NewLabels(layout.Width, layout.Height)); err != nil {
			return err
		}
	}
	return cmp.Or(r.each(ctx, func(_ int, d *result.Document) error {
		return labels.Add(geom.Fill(d.Outlines(), layout.Width, layout.Height))
	}), labels.Close())
}

// PlaneName is such as "frame 3", for a plane's index in the stack.
func (r *Recording) PlaneName(plane int) string {
	p := r.stack.Plane(plane)
	if r.stack.Plane(0).Slice != r.stack.Plane(r.stack.Len()-1).Slice {
		return fmt.Sprint("slice ", p.Slice)
	}
	return fmt.Sprint("frame ", cmp.Or(p.Frame, plane+1))
}

func (r *Recording) scene(plane int, picture *raster.Image, objects []geom.Object) render.TrackScene {
	scene := render.Scene{Picture: picture, Objects: objects, Shape: *r.last.CenterOptions().Shape, Calibration: r.last.Picture.Calibration}
	return render.TrackScene{Scene: scene, Caption: r.PlaneName(plane)}
}

// Figure draws all the tracks over the last plane.
func (r *Recording) Figure() (*render.Figure, error) {
	scene := r.scene(r.planes-1, r.last.Picture.Image, r.last.Objects)
	for _, t := range r.Tracks() {
		scene.Tracks = append(scene.Tracks, t.Track)
	}
	return render.Tracks(scene, r.options.Style)
}

// GIF animates the planes, which it reads again.
func (r *Recording) GIF(ctx context.Context, w io.Writer) error {
	return render.TracksGIF(ctx, w, r.scenes(ctx), r.planes, r.options.Style)
}

func (r *Recording) scenes(ctx context.Context) iter.Seq2[render.TrackScene, error] {
	stopped := errors.New("stopped")
	return func(yield func(render.TrackScene, error) bool) {
		err := r.each(ctx, func(plane int, d *result.Document) error {
			picture, err := r.stack.Read(plane)
			if err != nil {
				return err
			}
			scene := r.scene(plane, picture.Image, d.Outlines())
			for _, o := range d.Objects {
				t := r.tracks[o.Label]
				end, _ := slices.BinarySearch(t.Planes, plane+1)
				start := max(0, end-trailLength)
				scene.Tracks = append(scene.Tracks, render.Track{Label: o.Label, Forward: t.Forward[start:end], Backward: t.Backward[start:end]})
			}
			if !yield(scene, nil) {
				return stopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, stopped) {
			yield(render.TrackScene{}, err)
		}
	}
}
