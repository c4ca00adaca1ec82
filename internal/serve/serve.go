// Package serve is the local page of segment serve. The page's files are in
// page/, and its requests run the same jobs as the command line. docs/page.md
// lists the routes.
package serve

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"path"
	"strconv"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/finsler/finsler/imagefile"
)

// What the server takes and holds.
const (
	mostUploadBytes  = 256 << 20
	mostRequestBytes = 1 << 20
	// defaultUploadPixels admits a phone's 50-megapixel photograph.
	defaultUploadPixels = 64_000_000
	mostHeldPixels      = 64_000_000
	mostHeldPictures    = 8
	// How long a client may take over its headers, and over a body.
	headerPatience = 10 * time.Second
	bodyPatience   = 2 * time.Minute
)

//go:embed page
var page embed.FS

// Options set up a server.
type Options struct {
	// Port is the port on 127.0.0.1; 0 picks a free one.
	Port int
	// Image is the picture that the page opens with, if any.
	Image string
	// Read is how Image is read. Its MaxPixels also holds for uploads.
	Read imagefile.Options
}

// Server serves the page on the loopback interface.
type Server struct {
	listener  net.Listener
	pictures  store
	first     *picture // Options.Image; never dropped
	maxPixels int64

	// Each lane runs one job at a time, which bounds the memory in use. What
	// follows the pointer has a lane of its own, so that it does not wait.
	jobs, pointer, opening *semaphore.Weighted
}

// Listen reads the first picture and takes the port.
func Listen(opt Options) (*Server, error) {
	s := &Server{
		maxPixels: opt.Read.MaxPixels,
		pictures:  store{mostPixels: mostHeldPixels, mostPictures: mostHeldPictures},
		jobs:      semaphore.NewWeighted(1), pointer: semaphore.NewWeighted(1), opening: semaphore.NewWeighted(1),
	}
	var err error
	if opt.Image != "" {
		if s.first, err = readPicture(opt.Image, opt.Read); err != nil {
			return nil, err
		}
	}
	if s.listener, err = net.Listen("tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(opt.Port))); err != nil {
		if cause, ok := errors.AsType[*net.OpError](err); ok {
			err = cause.Err
		}
		return nil, fmt.Errorf("cannot listen on port %d (%w); give another --port, or none for a free one", opt.Port, err)
	}
	return s, nil
}

// URL is the page's address.
func (s *Server) URL() string { return "http://" + s.listener.Addr().String() + "/" }

// Serve answers requests until ctx ends, which is not an error.
func (s *Server) Serve(ctx context.Context) error {
	server := &http.Server{
		Handler:           guard(s.listener.Addr().(*net.TCPAddr).Port, s.routes()),
		ReadHeaderTimeout: headerPatience,
		BaseContext:       func(net.Listener) context.Context { return ctx },
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", handler(pageFile))
	mux.Handle("GET /{file}", handler(pageFile))
	mux.Handle("GET /api/session", handler(s.session))
	mux.Handle("GET /api/samples/{name}", handler(sampleFile))
	mux.Handle("POST /api/samples/{name}", handler(s.openSample))
	mux.Handle("POST /api/pictures", handler(s.upload))
	mux.Handle("GET /api/pictures/{id}", handler(s.preview))
	mux.Handle("POST /api/shape", handler(shape))
	mux.Handle("POST /api/segment", s.inLane(s.jobs, answering(segment)))
	mux.Handle("POST /api/download/{format}", s.inLane(s.jobs, download))
	mux.Handle("POST /api/centers", s.inLane(s.pointer, answering(moveCenters)))
	mux.Handle("POST /api/wire", s.inLane(s.pointer, answering(wire)))
	return mux
}

// pageFile names its own types, since Windows' registry may call a script plain text.
func pageFile(w http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("file")
	if name == "" {
		name = "index.html"
	}
	content, err := fs.ReadFile(page, "page/"+name)
	if err != nil {
		return refusal{http.StatusNotFound, "there is no such page"}
	}
	kind := map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}[path.Ext(name)]
	return send(w, kind+"; charset=utf-8", content)
}

// A refusal is an error with its own HTTP status. Any other means bad input.
type refusal struct {
	status int
	text   string
}

func (r refusal) Error() string { return r.text }

// A handler's error is sent as one line of plain text, which the page shows.
type handler func(http.ResponseWriter, *http.Request) error

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	err := h(w, r)
	if err == nil {
		return
	}
	status := http.StatusUnprocessableEntity
	if refused, ok := errors.AsType[refusal](err); ok {
		status = refused.status
	}
	http.Error(w, err.Error(), status)
}

// send writes a whole answer. If that fails the client has gone, and nobody is left to tell.
func send(w http.ResponseWriter, contentType string, body []byte) error {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	_, _ = w.Write(body)
	return nil
}

func sendJSON[T any](w http.ResponseWriter, answer T) error {
	body, err := json.Marshal(answer)
	if err != nil {
		return err
	}
	return send(w, "application/json", body)
}
