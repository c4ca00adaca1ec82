package result

import "github.com/finsler/finsler/center"

// Centers is the JSON form of centres on their own. docs/centers.md describes it.
type Centers struct {
	Wulff   Wulff            `json:"wulff"`
	Centers []LabelledCenter `json:"centers"`
}

// LabelledCenter is a centre with its object's label, which is 0 for loose points.
type LabelledCenter struct {
	Label int    `json:"label,omitempty"`
	Class string `json:"class,omitempty"`
	Center
}

// Add appends the centres of one object, with their solvers' paths.
func (d *Centers) Add(label int, class string, results []center.Result) {
	for _, found := range NewCentersWithPaths(results) {
		d.Centers = append(d.Centers, LabelledCenter{label, class, found})
	}
}
