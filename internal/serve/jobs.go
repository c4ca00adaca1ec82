package serve

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/result"
)

const (
	// rimPoints is enough for a shape drawn a few hundred pixels wide.
	rimPoints = 180

	overlaySuffix = ".overlay.png"
	maskSuffix    = ".mask.png"
)

// outlineWords are the words of the command that decide a request's outline.
func outlineWords(r pipeline.Request) []string {
	r.Centers = pipeline.CenterOptions{}
	return cmdline.Words(r)
}

// solve returns the task's result, and segments only if the outline can differ
// from the picture's last.
func (t task) solve(ctx context.Context) (*pipeline.Result, error) {
	found := t.picture.solved.Load()
	if found != nil && slices.Equal(cmdline.Words(found.Request), cmdline.Words(t.Request)) {
		return found, nil
	}
	var err error
	if found == nil || !slices.Equal(outlineWords(found.Request), outlineWords(t.Request)) {
		if found, err = pipeline.Run(ctx, t.Request); err != nil {
			return nil, err
		}
	}
	if found, err = found.WithCenters(ctx, t.Centers); err != nil {
		return nil, err
	}
	t.picture.solved.Store(found)
	return found, nil
}

type outlineAnswer struct {
	Objects   []result.Object `json:"objects"`
	Symmetric bool            `json:"symmetric"`
	Notes     []string        `json:"notes"`
	Command   string          `json:"command,omitempty"`
}

func (t task) describe(found *pipeline.Result) outlineAnswer {
	return outlineAnswer{Objects: found.Document().Objects, Symmetric: t.Shape.Symmetric(), Notes: found.Notes}
}

func segment(ctx context.Context, t task) (outlineAnswer, error) {
	found, err := t.solve(ctx)
	if err != nil {
		return outlineAnswer{}, err
	}
	answer := t.describe(found)
	answer.Command = t.picture.command(t.Request)
	return answer, nil
}

// moveCenters finds the centres of the picture's last outline, while the shape
// or p is being dragged.
func moveCenters(ctx context.Context, t task) (outlineAnswer, error) {
	last := t.picture.solved.Load()
	if last == nil {
		return outlineAnswer{}, errors.New("there is no outline yet; mark an object first")
	}
	moved, err := last.WithCenters(ctx, t.Centers)
	if err != nil {
		return outlineAnswer{}, err
	}
	return t.describe(moved), nil
}

// A laidWire holds the geodesics from the last boundary click of a request.
type laidWire struct {
	words []string
	*contour.Wire
}

type wireAnswer struct {
	Points []result.Point `json:"points"`
}

func wire(ctx context.Context, t task) (wireAnswer, error) {
	laid, words := t.picture.wire.Load(), outlineWords(t.Request)
	if laid == nil || !slices.Equal(laid.words, words) {
		w, err := contour.NewWire(ctx, t.picture.decoded.Image, t.Through, contour.Options{Shape: t.Shape, Smooth: t.Smooth})
		if err != nil {
			return wireAnswer{}, err
		}
		laid = &laidWire{words, w}
		t.picture.wire.Store(laid)
	}
	points, err := laid.To(t.to)
	return wireAnswer{result.NewPoints(points)}, err
}

type shapeAnswer struct {
	Rim       []result.Point `json:"rim"`
	Symmetric bool           `json:"symmetric"`
}

func shape(w http.ResponseWriter, r *http.Request) error {
	req, err := readRequest(w, r)
	if err != nil {
		return err
	}
	s, err := parseShape(req.Wulff)
	if err != nil {
		return err
	}
	return sendJSON(w, shapeAnswer{result.NewPoints(s.Boundary(rimPoints)), s.Symmetric()})
}

// A downloadKind is one of the page's download buttons.
type downloadKind struct {
	Name   string `json:"format"`
	Label  string `json:"label"`
	About  string `json:"about"`
	Suffix string `json:"suffix"` // follows the picture's stem

	format pipeline.Format
}

var downloadKinds = []downloadKind{
	{"overlay", "Overlay", "The figure, as PNG (-o)", overlaySuffix, pipeline.Overlay},
	{"svg", "SVG", "The figure, with a vector outline (-o FILE.svg)", ".overlay.svg", pipeline.OverlaySVG},
	{"mask", "Mask", "One channel: 0 and 255, or a label for each object (--mask)", maskSuffix, pipeline.Mask},
	{"cutout", "Cut-out", "The object on a transparent ground (--cutout)", ".cutout.png", pipeline.Cutout},
	{"json", "JSON", "Outlines, centres, prompts and settings (--json)", ".json", pipeline.JSON},
	{"geojson", "GeoJSON", "For QuPath (--geojson)", ".geojson", pipeline.GeoJSON},
	{"coco", "COCO", "COCO annotations (--coco)", ".coco.json", pipeline.COCO},
	{"labelme", "labelme", "For labelme, with the picture inside (--labelme)", ".labelme.json", pipeline.Labelme},
	{"tiff", "TIFF", "The mask, with the calibration (--mask FILE.tif)", ".mask.tif", pipeline.MaskTIFF},
	{"roi", "ImageJ ROIs", "For ImageJ's ROI Manager (--roi)", ".RoiSet.zip", pipeline.ROISet},
	{"csv", "CSV", "A row of measurements for each object (--csv)", ".csv", pipeline.CSV},
}

func findKind(kinds []downloadKind, r *http.Request) (downloadKind, error) {
	k := slices.IndexFunc(kinds, func(kind downloadKind) bool { return kind.Name == r.PathValue("format") })
	if k < 0 {
		return downloadKind{}, refusal{http.StatusNotFound, "there is no such download"}
	}
	return kinds[k], nil
}

// download takes the whole request again, so that it does not depend on what
// the server still holds.
func download(r *http.Request, t task) (reply, error) {
	kind, err := findKind(downloadKinds, r)
	if err != nil {
		return reply{}, err
	}
	found, err := t.solve(r.Context())
	if err != nil {
		return reply{}, err
	}
	return kind.write(r.Context(), found)
}

func (kind downloadKind) write(ctx context.Context, found *pipeline.Result) (reply, error) {
	var file bytes.Buffer
	err := found.Write(ctx, &file, kind.format, pipeline.Options{})
	return reply{"application/octet-stream", file.Bytes()}, err
}
