package serve

// The page holds a picture's outlines, prompts and settings. Centres and measures
// are worked out here, by the same job as segment IMAGE --outline RESULT.

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/finsler/finsler/internal/outline"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/result"
)

// adopt takes the page's document as a finished job.
func (p *picture) adopt(ctx context.Context, d result.Document) (*pipeline.Result, error) {
	if _, err := parsePowers(d.Settings.Powers); err != nil {
		return nil, err
	}
	if err := d.Check(); err != nil {
		return nil, err
	}
	d.Prompts = recorded(d.Prompts)
	// The job would read this file, to draw it.
	d.Prompts.Scribbles = ""
	req := p.request()
	req.Document, req.OutlineFile = &d, p.Stem+resultExtension
	return pipeline.Run(ctx, req)
}

// recorded returns prompts as the command writes them, with the marks also listed by kind.
func recorded(p result.Prompts) result.Prompts {
	byKind := result.NewPrompts(p.Prompt())
	p.Foreground, p.Background = byKind.Foreground, byKind.Background
	return p
}

// ordered returns prompts as the page holds them, with the marks in one list.
func ordered(p result.Prompts) result.Prompts {
	p.Marks, p.Foreground, p.Background = p.OrderedMarks(), nil, nil
	return p
}

// measuredObjects holds the centres and measures of the outlines that were seen
// last, so that saving a change to one object does not work them out for all.
type measuredObjects struct {
	mu    sync.Mutex
	byKey map[string]result.Object
}

// spareMeasured is how many outlines are remembered beyond twice those in use.
const spareMeasured = 256

// complete returns the page's document with all that a result file has, and notes on the centres.
func (p *picture) complete(ctx context.Context, d result.Document) (*result.Document, []string, error) {
	if err := d.Check(); err != nil {
		return nil, nil, err
	}
	keys, objects := make([]string, len(d.Objects)), make([]result.Object, len(d.Objects))
	missing := d
	missing.Objects = []result.Object{}
	var places []int
	p.measured.mu.Lock()
	for k, o := range d.Objects {
		rings, _ := json.Marshal(o.Rings) // they were read from JSON
		keys[k] = digest(fmt.Appendf(rings, "%q %v %q", d.Wulff.Spec, d.Settings.Powers, d.Settings.Centers))
		var known bool
		if objects[k], known = p.measured.byKey[keys[k]]; !known {
			missing.Objects, places = append(missing.Objects, o), append(places, k)
		}
	}
	p.measured.mu.Unlock()

	found, err := p.adopt(ctx, missing)
	if err != nil {
		return nil, nil, err
	}
	// Work is saved even if its centres cannot be found.
	var notes []string
	centred, centersErr := found.WithCenters(ctx, pipeline.CenterOptions{})
	if centersErr == nil {
		found, notes = centred, slices.DeleteFunc(slices.Clone(centred.Notes), func(note string) bool { return slices.Contains(p.Notes, note) })
	} else {
		notes = []string{centersErr.Error()}
	}
	whole := found.WithMeasures().Document()
	for i, k := range places {
		objects[k] = whole.Objects[i]
	}
	if centersErr == nil {
		p.measured.remember(keys, objects)
	}
	for k, o := range d.Objects {
		objects[k].Label, objects[k].Class, objects[k].Color, objects[k].Prompts, objects[k].Settings = o.Label, o.Class, o.Color, o.Prompts, o.Settings
	}
	whole.Objects, whole.Prompts.Scribbles = objects, d.Prompts.Scribbles
	return whole, notes, nil
}

func (m *measuredObjects) remember(keys []string, objects []result.Object) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.byKey == nil || len(keys) > 1 && len(m.byKey) > 2*len(keys)+spareMeasured {
		m.byKey = map[string]result.Object{}
	}
	for k, key := range keys {
		m.byKey[key] = objects[k]
	}
}

// downloadResult writes one output of the document in the request.
func (s *Server) downloadResult(w http.ResponseWriter, r *http.Request) error {
	d, err := readJSON[result.Document](w, r, mostResultBytes)
	kind, kindErr := findKind(downloadKinds, r)
	p, pictureErr := s.picture(r.PathValue("id"))
	if err := cmp.Or(err, kindErr, pictureErr); err != nil {
		return err
	}
	answer, err := holding(r.Context(), s.jobs, func() (reply, error) {
		found, err := p.adopt(r.Context(), d)
		if err != nil {
			return reply{}, err
		}
		return kind.write(r.Context(), found)
	})
	if err != nil {
		return err
	}
	return send(w, answer.contentType, answer.body)
}

// A storedAnswer is what a file holds for a picture.
type storedAnswer struct {
	Result *result.Document `json:"result"`
	// Revision stands for the content of the picture's result file, and is empty if there is none.
	Revision string   `json:"revision"`
	Notes    []string `json:"notes"`
}

// importFile reads the outlines in the request's body. Its name is a label, never opened.
func (s *Server) importFile(w http.ResponseWriter, r *http.Request) error {
	name := cmp.Or(r.URL.Query().Get("name"), "outlines")
	content, err := readBody(w, r, mostUploadBytes)
	if err != nil {
		return fmt.Errorf("%s: the upload broke off, or is over %d MiB", name, mostUploadBytes>>20)
	}
	p, err := s.picture(r.PathValue("id"))
	if err != nil {
		return err
	}
	answer, err := holding(r.Context(), s.opening, func() (answer storedAnswer, err error) {
		answer.Result, answer.Notes, err = p.readOutlines(r.Context(), name, content)
		return answer, err
	})
	if err != nil {
		return err
	}
	return sendJSON(w, answer)
}

// readOutlines reads any file of outlines for the picture, as a document for the page.
func (p *picture) readOutlines(ctx context.Context, name string, content []byte) (*result.Document, []string, error) {
	file, err := outline.Decode(name, content, p.read, p.image())
	if err != nil {
		return nil, nil, err
	}
	if err := file.CheckSize(p.Width, p.Height); err != nil {
		return nil, nil, err
	}
	d := file.Result
	if d == nil {
		objects, err := file.Outlines()
		if err != nil {
			return nil, nil, err
		}
		d = &result.Document{Format: result.Format, Objects: append([]result.Object{}, xslices.Map(objects, result.NewObject)...)}
	}
	// What could not be saved again is refused now, before anyone works on it.
	if _, err := p.adopt(ctx, *d); err != nil {
		return nil, nil, fmt.Errorf("%s: %s", name, strings.TrimPrefix(err.Error(), p.Stem+resultExtension+": "))
	}
	d.Prompts = ordered(d.Prompts)
	for _, o := range slices.Concat(d.Objects, d.Unfinished) {
		if o.Prompts != nil {
			*o.Prompts = ordered(*o.Prompts)
		}
	}
	return d, slices.Concat(file.Notes, d.Notes), nil
}
