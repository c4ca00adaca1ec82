package pipeline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/folder"
	"github.com/finsler/finsler/internal/outline"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/pointfile"
	"github.com/finsler/finsler/raster"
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

	given *outline.File // OutlineFile
}

// Load reads a request's files.
func Load(req Request) (*Input, error) {
	if err := req.Check(); err != nil {
		return nil, err
	}
	in := &Input{Request: req, Picture: req.Picture, Prompt: contour.Prompt{
		Marks: req.Marks, Box: req.Box, Through: req.Through,
	}}
	// These two come first, since they may choose the picture's plane.
	seeds, err := in.readSeeds()
	if err = cmp.Or(err, in.readResult()); err != nil {
		return nil, err
	}
	var scribbles *imagefile.Scribbles
	var errs [2]error
	parallel.Do(func() {
		if req.Picture == nil {
			in.Picture, errs[0] = Open(req.Image, in.Request.Read)
		}
	}, func() {
		if req.ScribblesFile != "" {
			scribbles, errs[1] = imagefile.OpenScribbles(req.ScribblesFile, in.promptOptions())
		}
	})
	if err := cmp.Or(errs[0], inFile(req.ScribblesFile, errs[1])); err != nil {
		return nil, err
	}
	in.Notes = slices.Clone(in.Picture.Notes)
	if scribbles != nil {
		in.Prompt.Scribbles, errs[1] = scribbles.Labels(in.Picture.Image)
	}
	if req.OutlineFile != "" && in.given == nil {
		in.given, err = in.openOutline(req.OutlineFile)
	}
	if err := cmp.Or(inFile(req.ScribblesFile, errs[1]), err, in.setSeeds(seeds), in.setInit()); err != nil {
		return nil, err
	}
	return in, nil
}

// promptOptions leave out the plane, which is the picture's alone.
func (in *Input) promptOptions() imagefile.Options {
	return imagefile.Options{MaxPixels: in.Request.Read.MaxPixels}
}

// readSeeds reads the file of seeds, if there is one. Its first row picks the plane, unless the request does.
func (in *Input) readSeeds() (*pointfile.Table, error) {
	req := &in.Request
	if req.SeedsFile == "" {
		return nil, nil
	}
	seeds, err := pointfile.Read(req.SeedsFile)
	if err != nil {
		return nil, inFile(req.SeedsFile, err)
	}
	if opt := &req.Read; seeds.HasPlanes() && req.Picture == nil && max(opt.Page, opt.Slice, opt.Frame) == 0 && folder.IsFile(req.Image) {
		// A picture that cannot be read is reported when it is opened.
		if info, err := imagefile.Stat(req.Image, *opt); err == nil {
			plane := seeds.FirstPlane(info.Slices, info.Frames)
			if opt.Frame = plane.Frame; opt.Projection == raster.NoProjection {
				opt.Slice = plane.Slice
			}
		}
	}
	return &seeds, nil
}

func (in *Input) setSeeds(table *pointfile.Table) error {
	if in.Prompt.Seeds = in.Request.Seeds; table == nil {
		return nil
	}
	seeds, err := in.inPixels(*table)
	in.Prompt.Seeds, in.Notes = slices.Concat(in.Request.Seeds, seeds.Points), append(in.Notes, seeds.Notes...)
	return inFile(in.Request.SeedsFile, err)
}

// inPixels returns those of a table's points that are on the picture's plane, in pixels.
func (in *Input) inPixels(table pointfile.Table) (pointfile.Table, error) {
	w, h := in.Picture.Image.Size()
	return table.OnPicture(w, h, in.Picture.Calibration, in.Picture.Plane)
}

// openOutline reads what a file holds for this picture and plane.
func (in *Input) openOutline(path string) (*outline.File, error) {
	file, err := outline.OpenFor(path, in.Request.Read, in.image())
	if err == nil && file.Table != nil {
		*file.Table, err = in.inPixels(*file.Table)
		file.Notes = file.Table.Notes
	}
	return file, inFile(path, err)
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

func (in *Input) setInit() error {
	if points := in.Request.Init; len(points) > 0 {
		ring, err := outline.Join(points)
		if err != nil {
			return badRequest("--init: %v", err)
		}
		in.Prompt.Init = []geom.Ring{ring}
	}
	if in.Request.InitFile == "" {
		return nil
	}
	rough, err := in.openOutline(in.Request.InitFile)
	if err != nil {
		return err
	}
	if err := rough.CheckObjects(); err != nil {
		return inFile(rough.Path, err)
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
