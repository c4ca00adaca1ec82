package pipeline

import (
	"cmp"
	"io"
	"math"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/render"
)

// Scene returns what an overlay shows.
func (r *Result) Scene() render.Scene {
	scene := render.Scene{
		Picture: r.Picture.Image, Calibration: r.Picture.Calibration, Plane: r.Picture.Plane,
		Prompt: r.Prompt, Objects: r.Objects, Centers: r.Centers, Shape: *r.CenterOptions().Shape,
	}
	classes := xslices.Map(r.Objects, func(o geom.Object) string { return r.Class(o.Label) })
	if cmp.Or(classes...) != "" {
		scene.Classes = classes
	}
	return scene
}

// histogramScene needs r's measures.
func (r *Result) histogramScene() render.HistogramScene {
	scene := render.HistogramScene{Plane: r.Picture.Plane, Unit: r.Picture.Calibration.Unit, Means: make([][]float64, r.Picture.Values().Channels())}
	for _, m := range r.Measures {
		scene.Areas = append(scene.Areas, cmp.Or(m.Calibrated, &m.Shape).Area)
		for channel := range scene.Means {
			mean := math.NaN()
			if channel < len(m.Intensity) && m.Intensity[channel].Count > 0 {
				mean = m.Intensity[channel].Mean
			}
			scene.Means[channel] = append(scene.Means[channel], mean)
		}
	}
	return scene
}

func (r *Result) writeFigure(w io.Writer, format Format, style render.Style) (err error) {
	var figure *render.Figure
	if format == Overlay || format == OverlaySVG {
		figure, err = render.Overlay(r.Scene(), style)
	} else {
		figure, err = render.Histograms(r.histogramScene(), style)
	}
	if err != nil {
		return err
	}
	if format == OverlaySVG || format == HistogramSVG {
		return figure.SVG(w)
	}
	return figure.PNG(w)
}
