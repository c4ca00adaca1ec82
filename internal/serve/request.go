package serve

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"golang.org/x/sync/semaphore"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/wulff"
)

// mostPowers bounds the centres that one request asks for.
const mostPowers = 8

// A request is a picture's prompts and settings. It can name no file.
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
	return readJSON[request](w, r, mostRequestBytes)
}

func readJSON[T any](w http.ResponseWriter, r *http.Request, limit int64) (req T, err error) {
	body, err := readBody(w, r, limit)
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

// parseShape never reads a file, as --wulff FILE.csv would.
func parseShape(spec string) (wulff.Shape, error) {
	return wulff.Parse(cmp.Or(spec, wulff.Shape{}.String()))
}

// parseSmooth and parsePowers pass through the command's own parsers, to meet its limits.
func parseSmooth(smooth float64) (float64, error) {
	if smooth == 0 || smooth == 1 {
		return 0, nil
	}
	smooth, err := syntax.ParsePositive(syntax.FormatNumbers(smooth))
	if err != nil {
		return 0, fmt.Errorf("smooth: %w", err)
	}
	return smooth, nil
}

func parsePowers(powers []float64) ([]float64, error) {
	if len(powers) > mostPowers {
		return nil, fmt.Errorf("the page takes at most %d powers; for more, use the command line", mostPowers)
	}
	if len(powers) == 0 {
		return pipeline.DefaultPowers(), nil
	}
	return syntax.ParsePowers(syntax.FormatNumbers(powers...))
}

// A task is a request as a job on a picture that the server holds.
type task struct {
	pipeline.Request
	picture *picture
	to      r2.Vec
}

func (r request) task(p *picture) (t task, err error) {
	prompts := result.Prompts{Foreground: r.Foreground, Background: r.Background, Through: r.Through, Seeds: r.Seeds}
	if b := r.Box; b != nil {
		prompts.Box = []float64{b[0][0], b[0][1], b[1][0], b[1][1]}
	}
	t = task{picture: p, to: r2.Vec{X: r.To[0], Y: r.To[1]}}
	if t.Request, err = p.promptRequest(prompts, method{Wulff: r.Wulff, Smooth: r.Smooth}); err != nil {
		return t, err
	}
	t.Centers = pipeline.CenterOptions{Shape: &t.Shape, Metric: pipeline.Flat}
	if r.ImageCenters {
		t.Centers.Metric = pipeline.OnImage
	}
	t.Centers.Powers, err = parsePowers(r.Powers)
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

// onPicture answers a request about the picture in its path, when the lane is free.
func onPicture[Q, A any](s *Server, lane *semaphore.Weighted, do func(context.Context, *picture, Q) (A, error)) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		req, err := readJSON[Q](w, r, mostResultBytes)
		if err != nil {
			return err
		}
		p, err := s.picture(r.PathValue("id"))
		if err != nil {
			return err
		}
		answer, err := holding(r.Context(), lane, func() (A, error) { return do(r.Context(), p, req) })
		if err != nil {
			return err
		}
		return sendJSON(w, answer)
	}
}
