package contour

import (
	"context"
	"slices"

	"github.com/finsler/finsler/raster"
)

// Session keeps an outline, and takes one more mark or an undo. Giving the same
// marks to [Segment] gives the same result. It serves one goroutine at a time.
type Session struct {
	picture *raster.Image
	prompt  Prompt
	options Options
	results []*Result
}

// NewSession outlines what the prompt points at, as [Segment] does.
func NewSession(ctx context.Context, picture *raster.Image, prompt Prompt, options Options) (*Session, error) {
	result, err := Segment(ctx, picture, prompt, options)
	if err != nil {
		return nil, err
	}
	return &Session{picture: picture, prompt: prompt, options: options, results: []*Result{result}}, nil
}

// Add corrects the outline by one more mark. After an error the session is as it was.
func (s *Session) Add(ctx context.Context, mark Mark) error {
	prompt := s.prompt
	prompt.Marks = append(slices.Clone(prompt.Marks), mark)
	result, err := Segment(ctx, s.picture, prompt, s.options)
	if err == nil {
		s.prompt, s.results = prompt, append(s.results, result)
	}
	return err
}

// Undo takes back the last [Session.Add], and reports whether there was one.
func (s *Session) Undo() bool {
	if len(s.results) == 1 {
		return false
	}
	s.results, s.prompt.Marks = s.results[:len(s.results)-1], s.prompt.Marks[:len(s.prompt.Marks)-1]
	return true
}

// Objects returns the present outlines, which the caller must not change.
func (s *Session) Objects() []Object { return s.Result().Objects }

// Notes returns what the user should know about the present outlines.
func (s *Session) Notes() []string { return s.Result().Notes }

// Result returns the present outlines with their mask.
func (s *Session) Result() *Result { return s.results[len(s.results)-1] }

// unordered files the marks under Foreground and Background.
func (p Prompt) unordered() Prompt {
	for _, mark := range p.Marks {
		if mark.Background {
			p.Background = append(slices.Clip(p.Background), mark.Points)
		} else {
			p.Foreground = append(slices.Clip(p.Foreground), mark.Points)
		}
	}
	return p
}
