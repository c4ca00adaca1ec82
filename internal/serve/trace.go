package serve

import (
	"cmp"
	"context"
	"errors"

	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/imagecost"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/result"
)

const defaultFollow = "dark"

type traceRequest struct {
	Via    []result.Point `json:"via"` // the start, any waypoints, and the end
	Method method         `json:"method"`
}

type traceAnswer struct {
	Points     []result.Point `json:"points"`
	Length     float64        `json:"length"`
	Tortuosity float64        `json:"tortuosity"`
	Width      float64        `json:"width"`
}

// tracePath runs the job of segment distance.
func tracePath(ctx context.Context, p *picture, req traceRequest) (answer traceAnswer, err error) {
	via := result.Vecs(req.Via)
	if len(via) < 2 {
		return answer, errors.New("a path needs a start and an end")
	}
	job := pipeline.DistanceRequest{
		Picture: p.decoded.Image, Stiffness: req.Method.Stiffness,
		Sources: []fastmarch.Source{{At: via[0]}}, Via: via[1 : len(via)-1], Targets: via[len(via)-1:],
	}
	if job.Follow, err = imagecost.ParseMode(cmp.Or(req.Method.Follow, defaultFollow)); err != nil {
		return answer, err
	}
	if job.Metric.Shape, err = parseShape(req.Method.Wulff); err != nil {
		return answer, err
	}
	found, err := pipeline.FindDistances(ctx, job)
	if err != nil {
		return answer, err
	}
	path := found.Paths[0]
	if len(path.Points) == 0 {
		return answer, errors.New("no path joins these points")
	}
	points := xslices.Map(result.NewPoints(path.Points), func(p result.Point) result.Point { return result.Point{result.Round(p[0]), result.Round(p[1])} })
	return traceAnswer{points, result.Round(path.Length), result.Round(path.Tortuosity), result.Round(path.Width)}, nil
}

// words are the flags of segment distance that trace the same path.
func (req traceRequest) words() []string {
	var words []string
	for k, point := range result.Vecs(req.Via) {
		flag := "--via"
		if k == 0 {
			flag = "--from"
		} else if k == len(req.Via)-1 {
			flag = "--to"
		}
		words = append(words, flag, syntax.FormatStroke(point))
	}
	words = append(words, "--follow", cmp.Or(req.Method.Follow, defaultFollow))
	if r := req.Method.Stiffness; r != nil {
		words = append(words, "--stiffness", syntax.FormatNumbers(*r))
	}
	return words
}
