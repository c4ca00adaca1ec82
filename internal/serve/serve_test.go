package serve

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"io/fs"
	"math"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/finsler/finsler/imagefile"
)

// A client talks to a server of its own.
type client struct {
	*Server
	t *testing.T
}

func started(t *testing.T, opt Options) client {
	t.Helper()
	s, err := Listen(opt)
	if err != nil {
		t.Fatal(err)
	}
	stopped := make(chan error)
	go func() { stopped <- s.Serve(t.Context()) }()
	t.Cleanup(func() {
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	})
	return client{s, t}
}

func (c client) request(method, path, body string) *http.Request {
	r, err := http.NewRequestWithContext(c.t.Context(), method, c.URL()+path, strings.NewReader(body))
	if err != nil {
		c.t.Fatal(err)
	}
	return r
}

func (c client) do(r *http.Request) (status int, body string) {
	c.t.Helper()
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		c.t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		c.t.Fatal(err)
	}
	return response.StatusCode, string(content)
}

func (c client) post(path, body string) (int, string) {
	return c.do(c.request(http.MethodPost, path, body))
}

// discFile is a 16-bit PNG, 60x40, of a faint disc of radius 12 at 22,18.
func discFile(t *testing.T) string {
	t.Helper()
	im := image.NewGray16(image.Rect(0, 0, 60, 40))
	for i := range 60 * 40 {
		v := uint16(300 + i*i%7)
		if math.Hypot(float64(i%60-22), float64(i/60-18)) <= 12 {
			v += 200
		}
		im.SetGray16(i%60, i/60, color.Gray16{Y: v})
	}
	var file bytes.Buffer
	if err := png.Encode(&file, im); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func (c client) uploaded(name string) *picture {
	c.t.Helper()
	status, body := c.post("api/pictures?name="+name, discFile(c.t))
	var answer struct{ ID string }
	if err := json.Unmarshal([]byte(body), &answer); err != nil {
		c.t.Fatalf("upload: %d %s", status, body)
	}
	return c.pictures.get(answer.ID)
}

func about(p *picture, fields string) string { return fmt.Sprintf(`{"picture": %q, %s}`, p.ID, fields) }

func TestListensOnLoopbackAndNamesATakenPort(t *testing.T) {
	address := started(t, Options{}).listener.Addr().(*net.TCPAddr)
	if !address.IP.IsLoopback() {
		t.Errorf("listens on %v", address)
	}
	if _, err := Listen(Options{Port: address.Port}); err == nil || !strings.Contains(err.Error(), "--port") {
		t.Errorf("a second server on the port: %v", err)
	}
}

func TestRefusesOtherHostsAndOrigins(t *testing.T) {
	c := started(t, Options{})
	own := c.listener.Addr().String()
	_, port, _ := net.SplitHostPort(own)
	for _, h := range []struct {
		host, header, value string
		want                int
	}{
		{own, "Origin", "http://" + own, 200},
		{"localhost:" + port, "Origin", "http://localhost:" + port, 200},
		{"other.example:" + port, "Origin", "http://other.example:" + port, 403},
		{"localhost.other.example:" + port, "Accept", "*/*", 403},
		{"127.0.0.1", "Accept", "*/*", 403},
		{own, "Origin", "http://other.example", 403},
		{own, "Origin", "http://127.0.0.1:1", 403},
		{own, "Origin", "null", 403},
		{own, "Sec-Fetch-Site", "cross-site", 403},
		{own, "Sec-Fetch-Site", "same-site", 403},
	} {
		// Only the headers vary: every request goes to this test's server.
		for _, r := range []*http.Request{c.request("GET", "api/session", ""), c.request("POST", "api/shape", "{}")} {
			r.Host = h.host
			r.Header.Set(h.header, h.value)
			if status, _ := c.do(r); status != h.want {
				t.Errorf("%s with Host %s and %s %s: status %d, want %d", r.Method, h.host, h.header, h.value, status, h.want)
			}
		}
	}
}

func TestServesNoFileButItsOwn(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{"given.png": discFile(t), "other.png": discFile(t), "shape.csv": "1,0\n-1,1\n-1,-1\n"} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	c := started(t, Options{Image: "given.png"})
	if status, _ := c.do(c.request("GET", "api/pictures/"+c.first.ID, "")); status != 200 {
		t.Errorf("the given picture: status %d", status)
	}
	for _, path := range []string{"other.png", "../other.png", "..%2fother.png", "..%2fserve.go", "page/", "api/pictures/other.png", "api/samples/..%2fother.png"} {
		if status, _ := c.do(c.request("GET", path, "")); status != 404 {
			t.Errorf("GET %s: status %d", path, status)
		}
	}
	for path, body := range map[string]string{
		"api/pictures?name=other.png": "",
		"api/shape":                   `{"wulff": "shape.csv"}`,
		"api/segment":                 `{"picture": "other.png"}`,
		"api/download/mask":           about(c.first, `"scribbles": "other.png"`),
	} {
		if status, _ := c.post(path, body); status < 400 {
			t.Errorf("POST %s %s: status %d", path, body, status)
		}
	}
}

func TestPageLoadsNothingFromElsewhereAndWritesNoMarkup(t *testing.T) {
	unsafe := regexp.MustCompile(`(https?:)?//[a-z0-9]+\.[a-z0-9.]+|innerHTML|outerHTML|insertAdjacentHTML`)
	names, err := fs.Glob(page, "page/*")
	if err != nil || len(names) == 0 {
		t.Fatal(names, err)
	}
	c := started(t, Options{})
	for _, name := range names {
		status, content := c.do(c.request("GET", filepath.Base(name), ""))
		if found := unsafe.FindString(strings.ReplaceAll(content, "http://www.w3.org/2000/svg", "")); status != 200 || found != "" {
			t.Errorf("%s: status %d, holds %q", name, status, found)
		}
	}
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

func TestCapsUploadsAndRequests(t *testing.T) {
	c := started(t, Options{Read: imagefile.Options{MaxPixels: 2000}})
	declared := httptest.NewRequest("POST", "/api/pictures?name=big.tif", zeros{})
	declared.ContentLength = mostUploadBytes + 1
	answer := httptest.NewRecorder()
	if c.routes().ServeHTTP(answer, declared); answer.Code != 413 || !strings.Contains(answer.Body.String(), "big.tif") {
		t.Errorf("a huge file: %d %s", answer.Code, answer.Body)
	}
	if status, body := c.post("api/pictures?name=wide.png", discFile(t)); status != 422 || !strings.Contains(body, "--max-pixels") {
		t.Errorf("too many pixels: %d %s", status, body)
	}
	if status, _ := c.post("api/shape", "{"+strings.Repeat(" ", mostRequestBytes)+"}"); status != 400 {
		t.Errorf("a huge request: status %d", status)
	}
}

func TestStoreDropsWhatWasUsedLongestAgo(t *testing.T) {
	s := store{mostPixels: 100, mostPictures: 3}
	held := func() (ids string) {
		for _, p := range s.held {
			ids += p.ID
		}
		return ids
	}
	for _, step := range []struct {
		id     string
		pixels int // 0 only uses the picture
		want   string
	}{{"a", 40, "a"}, {"b", 40, "ba"}, {"a", 0, "ab"}, {"c", 40, "ca"}, {"d", 1, "dca"}, {"e", 1, "edc"}, {"f", 500, "f"}} {
		if step.pixels == 0 {
			s.get(step.id)
		} else {
			s.add(&picture{ID: step.id, Width: step.pixels, Height: 1})
		}
		if held() != step.want {
			t.Fatalf("after %s the store holds %q, want %q", step.id, held(), step.want)
		}
	}
}

func TestDecodesOnceAndSegmentsOnlyForANewOutline(t *testing.T) {
	c := started(t, Options{})
	p := c.uploaded("disc.png")
	if c.uploaded("disc.png") != p || c.uploaded("renamed.png") == p {
		t.Error("a picture is not known by its name and content")
	}
	solve := func(fields string) *uint16 {
		if status, body := c.post("api/segment", about(p, fields)); status != 200 {
			t.Fatalf("%s: %d %s", fields, status, body)
		}
		return &p.solved.Load().Mask().Pix[0]
	}
	first := solve(`"foreground": [[[22, 18]]]`)
	if solve(`"foreground": [[[22, 18]]], "powers": [3]`) != first || p.solved.Load().Centers[0][0].P != 3 {
		t.Error("a new p did not reuse the outline")
	}
	if solve(`"foreground": [[[22, 18]]], "smooth": 2`) == first {
		t.Error("a new setting reused the outline")
	}
}

func TestAnAbortedRequestStopsItsJobAndFreesTheLane(t *testing.T) {
	c := started(t, Options{})
	p := c.uploaded("disc.png")
	running, stopped := make(chan struct{}), make(chan struct{})
	endless := httptest.NewServer(c.inLane(c.jobs, func(r *http.Request, _ task) (reply, error) {
		close(running)
		<-r.Context().Done()
		close(stopped)
		return reply{}, r.Context().Err()
	}))
	defer endless.Close()
	ctx, abort := context.WithCancel(t.Context())
	go func() {
		<-running
		abort()
	}()
	r, _ := http.NewRequestWithContext(ctx, "POST", endless.URL, strings.NewReader(about(p, `"smooth": 1`)))
	if response, err := http.DefaultClient.Do(r); err == nil {
		t.Fatal(response.Status, response.Body.Close())
	}
	<-stopped
	if status, body := c.post("api/segment", about(p, `"seeds": [[22, 18]]`)); status != 200 {
		t.Errorf("the next job: %d %s", status, body)
	}
}

func TestBadRequestsGetOneLine(t *testing.T) {
	c := started(t, Options{})
	p := c.uploaded("disc.png")
	for _, bad := range [][2]string{
		{"segment", `"foreground": [[[900, 18]]]`},
		{"segment", `"foreground": [[[1e300, 18]]]`},
		{"segment", `"foreground": [[]]`},
		{"segment", `"box": [[300, 300], [400, 400]]`},
		{"segment", `"through": [[1, 1]]`},
		{"segment", `"smooth": -1`},
		{"segment", `"powers": [0.5]`},
		{"segment", `"powers": [1, 2, 3, 4, 5, 6, 7, 8, 9]`},
		{"segment", `"wulff": "randers:drift=1"`},
		{"segment", `"seeds": "many"`},
		{"centers", `"powers": [2]`},
		{"wire", `"to": [5, 5]`},
		{"wire", `"through": [[1, 1]], "to": [-50, 1e300]`},
		{"download/exe", `"smooth": 1`},
	} {
		if status, body := c.post("api/"+bad[0], about(p, bad[1])); status/100 != 4 || strings.Count(body, "\n") != 1 {
			t.Errorf("%s %s: %d %.200s", bad[0], bad[1], status, body)
		}
	}
}
