package serve

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"golang.org/x/sync/semaphore"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/wulff"
)

// mostPowers bounds the centres that one request asks for.
const mostPowers = 8

// A request is the page's state. It can name no file.
type request struct {
	Picture      string           `json:"picture"`
	Foreground   [][]result.Point `json:"foreground"`
	Background   [][]result.Point `json:"background"`
	Box          *[2]result.Point `json:"box"`
	Through      []result.Point   `json:"through"`
	Seeds        []result.Point   `json:"seeds"`
	Wulff        string           `json:"wulff"`
	Smooth       float64          `json:"smooth"`
	Powers       []float64        `json:"powers"`
	ImageCenters bool             `json:"imageCenters"`
	// To is where the pointer is, for a wire.
	To result.Point `json:"to"`
}

func readRequest(w http.ResponseWriter, r *http.Request) (request, error) {
	var req request
	body, err := readBody(w, r, mostRequestBytes)
	if err == nil {
		decoder := json.NewDecoder(bytes.NewReader(body))
		decoder.DisallowUnknownFields()
		err = decoder.Decode(&req)
	}
	if err != nil {
		return req, refusal{http.StatusBadRequest, "the request cannot be read (" + err.Error() + "); reload the page"}
	}
	return req, nil
}

// shape never reads a file, as --wulff FILE.csv would.
func (r request) shape() (wulff.Shape, error) {
	return wulff.Parse(cmp.Or(r.Wulff, wulff.Shape{}.String()))
}

// A task is a request as a job on a picture that the server holds.
type task struct {
	pipeline.Request
	picture *picture
	to      r2.Vec
}

func (r request) task(p *picture) (t task, err error) {
	t = task{picture: p, to: r2.Vec{X: r.To[0], Y: r.To[1]}, Request: pipeline.Request{
		Image: p.Name, Read: p.read, Picture: p.decoded,
		Marks:   result.Prompts{Marks: result.Prompts{Foreground: r.Foreground, Background: r.Background}.OrderedMarks()}.Prompt().Marks,
		Through: result.Vecs(r.Through), Seeds: result.Vecs(r.Seeds),
		Centers: pipeline.CenterOptions{Powers: pipeline.DefaultPowers(), Metric: pipeline.Flat},
	}}
	if slices.ContainsFunc(t.Marks, func(m contour.Mark) bool { return len(m.Points) == 0 }) {
		return t, errors.New("a stroke has no points")
	}
	if r.Box != nil {
		corners := result.Vecs(r.Box[:])
		t.Box = &r2.Box{Min: corners[0], Max: corners[1]}
	}
	if r.ImageCenters {
		t.Centers.Metric = pipeline.OnImage
	}
	if t.Shape, err = r.shape(); err != nil {
		return t, err
	}
	t.Centers.Shape = &t.Shape
	// The numbers pass through the command's own parsers, to meet its limits.
	if r.Smooth != 0 && r.Smooth != 1 {
		if t.Smooth, err = syntax.ParsePositive(syntax.FormatNumbers(r.Smooth)); err != nil {
			return t, fmt.Errorf("smooth: %w", err)
		}
	}
	if len(r.Powers) > mostPowers {
		return t, fmt.Errorf("the page takes at most %d powers; for more, use the command line", mostPowers)
	}
	if len(r.Powers) > 0 {
		t.Centers.Powers, err = syntax.ParsePowers(syntax.FormatNumbers(r.Powers...))
	}
	return t, err
}

// A reply is a finished answer.
type reply struct {
	contentType string
	body        []byte
}

// A work does a task. It stops when the request's context ends, as it does once
// the page has aborted the request for a newer one.
type work func(*http.Request, task) (reply, error)

// inLane reads a request, and does its work when the lane is free.
func (s *Server) inLane(lane *semaphore.Weighted, do work) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		req, err := readRequest(w, r)
		if err != nil {
			return err
		}
		p, err := s.picture(req.Picture)
		if err != nil {
			return err
		}
		t, err := req.task(p)
		if err != nil {
			return err
		}
		answer, err := holding(r.Context(), lane, func() (reply, error) { return do(r, t) })
		if err != nil {
			return err
		}
		return send(w, answer.contentType, answer.body)
	}
}

// holding waits for the lane, and holds it during do.
func holding[T any](ctx context.Context, lane *semaphore.Weighted, do func() (T, error)) (T, error) {
	if err := lane.Acquire(ctx, 1); err != nil {
		var none T
		return none, err
	}
	defer lane.Release(1)
	return do()
}

// answering makes a work of a function whose answer is JSON.
func answering[T any](do func(context.Context, task) (T, error)) work {
	return func(r *http.Request, t task) (reply, error) {
		answer, err := do(r.Context(), t)
		if err != nil {
			return reply{}, err
		}
		body, err := json.Marshal(answer)
		return reply{"application/json", body}, err
	}
}
