package serve

// One object's outline, from its prompts. The requests are whole, so any can be
// answered afresh; the sessions only make the usual one, a further mark, quick.

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"slices"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/result"
)

// mostSessions is how many of a picture's objects keep their state.
const mostSessions = 4

// A method is what one outline or path is found under.
type method struct {
	Wulff  string  `json:"wulff"`
	Smooth float64 `json:"smooth"`
	// Channel is only a record: the request goes to that channel's picture.
	Channel   int      `json:"channel"`
	Follow    string   `json:"follow"`
	Stiffness *float64 `json:"stiffness"`
}

// promptRequest is the job of the command for these prompts. It leaves out those that no flag takes.
func (p *picture) promptRequest(prompts result.Prompts, m method) (req pipeline.Request, err error) {
	prompts.Marks = prompts.OrderedMarks()
	switch {
	case slices.ContainsFunc(prompts.Marks, func(m result.Mark) bool { return len(m.Points) == 0 }):
		return req, errors.New("a stroke has no points")
	case len(prompts.Box) != 0 && len(prompts.Box) != 4:
		return req, errors.New("a box has 4 numbers")
	case prompts.Scribbles != "" || prompts.Outline != "":
		return req, errors.New("the page reads no file that a prompt names")
	}
	prompt := prompts.Prompt()
	req = p.request()
	req.Marks, req.Box, req.Through, req.Seeds, req.All = prompt.Marks, prompt.Box, prompt.Through, prompt.Seeds, prompts.All
	if req.Shape, err = parseShape(m.Wulff); err != nil {
		return req, err
	}
	req.Smooth, err = parseSmooth(m.Smooth)
	return req, err
}

type outlineRequest struct {
	Prompts result.Prompts  `json:"prompts"`
	Method  method          `json:"method"`
	Avoid   [][]result.Ring `json:"avoid"`
	// Before is the outline on the page, which the last mark is to correct.
	Before []result.Ring `json:"before"`
}

type labelledRings struct {
	Label int           `json:"label"`
	Rings []result.Ring `json:"rings"`
}

type outlinesAnswer struct {
	Objects []labelledRings `json:"objects"`
	Notes   []string        `json:"notes"`
	// Restarted tells that the other prompts did not give Before, as when another
	// version made it, so that the last mark was applied to Before itself.
	Restarted bool `json:"restarted,omitempty"`
}

func newOutlinesAnswer(objects []geom.Object, notes []string) outlinesAnswer {
	answer := outlinesAnswer{Objects: []labelledRings{}, Notes: notes}
	for _, o := range objects {
		answer.Objects = append(answer.Objects, labelledRings{o.Label, result.NewRings(o.Rings)})
	}
	return answer
}

func findOutlines(ctx context.Context, p *picture, req outlineRequest) (outlinesAnswer, error) {
	job, err := p.promptRequest(req.Prompts, req.Method)
	if err != nil {
		return outlinesAnswer{}, err
	}
	options := contour.Options{Shape: job.Shape, Smooth: job.Smooth}
	if job.All {
		found, err := pipeline.Run(ctx, job)
		if err != nil {
			return outlinesAnswer{}, err
		}
		return newOutlinesAnswer(found.Objects, found.Document().Notes), nil
	}
	for _, rings := range append(req.Avoid, req.Before, req.Prompts.Start) {
		if err := checkRings(rings); err != nil && len(rings) > 0 {
			return outlinesAnswer{}, err
		}
	}
	prompt := req.Prompts.Prompt()
	prompt.Foreground, prompt.Background, prompt.Marks = nil, nil, job.Marks
	prompt.Avoid = xslices.Map(req.Avoid, func(rings []result.Ring) geom.Object { return geom.Object{Label: 1, Rings: result.ContourRings(rings)} })

	restarted := false
	if n := len(prompt.Marks); n > 0 && len(req.Before) > 0 {
		before, earlier := result.ContourRings(req.Before), prompt
		earlier.Marks = prompt.Marks[:n-1]
		s, err := p.session(ctx, earlier, options)
		if restarted = err != nil || len(s.Objects()) != 1 || !reflect.DeepEqual(s.Objects()[0].Rings, before); restarted {
			prompt = contour.Prompt{Outline: before, Marks: prompt.Marks[n-1:], Avoid: prompt.Avoid}
		}
	}
	s, err := p.session(ctx, prompt, options)
	if err != nil {
		return outlinesAnswer{}, err
	}
	answer := newOutlinesAnswer(s.Objects(), s.Notes())
	answer.Restarted = restarted
	return answer, nil
}

// checkRings refuses what a result file could not hold.
func checkRings(rings []result.Ring) error {
	return (&result.Document{Objects: []result.Object{{Label: 1, Rings: rings}}}).Check()
}

type keptSession struct {
	*contour.Session
	key   string // of its prompts, marks aside, and its options
	marks []contour.Mark
	fixed int // how many of the marks it began with, which cannot be undone
}

// sessions are those used last, the newest first. Only the jobs lane touches them.
type sessions []*keptSession

func (k *keptSession) shared(marks []contour.Mark) (n int) {
	for n < min(len(marks), len(k.marks)) && marks[n].Background == k.marks[n].Background && slices.Equal(marks[n].Points, k.marks[n].Points) {
		n++
	}
	return n
}

// session returns a session in the state that the prompt gives, by way of a kept one if it can.
func (p *picture) session(ctx context.Context, prompt contour.Prompt, options contour.Options) (*contour.Session, error) {
	marks := prompt.Marks
	prompt.Marks = nil
	content, err := json.Marshal(struct {
		contour.Prompt
		Shape  string
		Smooth float64
	}{prompt, options.Shape.String(), options.Smooth})
	if err != nil {
		return nil, err
	}
	kept := &keptSession{key: digest(content)}
	if k := slices.IndexFunc(p.sessions, func(s *keptSession) bool { return s.key == kept.key && s.shared(marks) >= s.fixed }); k >= 0 {
		kept = p.sessions[k]
		p.sessions = slices.Delete(p.sessions, k, k+1)
	} else {
		// With no other prompt, it takes a mark on the object to say which is meant.
		if prompt.Box == nil && len(prompt.Through)+len(prompt.Seeds)+len(prompt.Init)+len(prompt.Outline) == 0 {
			kept.fixed = max(1+slices.IndexFunc(marks, func(m contour.Mark) bool { return !m.Background }), min(len(marks), 1))
			if len(marks) == 0 {
				kept.key = "" // marks do not correct the automatic outline, but replace it
			}
		}
		kept.marks = slices.Clone(marks[:kept.fixed])
		prompt.Marks = slices.Clone(kept.marks)
		if kept.Session, err = contour.NewSession(ctx, p.decoded.Image, prompt, options); err != nil {
			return nil, err
		}
	}
	p.sessions = slices.Insert(p.sessions[:min(len(p.sessions), mostSessions-1)], 0, kept)
	for n := kept.shared(marks); len(kept.marks) > n; kept.marks = kept.marks[:len(kept.marks)-1] {
		kept.Undo()
	}
	for _, mark := range marks[len(kept.marks):] {
		if err := kept.Add(ctx, mark); err != nil {
			return nil, err
		}
		kept.marks = append(kept.marks, mark)
	}
	return kept.Session, nil
}
