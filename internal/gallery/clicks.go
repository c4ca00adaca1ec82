package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"
)

func init() { pictures = append(pictures, picture{"clicks.svg", drawClicks}) }

// drawClicks plots the table of IoU against clicks in docs/accuracy.md, so that the figures stand once.
func drawClicks(studio) ([]byte, error) {
	page, err := os.ReadFile("docs/accuracy.md")
	if err != nil {
		return nil, err
	}
	_, table, found := strings.Cut(string(page), "| IoU after 1, 3, 5, 10 |\n")
	if !found {
		return nil, errors.New("docs/accuracy.md has no table of clicks")
	}
	clicks, colours := [...]float64{1, 3, 5, 10}, []string{"#0072b2", "#009e73", "#cc79a7", "#e69f00", "#000000"}
	x := func(click float64) float64 { return 70 + 48*(click-1) }
	y := func(iou float64) float64 { return 20 + 560*(1-iou) }
	var svg bytes.Buffer
	text := func(x, y float64, anchor, words string) {
		fmt.Fprintf(&svg, "<text x=\"%.0f\" y=\"%.0f\" text-anchor=\"%s\">%s</text>\n", x, y, anchor, words)
	}
	svg.WriteString(`<svg xmlns="http://www.w3.org/2000/svg" width="540" height="350" font-family="sans-serif" font-size="14">` + "\n")
	svg.WriteString(`<rect width="540" height="350" fill="white"/><text transform="translate(20 160) rotate(-90)" text-anchor="middle">mean IoU</text>` + "\n")
	for tenths := 5.0; tenths <= 10; tenths++ {
		fmt.Fprintf(&svg, "<path d=\"M60 %.0fH515\" stroke=\"#ddd\"/>\n", y(tenths/10))
		text(54, y(tenths/10)+5, "end", fmt.Sprintf("%.1f", tenths/10))
	}
	for _, click := range clicks {
		text(x(click), 320, "middle", fmt.Sprint(click))
	}
	text(x(5.5), 340, "middle", "clicks")
	for k, row := range strings.Split(table, "\n")[1 : 1+len(colours)] {
		cells, points := strings.Split(strings.ReplaceAll(row, "*", ""), "|"), ""
		var iou [len(clicks)]float64
		if _, err := fmt.Sscanf(cells[max(len(cells)-2, 0)], " %f, %f, %f, %f", &iou[0], &iou[1], &iou[2], &iou[3]); err != nil {
			return nil, fmt.Errorf("the row %q: %w", row, err)
		}
		for i, click := range clicks {
			points += fmt.Sprintf("%.0f,%.1f ", x(click), y(iou[i]))
			fmt.Fprintf(&svg, "<circle cx=\"%.0f\" cy=\"%.1f\" r=\"3\" fill=\"%s\"/>\n", x(click), y(iou[i]), colours[k])
		}
		fmt.Fprintf(&svg, "<g fill=\"none\" stroke=\"%s\" stroke-width=\"2\"><polyline points=\"%s\"/><path d=\"M370 %dh24\"/></g>\n", colours[k], points, 200+20*k)
		text(402, float64(205+20*k), "start", strings.TrimSpace(cells[1]))
	}
	svg.WriteString("</svg>\n")
	return svg.Bytes(), nil
}
