package serve

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"image/jpeg"
	"io"
	"math"
	"net/http"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"time"

	"github.com/disintegration/imaging"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/samples"
)

// The copy of a picture that the browser shows. Jobs use the picture itself.
const (
	losslessPreviewPixels = 4 << 20
	mostPreviewPixels     = 32 << 20
	mostPreviewSide       = 16384
	previewQuality        = 92
)

// A picture is a decoded file. Its exported fields are what the page is told.
type picture struct {
	ID   string `json:"id"`
	Name string `json:"name"` // as the command line has it
	Stem string `json:"stem"`
	// Where says from which folder the command line finds the picture.
	Where       string   `json:"where"`
	Width       int      `json:"width"`
	Height      int      `json:"height"`
	Transparent bool     `json:"transparent"`
	Notes       []string `json:"notes"`

	read    imagefile.Options
	decoded *imagefile.Picture
	// The last outline and the last wire, which the next request often shares.
	solved atomic.Pointer[pipeline.Result]
	wire   atomic.Pointer[laidWire]
}

func newPicture(id, name, where string, read imagefile.Options, decoded *imagefile.Picture) *picture {
	p := &picture{
		ID: id, Name: name, Stem: syntax.Stem(strings.TrimPrefix(name, pipeline.SamplePrefix)), Where: where,
		Transparent: decoded.Image.Alpha != nil, Notes: decoded.Notes, read: read, decoded: decoded,
	}
	p.Width, p.Height = decoded.Image.Size()
	return p
}

// readPicture reads the one file that the server ever opens.
func readPicture(path string, read imagefile.Options) (*picture, error) {
	in, err := pipeline.Load(pipeline.Request{Image: path, Read: read})
	if err != nil {
		return nil, err
	}
	return newPicture(rand.Text(), path, "Run it in the folder where the server started.", read, in.Picture), nil
}

func (s *Server) picture(id string) (*picture, error) {
	if s.first != nil && id == s.first.ID {
		return s.first, nil
	}
	if p := s.pictures.get(id); p != nil {
		return p, nil
	}
	return nil, refusal{http.StatusNotFound, "the server no longer holds this picture; open it again"}
}

// open decodes a file's content, unless the store holds it already.
func (s *Server) open(name, where string, content []byte) (*picture, error) {
	contentSum, nameSum := sha256.Sum256(content), sha256.Sum256([]byte(name))
	id := hex.EncodeToString(contentSum[:16]) + hex.EncodeToString(nameSum[:8])
	if p := s.pictures.get(id); p != nil {
		return p, nil
	}
	decoded, err := imagefile.Decode(name, content, imagefile.Options{MaxPixels: cmp.Or(s.maxPixels, defaultUploadPixels)})
	if err != nil {
		return nil, err
	}
	p := newPicture(id, name, where, imagefile.Options{MaxPixels: s.maxPixels}, decoded)
	s.pictures.add(p)
	// Left to itself, the collector would let dropped pictures double the heap.
	debug.FreeOSMemory()
	return p, nil
}

// upload takes a file as the request's body. Its name is a label, never opened.
func (s *Server) upload(w http.ResponseWriter, r *http.Request) error {
	name := cmp.Or(r.URL.Query().Get("name"), "picture")
	tooLarge := refusal{http.StatusRequestEntityTooLarge,
		fmt.Sprintf("%s: the page takes files of up to %d MiB; for this one, run segment serve with its name", name, mostUploadBytes>>20)}
	if r.ContentLength > mostUploadBytes {
		return tooLarge
	}
	p, err := holding(r.Context(), s.opening, func() (*picture, error) {
		content, err := readBody(w, r, mostUploadBytes)
		if errors.As(err, new(*http.MaxBytesError)) {
			return nil, tooLarge
		} else if err != nil {
			return nil, fmt.Errorf("%s: the upload broke off; try again", name)
		}
		return s.open(name, "Run it in the folder that holds the picture.", content)
	})
	if err != nil {
		return err
	}
	return sendJSON(w, p)
}

// readBody reads to the end, after which the server notices a client that leaves.
func readBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, error) {
	control := http.NewResponseController(w)
	if err := control.SetReadDeadline(time.Now().Add(bodyPatience)); err != nil {
		return nil, err
	}
	content, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	return content, cmp.Or(err, control.SetReadDeadline(time.Time{}))
}

func findSample(r *http.Request) (samples.Sample, error) {
	sample, ok := samples.Find(r.PathValue("name"))
	if !ok {
		return sample, refusal{http.StatusNotFound, "there is no such sample"}
	}
	return sample, nil
}

func sampleFile(w http.ResponseWriter, r *http.Request) error {
	sample, err := findSample(r)
	if err != nil {
		return err
	}
	content := sample.Bytes()
	return send(w, http.DetectContentType(content), content)
}

func (s *Server) openSample(w http.ResponseWriter, r *http.Request) error {
	sample, err := findSample(r)
	if err != nil {
		return err
	}
	p, err := holding(r.Context(), s.opening, func() (*picture, error) {
		return s.open(pipeline.SamplePrefix+sample.File, "The sample is built in, so it runs in any folder.", sample.Bytes())
	})
	if err != nil {
		return err
	}
	return sendJSON(w, p)
}

// preview sends the picture as jobs see it: oriented, and in its display range.
func (s *Server) preview(w http.ResponseWriter, r *http.Request) error {
	p, err := s.picture(r.PathValue("id"))
	if err != nil {
		return err
	}
	content, err := holding(r.Context(), s.jobs, p.preview)
	if err != nil {
		return err
	}
	return send(w, http.DetectContentType(content), content)
}

func (p *picture) preview() ([]byte, error) {
	im := p.decoded.Image.NRGBA()
	w, h := float64(p.Width), float64(p.Height)
	if shrink := min(math.Sqrt(mostPreviewPixels/(w*h)), mostPreviewSide/max(w, h)); shrink < 1 {
		im = imaging.Resize(im, max(1, int(w*shrink)), max(1, int(h*shrink)), imaging.Box)
	}
	var file bytes.Buffer
	var err error
	if w*h > losslessPreviewPixels && !p.Transparent {
		err = jpeg.Encode(&file, im, &jpeg.Options{Quality: previewQuality})
	} else {
		err = export.Picture(&file, im)
	}
	return file.Bytes(), err
}

// A sessionAnswer is what the page needs to start.
type sessionAnswer struct {
	Picture         *picture       `json:"picture"`
	Samples         []sampleAnswer `json:"samples"`
	Downloads       []downloadKind `json:"downloads"`
	MostUploadBytes int            `json:"mostUploadBytes"`
}

type sampleAnswer struct {
	Name   string `json:"name"`
	Credit string `json:"credit"`
}

func (s *Server) session(w http.ResponseWriter, _ *http.Request) error {
	answer := sessionAnswer{Picture: s.first, Downloads: downloadKinds, MostUploadBytes: mostUploadBytes}
	for _, sample := range samples.All() {
		answer.Samples = append(answer.Samples, sampleAnswer{sample.Name, sample.Credit + " (" + sample.Licence + ")"})
	}
	return sendJSON(w, answer)
}
