//go:build unix

package serve

import (
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"
)

// A limit on the size of files makes a write fail half way, as a full disk does.
func TestAWriteThatFailsLeavesTheOldFileAndSaysSo(t *testing.T) {
	withPictures(t, "a.png")
	c := started(t, Options{Folder: "photos", Out: "out"})
	route := c.opened("a.png") + "/result"
	first := ask[saveAnswer](c, route, saveRequest{Result: labelled("first", "")})
	old := content(t, "out/a.json")

	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
		t.Fatal(err)
	}
	low := limit
	low.Cur = 4 << 20 // above the size of go test's own log
	next := saveRequest{Result: labelled(strings.Repeat("x", 5<<20), ""), Revision: first.Revision}
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &low); err != nil {
		t.Fatal(err)
	}
	status, body := c.try(route, next)
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir("out"); status != http.StatusInsufficientStorage || !strings.Contains(body, "a.json") || len(left) != 1 || content(t, "out/a.json") != old {
		t.Errorf("%d %.200s; the folder holds %v", status, body, left)
	}
	ask[saveAnswer](c, route, next)
}
