package serve

import (
	"bytes"
	"image"
	"image/jpeg"
	"math"
	"net/http"
	"strconv"

	"github.com/disintegration/imaging"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/pngwrite"
)

// The copy of a picture that the browser shows. Jobs use the picture itself.
const (
	losslessPreviewPixels = 4 << 20
	mostPreviewPixels     = 32 << 20
	mostPreviewSide       = 16384
	previewQuality        = 92
)

// A window is the values, in the file's own units, that show darkest and brightest.
type window struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// A valueRange sets up the contrast control.
type valueRange struct {
	window
	Least float64 `json:"least"`
	Most  float64 `json:"most"`
	// Deep tells that the picture holds more than it shows.
	Deep bool `json:"deep"`
}

// shownRows passes each row of each channel that the picture shows, in the file's own units.
func shownRows(p *imagefile.Picture, visit func(shown, y int, row []float64)) {
	w, h := p.Image.Size()
	values, row := p.Values(), make([]float64, w)
	for shown := range p.Image.Channels {
		for y := range h {
			values.Row(row, min(max(p.Plane.Channel-1, 0)+shown, values.Channels()-1), 0, y)
			visit(shown, y, row)
		}
	}
}

func rangeOf(p *imagefile.Picture) valueRange {
	shown := window{min(p.Black, p.White), max(p.Black, p.White)}
	r := valueRange{window: shown, Least: shown.Low, Most: shown.High, Deep: shown != window{0, 255} || p.Plane.Channel > 0}
	if r.Deep {
		shownRows(p, func(_, _ int, row []float64) {
			for _, v := range row {
				if v-v == 0 { // finite
					r.Least, r.Most = min(r.Least, v), max(r.Most, v)
				}
			}
		})
	}
	return r
}

// preview sends the picture as jobs see it, oriented and in its display range, or in the window asked for.
func (s *Server) preview(w http.ResponseWriter, r *http.Request) error {
	p, err := s.picture(r.PathValue("id"))
	if err != nil {
		return err
	}
	var asked *window
	if query := r.URL.Query(); query.Has("low") || query.Has("high") {
		low, lowErr := strconv.ParseFloat(query.Get("low"), 64)
		high, highErr := strconv.ParseFloat(query.Get("high"), 64)
		if asked = (&window{low, high}); lowErr != nil || highErr != nil || !(low < high) || math.IsInf(high-low, 0) {
			return refusal{http.StatusBadRequest, "the contrast needs two numbers, low below high"}
		}
	}
	content, err := holding(r.Context(), s.opening, func() ([]byte, error) { return p.preview(asked) })
	if err != nil {
		return err
	}
	return send(w, http.DetectContentType(content), content)
}

func (p *picture) preview(asked *window) ([]byte, error) {
	im := p.decoded.Image.NRGBA()
	if asked != nil {
		asked.paint(im, p.decoded)
	}
	w, h := float64(p.Width), float64(p.Height)
	if shrink := min(math.Sqrt(mostPreviewPixels/(w*h)), mostPreviewSide/max(w, h)); shrink < 1 {
		im = imaging.Resize(im, max(1, int(w*shrink)), max(1, int(h*shrink)), imaging.Box)
	}
	var file bytes.Buffer
	var err error
	if w*h > losslessPreviewPixels && !p.Transparent {
		// An opaque picture is the same in both models, and the encoder is quick only on this one.
		err = jpeg.Encode(&file, (*image.RGBA)(im), &jpeg.Options{Quality: previewQuality})
	} else {
		err = pngwrite.Picture(&file, im)
	}
	return file.Bytes(), err
}

func (win window) paint(im *image.NRGBA, p *imagefile.Picture) {
	black, white := win.Low, win.High
	if p.Black > p.White {
		black, white = white, black
	}
	grey := len(p.Image.Channels) == 1
	shownRows(p, func(shown, y int, row []float64) {
		pix := im.Pix[y*im.Stride:]
		for x, v := range row {
			var level uint8
			if share := (v - black) / (white - black); share > 0 {
				level = uint8(255*min(share, 1) + 0.5)
			}
			if pix[4*x+shown] = level; grey {
				pix[4*x+1], pix[4*x+2] = level, level
			}
		}
	})
}
