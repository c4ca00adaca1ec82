// Package browser uses the page in headless Chromium as a person would, with real
// pointer and key events. The page's tests and the gallery's screenshot use it.
package browser

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"gonum.org/v1/gonum/spatial/r2"
)

// patience bounds each wait. It is long, since the machine may be busy.
const patience = time.Minute

// ErrNoBrowser reports that Chromium is not installed.
var ErrNoBrowser = errors.New("no Chromium or Chrome is on PATH; install one, or name it in FINSLER_BROWSER")

// Launch starts a browser that stays off the network. stop ends it.
func Launch(ctx context.Context) (_ context.Context, stop func(), err error) {
	names := []string{"chromium", "chromium-browser", "google-chrome", "chrome"}
	if name := os.Getenv("FINSLER_BROWSER"); name != "" {
		names = []string{name}
	}
	k := slices.IndexFunc(names, func(name string) bool {
		_, err := exec.LookPath(name)
		return err == nil
	})
	if k < 0 {
		return nil, nil, ErrNoBrowser
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(names[k]), chromedp.DisableGPU,
		chromedp.WSURLReadTimeout(patience), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // as root, Chromium starts no other way
	}
	ctx, stopAllocator := chromedp.NewExecAllocator(ctx, options...)
	ctx, stopBrowser := chromedp.NewContext(ctx)
	stop = func() {
		stopBrowser()
		stopAllocator()
	}
	if err := chromedp.Do(ctx); err != nil {
		stop()
		return nil, nil, fmt.Errorf("starting %s: %w", names[k], err)
	}
	return ctx, stop, nil
}

// Tab is the page, open in a browser. The first failure goes to the function
// that Open was given; after it, the tab no longer waits for anything.
type Tab struct {
	ctx    context.Context
	Close  func()
	fail   func(error)
	failed bool

	mu         sync.Mutex
	complaints []string
}

// Open shows the page at url in a new tab of a launched browser, and waits until it is ready.
func Open(launched context.Context, url string, width, height int, fail func(error)) *Tab {
	t := &Tab{fail: fail}
	t.ctx, t.Close = chromedp.NewContext(launched)
	messages := chromedp.Console(t.ctx)
	go func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			t.mu.Lock()
			t.complaints = append(t.complaints, m.Text)
			t.mu.Unlock()
		}
	}()
	t.Resize(width, height)
	t.Visit(url)
	return t
}

// Visit goes to an address, and waits until the page is ready.
func (t *Tab) Visit(url string) {
	t.do(chromedp.Navigate(url))
	t.awaitStart()
}

// Reload loads the page again, and reports whether it asked first. The answer is yes.
func (t *Tab) Reload() (asked bool) {
	ctx, stop := context.WithCancel(t.ctx)
	defer stop()
	dialogs := chromedp.Events(ctx, page.JavascriptDialogOpening)
	var opened atomic.Bool
	go func() {
		for _, err := range dialogs {
			if err != nil {
				return
			}
			opened.Store(true)
			_, _ = chromedp.Call(t.ctx, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{Accept: true})
		}
	}()
	t.do(chromedp.Reload())
	t.awaitStart()
	return opened.Load()
}

func (t *Tab) awaitStart() {
	t.Await(`document.getElementById("downloads").children.length > 0`)
	t.Settle()
}

// Complaints returns what the page has written to the console: exceptions,
// failed requests, and loads that its content policy refused.
func (t *Tab) Complaints() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.complaints)
}

func (t *Tab) check(err error) {
	if err != nil && !t.failed {
		t.failed = true
		t.fail(fmt.Errorf("%w (console: %q)", err, t.Complaints()))
	}
}

func (t *Tab) do(steps ...chromedp.Action[chromedp.Void]) { t.check(chromedp.Do(t.ctx, steps...)) }

// Eval returns the value of a JavaScript expression, in which editor is the page's editor.
func Eval[T any](t *Tab, expression string) T {
	script := `import(new URL("main.js", location)).then(async ({editor}) => (` + expression + `))`
	value, err := chromedp.Run(t.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	t.check(err)
	return value
}

// Await waits until a JavaScript expression is true.
func (t *Tab) Await(expression string) {
	t.until(expression, func() bool { return Eval[bool](t, "Boolean("+expression+")") })
}

func (t *Tab) until(what string, done func() bool) {
	for deadline := time.Now().Add(patience); !t.failed && !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.check(fmt.Errorf("gave up waiting for %s", what))
		}
	}
}

// Settle waits until the page has no job running and has drawn itself.
func (t *Tab) Settle() {
	const frame = `await new Promise(requestAnimationFrame)`
	t.Await(frame + ` && document.body.ariaBusy !== "true" && ` + frame)
}

// Text returns the text of the element that a CSS selector finds.
func (t *Tab) Text(selector string) string {
	return Eval[string](t, fmt.Sprintf(`document.querySelector(%q).textContent`, selector))
}

// Middle returns the place in the window of the middle of an element, which it brings into view.
func (t *Tab) Middle(selector string) r2.Vec {
	return Eval[r2.Vec](t, fmt.Sprintf(`[document.querySelector(%q)].map((e) => {
		const panel = e.closest("[role=tabpanel]");
		if (panel?.hidden) document.querySelector("[aria-controls=" + panel.id + "]").click();
		e.scrollIntoView({block: "nearest"});
		const r = e.getBoundingClientRect();
		return {X: r.x + r.width/2, Y: r.y + r.height/2};
	})[0]`, selector))
}

