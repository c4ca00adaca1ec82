package batch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
)

// Kind is an output that each picture gets.
type Kind struct {
	Name              string
	Format            pipeline.Format
	folder, extension string
}

var kinds = []Kind{
	{"mask", pipeline.Mask, "masks", ".png"},
	{"json", pipeline.JSON, "results", ".json"},
	{"overlay", pipeline.Overlay, "overlays", ".png"},
	{"cutout", pipeline.Cutout, "cutouts", ".png"},
	{"geojson", pipeline.GeoJSON, "geojson", ".geojson"},
	{"labelme", pipeline.Labelme, "labelme", ".json"},
	{"tiff", pipeline.MaskTIFF, "labels", ".tif"},
	{"roi", pipeline.ROISet, "rois", ".zip"},
	{"histogram", pipeline.Histogram, "histograms", ".png"},
}

// KindNames lists every kind, for help and messages.
func KindNames() string {
	return strings.Join(xslices.Map(kinds, func(k Kind) string { return k.Name }), ", ")
}

// ParseKinds reads names of kinds. "none" leaves only the batch's table.
func ParseKinds(names []string) ([]Kind, error) {
	var chosen []Kind
	for _, name := range names {
		switch i := slices.IndexFunc(kinds, func(k Kind) bool { return k.Name == strings.TrimSpace(name) }); {
		case name == "none" && len(names) == 1:
		case i < 0:
			return nil, fmt.Errorf("%q is no kind of output; list some of %s, or write none", name, KindNames())
		case !slices.Contains(chosen, kinds[i]):
			chosen = append(chosen, kinds[i])
		}
	}
	return chosen, nil
}

// options describes those options that change this kind's bytes.
func (k Kind) options(opt pipeline.Options) string {
	var text string
	if cmdline.Styled(k.Format) {
		text += fmt.Sprintf("%+v ", opt.Style)
	}
	if cmdline.Simplified(k.Format) && opt.Export.Simplify != nil {
		text += fmt.Sprintf("simplify %g ", *opt.Export.Simplify)
	}
	return text
}
