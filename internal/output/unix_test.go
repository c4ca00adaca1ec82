//go:build unix

package output

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
)

func TestLinksStayLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("deep/er", 0o777))
	must(t, os.WriteFile("deep/private", []byte("old"), 0o600))
	must(t, os.Symlink("deep/er", "short"))
	must(t, os.Symlink("../private", "deep/er/link"))
	must(t, os.Symlink("short/../absent", "dangling"))

	must(t, WriteFile(t.Context(), "short/link", text("new")))
	must(t, WriteFile(t.Context(), "dangling", text("made")))
	wantFile(t, "deep/private", "new")
	wantFile(t, "deep/absent", "made")
	for _, link := range []string{"short/link", "dangling"} {
		if _, err := os.Readlink(link); err != nil {
			t.Errorf("%s is no longer a link", link)
		}
	}
	if info, _ := os.Stat("deep/private"); info.Mode().Perm() != 0o600 {
		t.Errorf("the mode became %v", info.Mode())
	}

	var s Set
	s.Reads("deep/private")
	s.Add("--a", "short/link", text(""))
	if err := s.Check(); err == nil {
		t.Error("a link to the input was accepted")
	}
}

func TestPipeIsWrittenInPlace(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, syscall.Mkfifo("pipe", 0o666))
	var s Set
	s.Add("--a", "pipe", text("through"))
	s.Add("--b", "file", text("first"))
	must(t, s.Check()) // must not wait for a reader
	done := make(chan error)
	go func() { done <- s.Write(t.Context()) }()
	wantFile(t, "pipe", "through")
	wantFile(t, "file", "first")
	must(t, <-done)
	if info, _ := os.Stat("pipe"); info.Mode().Type() != os.ModeNamedPipe {
		t.Error("the pipe was replaced")
	}
}

func TestDescriptorIsAppendedTo(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("log", []byte("before "), 0o666))
	log, err := os.OpenFile("log", os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	must(t, WriteFile(t.Context(), fmt.Sprintf("/dev/fd/%d", log.Fd()), text("after")))
	must(t, log.Close())
	wantFile(t, "log", "before after")
}

func TestFullDevice(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("no /dev/full")
	}
	if err := WriteFile(t.Context(), "/dev/full", text("x")); err == nil || !strings.Contains(err.Error(), "free some space") {
		t.Errorf("got %v", err)
	}
}