// At returns the place in the window of a point of the picture.
func (t *Tab) At(x, y float64) r2.Vec {
	// After a change of layout, the view is fitted again at the end of the next frame.
	Eval[bool](t, `await new Promise((done) => requestAnimationFrame(() => setTimeout(done, 0, true)))`)
	return Eval[r2.Vec](t, fmt.Sprintf(`[editor.stage.toScreen([%g, %g])].map(([x, y]) => {
		const r = editor.stage.canvas.getBoundingClientRect();
		return {X: r.x + x, Y: r.y + y};
	})[0]`, x, y))
}

// Click clicks the element that a CSS selector finds.
func (t *Tab) Click(selector string) { t.Drag(t.Middle(selector)) }

// ClickWith clicks at a place while keys are held.
func (t *Tab) ClickWith(at r2.Vec, held ...chromedp.Modifier) {
	t.click(at, chromedp.ButtonLeft, chromedp.ButtonModifiers(held...))
}

// RightClick clicks the right button at a place.
func (t *Tab) RightClick(at r2.Vec) { t.click(at, chromedp.ButtonRight) }

func (t *Tab) click(at r2.Vec, options ...chromedp.MouseOption) {
	t.Hover(at)
	options = append(options, chromedp.ClickCount(1))
	t.do(chromedp.MouseEvent(chromedp.MousePressed, at.X, at.Y, options...), chromedp.MouseEvent(chromedp.MouseReleased, at.X, at.Y, options...))
}

// Drag presses at the first place, passes the others, and lets go.
func (t *Tab) Drag(places ...r2.Vec) {
	t.Press(places...)
	t.Release(places[len(places)-1])
}

// Press presses at the first place and passes the others, without letting go.
func (t *Tab) Press(places ...r2.Vec) {
	t.Hover(places[0])
	t.do(chromedp.MouseEvent(chromedp.MousePressed, places[0].X, places[0].Y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	for _, at := range places[1:] {
		t.do(chromedp.MouseEvent(chromedp.MouseMoved, at.X, at.Y, chromedp.ButtonLeft))
	}
}

// Release lets go.
func (t *Tab) Release(at r2.Vec) {
	t.do(chromedp.MouseEvent(chromedp.MouseReleased, at.X, at.Y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
}

// Hover moves the pointer.
func (t *Tab) Hover(at r2.Vec) { t.do(chromedp.MouseEvent(chromedp.MouseMoved, at.X, at.Y)) }

// Wheel turns the wheel; a negative turn zooms in.
func (t *Tab) Wheel(at r2.Vec, turn float64) {
	before := Eval[float64](t, "editor.stage.zoom")
	// Chromium wants both deltas, and a zero would not be sent.
	t.do(chromedp.MouseEvent(chromedp.MouseWheel, at.X, at.Y, func(p *input.DispatchMouseEventParams) { p.DeltaX, p.DeltaY = 1e-6, turn }))
	t.Await(fmt.Sprintf("editor.stage.zoom !== %v", before))
}

// Type presses keys, with any modifiers held.
func (t *Tab) Type(keys string, held ...chromedp.Modifier) {
	t.do(chromedp.KeyEvent(keys, chromedp.KeyModifiers(held...)))
}

// Choose picks a file as in the Open dialog.
func (t *Tab) Choose(path string) {
	t.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{path}))
}

// Import picks a file as in the Import dialog.
func (t *Tab) Import(path string) {
	t.do(chromedp.SetUploadFiles(chromedp.CSS("#outlines"), []string{path}))
}

// Download clicks the button that a CSS selector finds, and returns the path of the file, which
// it leaves in an empty folder.
func (t *Tab) Download(selector, folder string) string {
	_, err := chromedp.CallBrowser(t.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder,
	})
	t.check(err)
	time.Sleep(time.Second / 9) // Chromium drops all but ten downloads in a second
	t.Click(selector)
	var name string
	t.until("the download of "+selector, func() bool {
		entries, err := os.ReadDir(folder)
		t.check(err)
		if len(entries) != 1 {
			return false
		}
		name = entries[0].Name()
		info, err := entries[0].Info()
		return err == nil && info.Size() > 0 && name[0] != '.' && filepath.Ext(name) != ".crdownload"
	})
	return filepath.Join(folder, name)
}

// Front brings the tab before the others, which are not drawn.
func (t *Tab) Front() {
	_, err := chromedp.Call(t.ctx, page.BringToFront, struct{}{})
	t.check(err)
}

// Resize sets the size of the window.
func (t *Tab) Resize(width, height int) { t.do(chromedp.EmulateViewport(int64(width), int64(height))) }

// Darken makes the browser ask for a dark page.
func (t *Tab) Darken() {
	_, err := chromedp.Call(t.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
	})
	t.check(err)
}

// Screenshot returns the window as a PNG file.
func (t *Tab) Screenshot() []byte {
	t.Settle()
	file, err := chromedp.Run(t.ctx, chromedp.CaptureScreenshot())
	t.check(err)
	return file
}
