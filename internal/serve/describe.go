package serve

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/result"
)

type describeRequest struct {
	Objects  []result.Object `json:"objects"`
	Settings result.Settings `json:"settings"`
	// Prompts are set if one run of the command gives what the page shows.
	Prompts *struct {
		result.Prompts
		Via []result.Point `json:"via"`
	} `json:"prompts"`
	Method method `json:"method"`
}

type description struct {
	Label    int             `json:"label"`
	Centers  []result.Center `json:"centers"`
	Measures [][2]string     `json:"measures"` // names and values, to show
}

type describeAnswer struct {
	Objects   []description `json:"objects"`
	Symmetric bool          `json:"symmetric"`
	Notes     []string      `json:"notes"`
	Command   string        `json:"command"`
	Where     string        `json:"where"`
}

// describe gives the centres and measures of some objects, and the command line for the whole picture.
func (s *Server) describe(ctx context.Context, p *picture, req describeRequest) (answer describeAnswer, err error) {
	shape, err := parseShape(req.Settings.Wulff)
	if err != nil {
		return answer, err
	}
	d, notes, err := p.complete(ctx, result.Document{Wulff: result.Wulff{Spec: req.Settings.Wulff}, Settings: req.Settings, Objects: req.Objects})
	if err != nil {
		return answer, err
	}
	answer = describeAnswer{Objects: []description{}, Symmetric: shape.Symmetric(), Notes: notes, Where: p.Where}
	for _, o := range d.Objects {
		answer.Objects = append(answer.Objects, description{o.Label, o.Centers, p.measures(o)})
	}

	job := p.request()
	switch {
	case req.Prompts == nil && p.Entry != "":
		job.OutlineFile = s.folder.pathOfResult(p)
	case req.Prompts == nil:
		job.OutlineFile = p.Stem + resultExtension
		answer.Where += " It reads the JSON download, so put that there too."
	case len(req.Prompts.Via) > 0:
		if job.Shape, err = parseShape(req.Method.Wulff); err != nil {
			return answer, err
		}
		words := slices.Concat([]string{"segment", "distance"}, cmdline.Words(job), traceRequest{req.Prompts.Via, req.Method}.words(), []string{"--csv", p.outputName(".path.csv")})
		answer.Command = strings.Join(xslices.Map(words, syntax.Quote), " ")
		return answer, nil
	default:
		if job, err = p.promptRequest(req.Prompts.Prompts, req.Method); err != nil {
			return answer, err
		}
		job.Centers = pipeline.CenterOptions{Shape: &shape, Powers: d.Settings.Powers, Metric: pipeline.Metric(d.Settings.Centers)}
	}
	answer.Command = p.command(job)
	return answer, nil
}

// command is the line for a shell that writes a job's overlay and mask.
func (p *picture) command(job pipeline.Request) string {
	return cmdline.Line(job, "-o", p.outputName(overlaySuffix), "--mask", p.outputName(maskSuffix))
}

func (p *picture) outputName(suffix string) string {
	if strings.HasPrefix(p.Stem, "-") {
		return "./" + p.Stem + suffix
	}
	return p.Stem + suffix
}

func (p *picture) measures(o result.Object) [][2]string {
	area, perimeter := brief(o.Area)+" px²", brief(o.Perimeter)+" px"
	if c := p.decoded.Calibration; c.Known() && o.Calibrated != nil {
		area = fmt.Sprintf("%s %s² (%s)", brief(o.Calibrated.Area), c.Unit.Symbol(), area)
		perimeter = fmt.Sprintf("%s %s (%s)", brief(o.Calibrated.Perimeter), c.Unit.Symbol(), perimeter)
	}
	rows := [][2]string{{"area", area}, {"perimeter", perimeter}}
	for k, v := range o.Intensity {
		name := fmt.Sprintf("channel %d", k+1)
		if len(o.Intensity) == 1 {
			name = "intensity"
		} else if len(o.Intensity) == 3 && len(p.decoded.Image.Channels) == 3 {
			name = [...]string{"red", "green", "blue"}[k]
		}
		if v.Count > 0 {
			rows = append(rows, [2]string{name, fmt.Sprintf("%s ± %s (%s to %s)", brief(v.Mean), brief(v.Std), brief(v.Min), brief(v.Max))})
		}
	}
	return rows
}

// brief keeps three digits, or all those before the point.
func brief(v float64) string {
	if math.Abs(v) >= 100 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 3, 64)
}
