// Package serve is the local page of segment serve. The page's files are in
// page/, and its requests run the same jobs as the command line. docs/page.md
// lists the routes.
package serve

import (
	"context"
	"crypto/rand"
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
	"github.com/finsler/finsler/result"
)

// What the server takes and holds.
const (
	mostUploadBytes  = 256 << 20
	mostRequestBytes = 1 << 20
	// mostResultBytes bounds the requests that hold outlines.
	mostResultBytes = 256 << 20
	// defaultUploadPixels admits a phone's 50-megapixel photograph.
	defaultUploadPixels = 64_000_000
	mostHeldPixels      = 64_000_000
	mostHeldPictures    = 8
	// largePixels is where a picture's memory is worth a collection of its own.
	largePixels = 4 << 20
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
	// Image is the picture that the page opens with, if any, or a result that names it.
	Image string
	// Folder holds the pictures to label, if Image is not set. Their results go
	// to Out, by default its subfolder "results".
	Folder, Out string
	// Classes are offered from the start.
	Classes []string
	// Read is how Image or the folder's pictures are read. Its MaxPixels and PixelSize also hold for uploads.
	Read imagefile.Options
}

// Server serves the page on the loopback interface.
type Server struct {
	listener net.Listener
	pictures store
	first    *picture         // Options.Image; never dropped
	reopened *result.Document // if Options.Image was a result
	read     imagefile.Options
	classes  []string
	folder   *pictureFolder // or nil
	token    string         // set with folder

	// Each lane runs one job at a time, which bounds the memory in use. What follows
	// the pointer has a lane of its own, as has saving, so that they do not wait.
	jobs, pointer, opening, saving *semaphore.Weighted
}

// Listen reads the first picture or lists the folder, and takes the port.
func Listen(opt Options) (_ *Server, err error) {
	lane := func() *semaphore.Weighted { return semaphore.NewWeighted(1) }
	s := &Server{
		read: opt.Read, pictures: store{mostPixels: mostHeldPixels, mostPictures: mostHeldPictures},
		jobs: lane(), pointer: lane(), opening: lane(), saving: lane(),
	}
	if s.classes, err = cleanClasses(opt.Classes); err != nil {
		return nil, err
	}
	switch {
	case opt.Image != "":
		err = s.openFirst(opt.Image)
	case opt.Folder != "":
		// The picture that is loaded ahead must not push out the one on the page.
		s.token, s.pictures.spare = rand.Text(), 1
		s.folder, err = openFolder(opt.Folder, opt.Out)
	}
	if err != nil {
		return nil, err
	}
	if err := s.listen(opt.Port); err != nil {
		s.folder.close()
		return nil, err
	}
	return s, nil
}

func (s *Server) listen(port int) (err error) {
	on := func(port int) (net.Listener, error) {
		return net.Listen("tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	}
	if port == 0 && s.folder != nil {
		if s.listener, err = on(s.folder.usualPort()); err == nil {
			return nil
		}
	}
	if s.listener, err = on(port); err != nil {
		if cause, ok := errors.AsType[*net.OpError](err); ok {
			err = cause.Err
		}
		return fmt.Errorf("cannot listen on port %d (%w); give another --port, or none for a free one", port, err)
	}
	return nil
}

// URL is the page's address.
func (s *Server) URL() string {
	if s.token != "" {
		return "http://" + s.listener.Addr().String() + "/" + s.token + "/"
	}
	return "http://" + s.listener.Addr().String() + "/"
}

// Results is the folder in which results are saved, or "" if none are.
func (s *Server) Results() string {
	if s.folder == nil {
		return ""
	}
	return s.folder.resultsPath
}

// Serve answers requests until ctx ends, which is not an error.
func (s *Server) Serve(ctx context.Context) error {
	server := &http.Server{
		Handler:           guard(s.listener.Addr().(*net.TCPAddr).Port, s.token, s.routes()),
		ReadHeaderTimeout: headerPatience,
		BaseContext:       func(net.Listener) context.Context { return ctx },
	}
	defer func() {
		// A save under way is finished first.
		_ = s.saving.Acquire(context.WithoutCancel(ctx), 1)
		s.folder.close()
	}()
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

	mux.Handle("POST /api/pictures/{id}/plane", onPicture(s, s.opening, s.openPlane))
	mux.Handle("POST /api/pictures/{id}/outline", onPicture(s, s.jobs, findOutlines))
	mux.Handle("POST /api/pictures/{id}/edit", onPicture(s, s.jobs, editOutline))
	mux.Handle("POST /api/pictures/{id}/trace", onPicture(s, s.jobs, tracePath))
	mux.Handle("POST /api/pictures/{id}/describe", onPicture(s, s.pointer, s.describe))
	mux.Handle("POST /api/pictures/{id}/download/{format}", handler(s.downloadResult))
	mux.Handle("POST /api/pictures/{id}/import", handler(s.importFile))
	if s.folder != nil {
		mux.Handle("GET /api/pictures/{id}/result", handler(s.storedResult))
		mux.Handle("POST /api/pictures/{id}/result", onPicture(s, s.saving, s.folder.save))
		mux.Handle("GET /api/folder", handler(s.listFolder))
		mux.Handle("POST /api/folder/open", handler(s.openEntry))
		mux.Handle("POST /api/folder/classes", handler(s.addClasses))
		mux.Handle("GET /api/folder/export/{format}", handler(s.exportFolder))
	}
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
