package main

import (
	"bufio"
	"regexp"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/browser"
)

func init() { pictures = append(pictures, picture{"page.jpg", pageScreenshot}) }

// pageScreenshot outlines the cat's eye on the page, and gives the shape a drift.
func pageScreenshot(s studio) ([]byte, error) {
	server := s.command("serve", "samples/chelsea.png")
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
	tab := browser.Open(chromium, regexp.MustCompile(`http://\S+`).FindString(line), 1360, 780, func(err error) { failure = err })
	tab.Wheel(tab.At(205, 120), -240)
	tab.Drag(tab.At(160, 92), tab.At(170, 112), tab.At(178, 136))
	tab.Type("b")
	tab.Drag(tab.At(115, 140), tab.At(150, 162), tab.At(215, 168), tab.At(228, 115), tab.At(195, 72))
	origin := tab.Middle("#pad")
	tab.Drag(origin, r2.Add(origin, r2.Vec{X: 25, Y: 14}))
	file := tab.Screenshot()
	return file, failure
}
