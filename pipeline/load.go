package pipeline

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/folder"
	"github.com/finsler/finsler/internal/outline"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pointfile"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/samples"
)

// SamplePrefix stands before a sample's name to mean the embedded photograph.
const SamplePrefix = "sample:"

// Input is a request with its files read.
type Input struct {
	Request Request
	Picture *imagefile.Picture
	Prompt  contour.Prompt
	Notes   []string // what the user should know

	// RecordedScribbles is the file of marks that a reused result names, which is an input too.
	RecordedScribbles string

	onDisk bool          // whether Request.Image leads another program to the picture
	given  *outline.File // OutlineFile
}

// Load reads a request's files side by side.
func Load(req Request) (*Input, error) {
	if err := req.Check(); err != nil {
		return nil, err
	}
	in := &Input{Request: req, Picture: req.Picture, Prompt: contour.Prompt{
		Foreground: req.Foreground, Background: req.Background, Marks: req.Marks, Box: req.Box, Through: req.Through,
	}}
	var rough *outline.File
	var seeds pointfile.Table
	var marks *imagefile.Scribbles
	var errs [5]error
	parallel.Do(func() {
		if req.Picture == nil {
			in.Picture, errs[0] = Open(req.Image, req.Read)
			in.onDisk = folder.IsFile(req.Image) && req.Read.Page <= 1
		}
	}, func() {
		if req.InitFile != "" {
			rough, errs[1] = outline.Open(req.InitFile, req.Read)
		}
		if d := req.Document; d != nil {
			in.given = &outline.File{Path: req.OutlineFile, Objects: d.Outlines(), Width: d.Image.Width, Height: d.Image.Height, Result: d}
		} else if req.OutlineFile != "" {
			in.given, errs[2] = outline.Open(req.OutlineFile, req.Read)
		}
		if req.SeedsFile != "" {
			seeds, errs[3] = pointfile.Read(req.SeedsFile)
		}
		if req.ScribblesFile != "" {
			marks, errs[4] = imagefile.OpenScribbles(req.ScribblesFile, in.promptOptions())
		}
	})
	if err := cmp.Or(errs[0], inFile(req.InitFile, errs[1]), inFile(req.OutlineFile, errs[2]), inFile(req.SeedsFile, errs[3]), inFile(req.ScribblesFile, errs[4])); err != nil {
		return nil, err
	}
	in.Notes = slices.Concat(in.Picture.Notes, seeds.Notes)
	in.Prompt.Seeds = slices.Concat(req.Seeds, seeds.Points)
	var err error
	if marks != nil {
		in.Prompt.Scribbles, err = marks.Labels(in.Picture.Image)
	}
	if err = cmp.Or(inFile(req.ScribblesFile, err), in.setInit(rough)); err != nil {
		return nil, err
	}
	return in, nil
}

// promptOptions leave out the page, which is the picture's alone.
func (in *Input) promptOptions() imagefile.Options {
	return imagefile.Options{MaxPixels: in.Request.Read.MaxPixels}
}

// Open reads the picture at path, or a built-in photograph such as "sample:coins".
func Open(path string, opt imagefile.Options) (picture *imagefile.Picture, err error) {
	if sample, ok := findSample(path); ok {
		picture, err = imagefile.Decode(path, sample.Bytes(), opt)
	} else {
		picture, err = imagefile.Read(path, opt)
	}
	return picture, inFile(path, err)
}

func findSample(path string) (samples.Sample, bool) {
	name, ok := strings.CutPrefix(path, SamplePrefix)
	if !ok || folder.IsFile(path) {
		return samples.Sample{}, false
	}
	return samples.Find(name)
}

func (in *Input) setInit(rough *outline.File) error {
	if points := in.Request.Init; len(points) > 0 {
		ring, err := outline.Join(points)
		if err != nil {
			return badRequest("--init: %v", err)
		}
		in.Prompt.Init = []geom.Ring{ring}
	}
	if rough == nil {
		return nil
	}
	objects, err := in.outlinesOf(rough)
	for _, o := range objects {
		in.Prompt.Init = append(in.Prompt.Init, o.Rings...)
	}
	return err
}

func (in *Input) outlinesOf(file *outline.File) ([]geom.Object, error) {
	in.Notes = append(in.Notes, file.Notes...)
	if err := file.CheckSize(in.Picture.Image.Size()); err != nil {
		return nil, inFile(file.Path, err)
	}
	objects, err := file.Outlines()
	return objects, inFile(file.Path, err)
}

// Reopen returns req with its Image, if that is a result file, replaced by the
// picture that the result names and taken as the outline. The picture is looked
// for from the current folder, then from the result's.
func Reopen(req Request) (Request, error) {
	path := req.Image
	if !folder.Sniff(path, result.Is) {
		return req, nil
	}
	if req.OutlineFile != "" {
		return req, fileErrorf(path, "this is a result, which has its own outline; give the picture with --outline")
	}
	file, err := outline.Open(path, req.Read)
	if err != nil {
		return req, inFile(path, err)
	}
	picture := file.Result.Image
	req.OutlineFile, req.Read.Page = path, cmp.Or(req.Read.Page, picture.Page)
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
		if folder.IsFile(path) {
			return path, true
		}
	}
	return name, false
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
