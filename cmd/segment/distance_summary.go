package main

import (
	"fmt"
	"io"
	"math"
	"strings"
	"sync"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/raster"
)

func printDistances(w io.Writer, d *pipeline.Distances, written []string) error {
	req := d.Request
	lines := []string{fmt.Sprintf("%dx%d pixels, %s, %s", d.Width, d.Height, countOf(len(req.Sources), "source"), briefly(req.Metric.Shape))}
	if *req.Stiffness > 0 {
		lines[0] += fmt.Sprintf(", stiffness %g", *req.Stiffness)
	}
	for k, field := range d.Fields {
		lines = append(lines, fmt.Sprintf("%s: %s", req.Directions[k], describeField(d, field)))
	}
	for _, p := range d.Paths {
		lines = append(lines, describePath(p, req.Calibration.Unit))
	}
	if len(written) > 0 {
		lines = append(lines, "wrote "+oneLine(strings.Join(written, ", ")))
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

// describeField says how far a field reaches.
func describeField(d *pipeline.Distances, field pipeline.Field) string {
	cost := d.Request.Metric.Cost
	farthest, unreached := math.Inf(-1), 0
	var lock sync.Mutex
	parallel.Rows(d.Width, d.Height, func(y0, y1 int) {
		most, missed, row := math.Inf(-1), 0, make([]float64, d.Width)
		for y := y0; y < y1; y++ {
			field.Row(y, row)
			for x, u := range row {
				if u > math.MaxFloat64 {
					if cost == nil || cost.At(x, y) <= math.MaxFloat32 {
						missed++
					}
				} else if u > most {
					most = u
				}
			}
		}
		lock.Lock()
		defer lock.Unlock()
		farthest, unreached = max(farthest, most), unreached+missed
	})
	switch {
	case math.IsInf(farthest, -1):
		return "no pixel is reached"
	case unreached > 0:
		return fmt.Sprintf("distances up to %.6g; %s not reached, walls aside", farthest, countOf(unreached, "pixel"))
	}
	return fmt.Sprintf("distances up to %.6g", farthest)
}

func describePath(p pipeline.Path, unit raster.Unit) string {
	if len(p.Points) == 0 {
		return fmt.Sprintf("%s, %s: unreachable", syntax.FormatStroke(p.Target), p.Direction)
	}
	text := fmt.Sprintf("%s to %s: distance %.6g, along %.1f px", syntax.FormatStroke(p.Points[0]), syntax.FormatStroke(p.Points[len(p.Points)-1]), p.Distance, p.Length)
	var measures []string
	sizes, inUnit := p.PathMeasures, "px"
	if p.Calibrated != nil {
		sizes, inUnit = *p.Calibrated, unit.Symbol()
		measures = append(measures, fmt.Sprintf("length %s %s", amount(sizes.Length), inUnit))
	}
	if sizes.Tortuosity > 0 {
		measures = append(measures, fmt.Sprintf("tortuosity %.3f", sizes.Tortuosity))
	}
	if sizes.Width > 0 {
		measures = append(measures, fmt.Sprintf("mean width %.3g %s", sizes.Width, inUnit))
	}
	return strings.TrimSpace(text + "\n  " + strings.Join(measures, ", "))
}
