package serve

// The pictures that are in no folder: the one on the command line, uploads and samples.

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/samples"
)

const startFolder = "Run it in the folder where the server started."

// namedSource is the picture on the command line.
func namedSource(path string) source {
	src := source{name: path, where: startFolder, key: rand.Text(), version: rand.Text()}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		absolute, _ := filepath.Abs(path)
		src.key = digest(fmt.Sprint(absolute, info.Size(), info.ModTime().UnixNano()))
	}
	src.decode = func(read imagefile.Options) (*imagefile.Picture, error) { return pipeline.Open(path, read) }
	return src
}

// openFirst opens a picture, or a result and its picture.
func (s *Server) openFirst(path string) error {
	req, err := pipeline.Reopen(pipeline.Request{Image: path, Read: s.read})
	if err != nil {
		return err
	}
	src := namedSource(req.Image)
	if req.OutlineFile == "" {
		s.first, err = src.open(req.Read)
		return err
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	// The browser's drafts of the bare picture are not of this result.
	src.key += digest(content)
	if d := req.Document; d != nil && req.Read == (plane{}).in(req.Read) {
		req.Read = readOf(d.Image, req.Read)
	}
	if s.first, err = src.open(req.Read); err == nil {
		s.reopened, _, err = s.first.readOutlines(context.Background(), path, content)
	}
	return err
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

// openContent opens a file that is in memory.
func (s *Server) openContent(name, where string, content []byte) (*picture, error) {
	src := source{name: name, where: where, key: digest(content) + digest(name), heldBytes: len(content)}
	src.decode = func(read imagefile.Options) (*imagefile.Picture, error) {
		read.MaxPixels = cmp.Or(read.MaxPixels, defaultUploadPixels)
		return imagefile.Decode(name, content, read)
	}
	return s.open(src, plane{}.in(s.read))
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
		return s.openContent(name, "Run it in the folder that holds the picture.", content)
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
		return s.openContent(pipeline.SamplePrefix+sample.File, "The sample is built in, so it runs in any folder.", sample.Bytes())
	})
	if err != nil {
		return err
	}
	return sendJSON(w, p)
}

// A sessionAnswer is what the page needs to start.
type sessionAnswer struct {
	Picture         *picture         `json:"picture"`
	Result          *result.Document `json:"result,omitempty"` // to start Picture from
	Samples         []sampleAnswer   `json:"samples"`
	Downloads       []downloadKind   `json:"downloads"`
	MostUploadBytes int              `json:"mostUploadBytes"`
	Classes         []string         `json:"classes"`
	Folder          *folderAnswer    `json:"folder,omitempty"`
}

type sampleAnswer struct {
	Name   string `json:"name"`
	Credit string `json:"credit"`
}

func (s *Server) session(w http.ResponseWriter, _ *http.Request) error {
	answer := sessionAnswer{Picture: s.first, Result: s.reopened, Downloads: downloadKinds, MostUploadBytes: mostUploadBytes, Classes: append([]string{}, s.classes...)}
	if s.folder != nil {
		var err error
		if answer.Classes, err = s.folder.addClasses(s.classes); err != nil {
			return err
		}
		answer.Folder = s.folder.describe()
	}
	for _, sample := range samples.All() {
		answer.Samples = append(answer.Samples, sampleAnswer{sample.Name, sample.Credit + " (" + sample.Licence + ")"})
	}
	return sendJSON(w, answer)
}
