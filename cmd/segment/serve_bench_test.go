package main

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/disintegration/imaging"

	"github.com/finsler/finsler/internal/browser"
	"github.com/finsler/finsler/samples"
)

// timeNextClick makes window.took the time from the next release of the pointer
// until the stage has been drawn with a new, finished outline.
const timeNextClick = `Boolean(window.took = new Promise((resolve) => addEventListener("pointerup", (event) => {
	const before = editor.state.items[0].geometry;
	const frame = () => {
		const {geometry} = editor.state.items[0];
		if (geometry === before || geometry.job) requestAnimationFrame(frame);
		else setTimeout(() => resolve(performance.now() - event.timeStamp));
	};
	requestAnimationFrame(frame);
}, {once: true, capture: true})))`

// BenchmarkPageClick times a correcting click in Chromium, in a folder, beside the
// command on one box at 0.3 megapixels. It reports the medians and their ratio.
func BenchmarkPageClick(b *testing.B) {
	chromium := launchBrowser(b)
	sample, _ := samples.Find("coffee")
	coffee, _, err := image.Decode(bytes.NewReader(sample.Bytes()))
	if err != nil {
		b.Fatal(err)
	}
	scaled := func(width int) []byte {
		var file bytes.Buffer
		if err := jpeg.Encode(&file, imaging.Resize(coffee, width, 0, imaging.CatmullRom), &jpeg.Options{Quality: 92}); err != nil {
			b.Fatal(err)
		}
		return file.Bytes()
	}
	// In the sample's own pixels. Each is undone, so that each corrects the box's outline.
	clicks := []struct {
		x, y   float64
		object bool
	}{{360, 285, false}, {110, 250, false}, {440, 340, true}, {290, 45, false}}
	for _, width := range []int{672, 6000} {
		b.Run(fmt.Sprintf("%.1fMP", float64(width*width*2/3)/1e6), func(b *testing.B) {
			v := visitPage(chromium, b, map[string][]byte{"small.jpg": scaled(672), "photos/cup.jpg": scaled(width)}, "photos")
			scale := float64(width) / 600
			v.Type("x")
			v.Drag(v.At(math.Round(65*scale), math.Round(10*scale)), v.At(math.Round(490*scale), math.Round(395*scale)))
			v.Settle()
			var page, command []float64
			for k := 0; b.Loop(); k++ {
				start := time.Now()
				v.run("small.jpg", "--box", "73,11,549,442", "--mask", "mask.png")
				command = append(command, time.Since(start).Seconds()*1000)

				click := clicks[k%len(clicks)]
				at := v.At(click.x*scale, click.y*scale)
				browser.Eval[bool](v.Tab, timeNextClick)
				if click.object {
					v.Drag(at)
				} else {
					v.RightClick(at)
				}
				page = append(page, browser.Eval[float64](v.Tab, "await window.took"))
				v.Settle()
				v.Type("z", chromedp.ModifierCtrl)
				v.Settle()
			}
			median := func(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(page), "click-ms")
			b.ReportMetric(median(command), "command-ms")
			b.ReportMetric(median(page)/median(command), "click/command")
		})
	}
}
