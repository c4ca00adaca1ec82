package main

import (
	"bufio"
	"os"
	"path/filepath"
	"regexp"

	"github.com/chromedp/chromedp/kb"

	"github.com/finsler/finsler/internal/browser"
	"github.com/finsler/finsler/samples"
)

func init() { pictures = append(pictures, picture{"page.jpg", pageScreenshot}) }

// pageScreenshot labels a folder of the samples as far as the cup.
func pageScreenshot(s studio) ([]byte, error) {
	folder := filepath.Join(s.scratch, "samples")
	if err := os.Mkdir(folder, 0o777); err != nil {
		return nil, err
	}
	for _, sample := range samples.All() {
		if err := os.WriteFile(filepath.Join(folder, sample.File), sample.Bytes(), 0o666); err != nil {
			return nil, err
		}
	}
	server := s.command("serve", folder, "--classes", "cup,spoon,saucer")
	out, err := server.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := server.Start(); err != nil {
		return nil, err
	}
	defer func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	}()
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		return nil, err
	}
	chromium, stop, err := browser.Launch(s.ctx)
	if err != nil {
		return nil, err
	}
	defer stop()
	var failure error
	tab := browser.Open(chromium, regexp.MustCompile(`http://\S+`).FindString(line), 1360, 720, func(err error) { failure = err })
	for range 2 {
		tab.Type("c")
		tab.Settle()
	}
	labelCoffee(tab)
	file := tab.Screenshot()
	return file, failure
}

func labelCoffee(tab *browser.Tab) {
	clickRound := func(class string, xy ...float64) {
		tab.Type(class + "e")
		for k := 0; k < len(xy); k += 2 {
			tab.Drag(tab.At(xy[k], xy[k+1]))
		}
		tab.Settle()
		tab.Type(kb.Enter)
	}
	clickRound("2", 412, 66, 424, 76, 399, 165, 385, 232, 405, 275, 392, 312, 358, 325, 327, 300, 334, 262, 372, 226, 388, 185, 408, 135, 408, 98, 398, 74)
	clickRound("1", 290, 17, 385, 55, 408, 130, 372, 222, 325, 262, 280, 283, 246, 283, 222, 307, 196, 287, 206, 237, 182, 185, 173, 110, 205, 48)
	tab.Type("3x")
	tab.Drag(tab.At(70, 60), tab.At(485, 392))
	tab.Settle()
	tab.Type("o")
}
