package contour

import (
	"context"
	"slices"

	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/contour/internal/prompt"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// Session keeps an outline and the picture's reduced copies, and takes one more
// mark or an undo. Giving the same marks to [Segment] gives the same result.
// It serves one goroutine at a time.
type Session struct {
	task     task
	outliner *prompt.Outliner
	prompt   Prompt
	pins     marks.Pins // but for the strokes
	// history has the state after the prompt, and after each mark since.
	history []state
}

// state is never changed once it is made, so undoing only drops the last.
type state struct {
	objects []Object
	strokes marks.Strokes
	// seedNotes are about the seeds, and notes about everything.
	seedNotes, notes []string
}

// NewSession outlines what the prompt points at, as [Segment] does.
func NewSession(ctx context.Context, picture *raster.Image, p Prompt, options Options) (*Session, error) {
	t, err := newTask(ctx, picture, p, options)
	if err != nil {
		return nil, err
	}
	s := &Session{task: *t, outliner: t.outliner(), prompt: p, pins: marks.Pins{Alpha: picture.Alpha}.Avoiding(p.Avoid...)}
	s.outliner.MayRemove = len(p.Outline) > 0
	var strokes marks.Strokes
	if p.Scribbles != nil {
		object, background := marks.Scribbles(p.Scribbles)
		strokes = append(strokes, object, background)
	}
	for _, mark := range p.marks() {
		strokes = append(strokes, marks.Line(mark.Points, !mark.Background, t.bounds))
	}
	if err := s.advance(ctx, state{}, slices.DeleteFunc(strokes, marks.Stroke.Empty)); err != nil {
		return nil, err
	}
	return s, nil
}

// Add corrects the outline by one more mark. After an error the session is as it was.
func (s *Session) Add(ctx context.Context, mark Mark) error {
	if err := mark.check(s.task.bounds.Dx(), s.task.bounds.Dy()); err != nil {
		return err
	}
	strokes := slices.Clip(s.last().strokes)
	if len(mark.Points) > 0 {
		strokes = append(strokes, marks.Line(mark.Points, !mark.Background, s.task.bounds))
	}
	return s.advance(ctx, s.last(), strokes)
}

// advance adds the state for the strokes to the history, going on from an earlier one if it can.
func (s *Session) advance(ctx context.Context, from state, strokes marks.Strokes) (err error) {
	if first := s.firstMarks(strokes); from.objects == nil || len(from.strokes) < first {
		from, err = s.first(ctx, strokes[:first])
	}
	for err == nil && len(from.strokes) < len(strokes) {
		from, err = s.correct(ctx, from, strokes[len(from.strokes)])
	}
	if err == nil {
		from.notes, err = s.review(from)
	}
	if err == nil {
		s.history = append(s.history, from)
	}
	return err
}

// Undo takes back the last [Session.Add], and reports whether there was one.
func (s *Session) Undo() bool {
	if len(s.history) == 1 {
		return false
	}
	s.history = s.history[:len(s.history)-1]
	return true
}

func (s *Session) last() state { return s.history[len(s.history)-1] }

// Objects returns the present outlines, which the caller must not change.
func (s *Session) Objects() []Object { return s.last().objects }

// Notes returns what the user should know about the present outlines.
func (s *Session) Notes() []string { return s.last().notes }

// Result returns the present outlines with their mask, which is as large as the picture.
func (s *Session) Result() *Result {
	return &Result{Mask: geom.Fill(s.Objects(), s.task.bounds.Dx(), s.task.bounds.Dy()), Objects: s.Objects(), Notes: s.Notes()}
}
