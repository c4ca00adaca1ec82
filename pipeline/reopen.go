package pipeline

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/folder"
	"github.com/finsler/finsler/internal/outline"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/wulff"
)

// A result file stands for its outlines, and brings back how they were made.

// Reopen returns req with its Image, if that is a result, labelme or COCO file, replaced by the
// picture that the file names and taken as the outline. The picture is looked
// for from the current folder, then from the result's.
func Reopen(req Request) (Request, error) {
	path := req.Image
	if !folder.Sniff(path, result.Is) {
		return req, nil
	}
	if req.OutlineFile != "" {
		return req, fileErrorf(path, "this is a result, which has its own outline; give the picture with --outline")
	}
	d := sniffResult(path)
	if d == nil {
		file, err := outline.Open(path, req.Read)
		if err != nil {
			return req, inFile(path, err)
		}
		if file.Result == nil || file.Result.Image.Path == "" {
			return req, fileErrorf(path, "this holds outlines, and names no picture; run segment IMAGE --outline %s", syntax.Quote(path))
		}
		d = file.Result // another program's, which is read again for the picture's size
	} else {
		req.Document = d
	}
	picture := d.Image
	req.OutlineFile = path
	var found bool
	if req.Image, found = locate(picture.Path, path); !found {
		return req, fileErrorf(path, "its picture %q is not here or beside it; run segment IMAGE --outline %s", picture.Path, syntax.Quote(path))
	}
	return req, nil
}

// locate finds a file that the result at resultPath names.
func locate(name, resultPath string) (path string, found bool) {
	if _, ok := findSample(name); ok {
		return name, true
	}
	beside := filepath.Dir(resultPath)
	for _, path := range []string{name, filepath.Join(beside, name), filepath.Join(beside, filepath.Base(name))} {
		if info, err := os.Stat(path); folder.IsFile(path) || name != "" && err == nil && info.IsDir() { // a folder of slices
			return path, true
		}
	}
	return name, false
}

// readResult takes the outline now, if it is a result. One that was made from
// this picture brings its plane and calibration.
func (in *Input) readResult() (err error) {
	req := &in.Request
	d := req.Document
	if d == nil {
		if d = sniffResult(req.OutlineFile); d == nil {
			return nil
		}
	}
	in.given = &outline.File{Path: req.OutlineFile, Objects: d.Outlines(), Width: d.Image.Width, Height: d.Image.Height, Result: d}
	if req.Picture == nil && filepath.Base(d.Image.Path) == filepath.Base(req.Image) {
		if req.Read, err = asRecorded(req.Read, d.Image); err != nil {
			return fileErrorf(req.OutlineFile, "%v", err)
		}
	}
	return nil
}

const maxResultBytes = 512 << 20

// sniffResult returns the result in the file at path, or nil if it holds no sound one.
func sniffResult(path string) *result.Document {
	if info, err := os.Stat(path); err != nil || info.Size() > maxResultBytes || !folder.Sniff(path, result.Is) {
		return nil
	}
	// Whatever is wrong is reported when the file is opened as an outline of any kind.
	data, _ := os.ReadFile(path)
	d, _ := result.Decode(path, data)
	return d
}

// asRecorded fills in what opt leaves open, so that it reads the plane of a
// result with the result's calibration.
func asRecorded(opt imagefile.Options, was result.Image) (imagefile.Options, error) {
	var errs [2]error
	if s := was.PixelSize; s != nil && !opt.PixelSize.Known() {
		opt.PixelSize = raster.Calibration{X: s.X, Y: s.Y}
		opt.PixelSize.Unit, errs[0] = raster.ParseUnit(s.Unit)
	}
	if opt.Page != 0 {
		return opt, errs[0]
	}
	if max(opt.Channel, opt.Slice, opt.Frame) == 0 && opt.Projection == raster.NoProjection {
		opt.Page = was.Page
	}
	opt.Channel, opt.Frame = cmp.Or(opt.Channel, was.Channel), cmp.Or(opt.Frame, was.Frame)
	if opt.Slice == 0 && opt.Projection == raster.NoProjection {
		opt.Slice, errs[1] = was.Slice, opt.Projection.UnmarshalText([]byte(was.Project))
	}
	return opt, cmp.Or(errs[:]...)
}

func (r *Result) restore(d *result.Document) (err error) {
	r.reused = d
	r.restorePrompts(d.Prompts)
	r.prompts, r.smooth, r.remarks = d.Prompts, cmp.Or(d.Settings.Smooth, 1), d.Notes
	r.settings = d.Settings
	for _, o := range d.Objects {
		r.attributes[o.Label] = o
	}
	var was CenterOptions
	circle := wulff.Shape{}.String()
	if r.shape, err = wulff.Parse(cmp.Or(d.Settings.Wulff, d.Wulff.Spec, circle)); err != nil {
		return err
	}
	shape, err := wulff.Parse(cmp.Or(d.Wulff.Spec, circle))
	if was.Shape = &shape; err != nil {
		return err
	}
	if len(d.Settings.Powers) > 0 {
		if was.Powers, err = syntax.ParsePowers(syntax.FormatNumbers(d.Settings.Powers...)); err != nil {
			return err
		}
	}
	was.Metric = Metric(d.Settings.Centers)
	r.defaults = was.over(r.defaults)
	return was.check()
}

// restorePrompts brings back the prompts of a reused result, so that they can be drawn.
func (in *Input) restorePrompts(record result.Prompts) {
	in.Prompt = record.Prompt()
	if record.Scribbles == "" {
		return
	}
	path, found := locate(record.Scribbles, in.Request.OutlineFile)
	if found {
		in.RecordedScribbles = path
		in.Prompt.Scribbles, _ = imagefile.ReadScribbles(path, in.Picture.Image, in.promptOptions()) // noted below
	}
	if in.Prompt.Scribbles == nil {
		in.Notes = append(in.Notes, fmt.Sprintf("the scribbles in %s can no longer be read, so figures leave them out", path))
	}
}
