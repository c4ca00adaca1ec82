package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"image"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/disintegration/imaging"
	"github.com/fogleman/gg"

	"github.com/finsler/finsler/internal/npy"
)

func init() {
	pictures = append(pictures,
		drawn("distance-retina.jpg", "distance samples/retina.jpg --follow dark --from 200,600 "+
			"--to 1274,710 --to 1275,937 --to 880,40 --to 1110,1060 --to 770,1370 --to 660,992 --to 352,115 -o"),
		picture{"distance-curvature.jpg", drawCurvature},
		picture{"distance-walls.jpg", drawWalls})
}

// drawCurvature shows one vessel traced without a stiffness, and with the default.
func drawCurvature(s studio) ([]byte, error) {
	retina, err := imaging.Open("samples/retina.jpg")
	if err != nil {
		return nil, err
	}
	shown := image.Rect(150, 90, 1200, 640)
	canvas := gg.NewContextForImage(imaging.Crop(retina, shown))
	canvas.Translate(0.5-float64(shown.Min.X), 0.5-float64(shown.Min.Y))
	for _, trace := range []struct {
		flags, colour string
		width         float64
	}{{"--stiffness 0", "#2040d0", 6}, {"", "#ffffff", 3}} {
		out, err := s.command(strings.Fields("distance sample:retina --follow dark --from 229,568 --to 1130,316 --json - " + trace.flags)...).Output()
		var found struct {
			Paths []struct{ Points [][2]float64 }
		}
		if err := cmp.Or(err, json.Unmarshal(out, &found)); err != nil {
			return nil, err
		}
		for _, p := range found.Paths[0].Points {
			canvas.LineTo(p[0], p[1])
		}
		canvas.SetHexColor(trace.colour)
		canvas.SetLineWidth(trace.width)
		canvas.Stroke()
	}
	var out bytes.Buffer
	err = canvas.EncodePNG(&out)
	return out.Bytes(), err
}

// drawWalls shows both directions of travel over hills, between two walls, in a wind.
func drawWalls(s studio) ([]byte, error) {
	var cost bytes.Buffer
	err := npy.Write(&cost, 320, 240, func(y int, row []float64) {
		for x := range row {
			row[x] = 1 + 0.6*math.Sin(float64(x)/30)*math.Cos(float64(y)/25)
			if x/3 == 37 && y < 150 || x/3 == 70 && y >= 90 {
				row[x] = math.Inf(1)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	costPath, figurePath := filepath.Join(s.scratch, "walls.npy"), filepath.Join(s.scratch, "walls.png")
	if err := os.WriteFile(costPath, cost.Bytes(), 0o666); err != nil {
		return nil, err
	}
	words := strings.Fields("distance --from 30,60 --to 290,200 --to 170,20 --wulff slope:grade=0.45,angle=80 --both")
	if err := s.command(append(words, "--cost", costPath, "-o", figurePath)...).Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(figurePath)
}
