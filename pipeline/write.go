package pipeline

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/folder"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/pngwrite"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/render"
	"github.com/finsler/finsler/result"
)

// Options shape the outputs, without changing the result.
type Options struct {
	Style  render.Style
	Export export.Options
	// Path is where the output of Write will be, if known: a labelme file names
	// its picture from there. Save sets it.
	Path string
}

// For returns r with the centres and measures that these outputs need, so that
// several calls of Write share them.
func (r *Result) For(ctx context.Context, formats ...Format) (*Result, error) {
	if slices.ContainsFunc(formats, Format.needsMeasures) {
		r = r.WithMeasures()
	}
	if r.Centers == nil && slices.ContainsFunc(formats, Format.needsCenters) {
		return r.WithCenters(ctx, CenterOptions{})
	}
	return r, nil
}

// Files gives the path of each output to save. Its extension picks the variant, as in [Format.Named].
type Files map[Format]string

// Save writes the files. Each appears whole or not at all, none is replaced
// until all are complete, and none may replace an input. The path "-" is
// standard output.
func (r *Result) Save(ctx context.Context, files Files, opt Options) (err error) {
	formats := slices.Sorted(maps.Keys(files))
	if r, err = r.For(ctx, formats...); err != nil {
		return err
	}
	var set output.Set
	set.Reads(append(r.Request.Files(), r.RecordedScribbles)...)
	for _, format := range formats {
		own := opt
		if own.Path = files[format]; own.Path == "" {
			return badRequest("the %v output has no path", format)
		}
		set.Add(format.String(), own.Path, func(w io.Writer) error { return r.Write(ctx, w, format.Named(own.Path), own) })
	}
	return set.Write(ctx)
}

// Write writes one output.
func (r *Result) Write(ctx context.Context, w io.Writer, format Format, opt Options) (err error) {
	if r, err = r.For(ctx, format); err != nil {
		return err
	}
	switch format {
	case Overlay, OverlaySVG, Histogram, HistogramSVG:
		return r.writeFigure(w, format, opt.Style)
	case Mask:
		if r.labelled() {
			return export.LabelsPNG(w, r.Mask(), r.image())
		}
		return export.MaskPNG(w, r.Mask(), r.image())
	case MaskTIFF:
		return r.writeTIFF(w)
	case ROISet:
		set := export.NewROISet(w)
		return cmp.Or(set.Add(r.Document(), opt.Export), set.Close())
	case ROI:
		return export.ROI(w, r.Document(), opt.Export)
	case JSON:
		d := r.Document()
		if tolerance := opt.Export.Simplify; tolerance != nil && *tolerance > 0 {
			d = d.Simplified(*tolerance)
		}
		return result.Encode(w, d)
	case Cutout:
		width, height := r.Picture.Image.Size()
		return export.Cutout(w, r.Picture.Cutout(geom.Coverage(r.Objects, width, height)), r.Picture.Profile, r.image())
	case GeoJSON:
		return export.GeoJSON(w, r.Document(), opt.Export)
	case COCO:
		set := export.NewCOCO(w)
		return cmp.Or(set.Add(filepath.Base(r.name()), r.Document(), opt.Export), set.Close())
	case Labelme:
		return r.writeLabelme(w, opt)
	case CSV:
		d := r.Document()
		var columns export.Columns
		columns.Include(d)
		table := columns.Table(w)
		return cmp.Or(table.Add(r.name(), syntax.Stem(r.name()), d), table.Close())
	}
	return badRequest("there is no format %d", format)
}

// name is the picture's path, or a sample's file name.
func (r *Result) name() string { return strings.TrimPrefix(r.Request.Image, SamplePrefix) }

func (r *Result) writeTIFF(w io.Writer) error {
	mask := r.Mask()
	if !r.labelled() { // 0 and 255, which ImageJ takes for a binary image
		mask = &raster.Labels{W: mask.W, H: mask.H, Pix: xslices.Map(mask.Pix, func(label uint16) uint16 { return label * 255 })}
	}
	stack := export.NewLabelStack(w, export.Stack{Width: mask.W, Height: mask.H, Slices: 1, Frames: 1, Calibration: r.Picture.Calibration, Plane: r.Picture.Plane})
	return cmp.Or(stack.Add(mask), stack.Close())
}

// writeLabelme embeds a picture that labelme could not open by its path, or would not show as we do.
func (r *Result) writeLabelme(w io.Writer, opt Options) error {
	path, onDisk := filepath.Base(r.name()), r.Request.Picture == nil && folder.IsFile(r.Request.Image)
	if onDisk {
		path = pathFrom(opt.Path, r.Request.Image)
	}
	if onDisk && r.Picture.Plane == (raster.Plane{}) && folder.Sniff(r.Request.Image, labelmeShows) {
		return export.Labelme(w, r.Document(), path, nil, opt.Export)
	}
	var png bytes.Buffer
	if err := pngwrite.Picture(&png, r.Picture.Image.NRGBA()); err != nil {
		return err
	}
	return export.Labelme(w, r.Document(), path, png.Bytes(), opt.Export)
}

// labelmeShows reports whether a file that starts with head is a JPEG, a BMP or a PNG of up to 8 bits.
func labelmeShows(head []byte) bool {
	const pngDepthAt = 24
	is := func(signature string) bool { return bytes.HasPrefix(head, []byte(signature)) }
	return is("\xff\xd8\xff") || is("BM") || is("\x89PNG") && len(head) > pngDepthAt && head[pngDepthAt] <= 8
}

// pathFrom returns the way to target from the folder of the file at origin. A
// stream has no folder, so for one the way starts at the current folder.
func pathFrom(origin, target string) string {
	if strings.HasPrefix(origin, "/dev/") {
		origin = ""
	}
	to := filepath.Join(physicalFolder(target), filepath.Base(target))
	if relative, err := filepath.Rel(physicalFolder(origin), to); err == nil {
		to = relative
	}
	return filepath.ToSlash(to)
}

// physicalFolder follows links, since the system will when it meets "..".
func physicalFolder(path string) string {
	folder, _ := filepath.Abs(filepath.Dir(path))
	if physical, err := filepath.EvalSymlinks(folder); err == nil {
		return physical
	}
	return folder
}
