package pipeline

import (
	"slices"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/internal/syntax"
)

// Check reports, as an [ErrRequest], what is wrong whatever the files hold.
func (r Request) Check() error {
	given := r.OutlineFile != "" || r.Document != nil
	least, most := r.MinArea, r.MaxArea
	switch flag := r.firstOf("scribbles", "box", "through", "init", "seed", "seeds", "all"); {
	case r.InitFile != "" && len(r.Init) > 0:
		return badRequest("--init is given as both a file and points; keep one")
	case given && flag != "":
		return badRequest("--%s has no effect on an outline that is taken as it is; correct it with --fg and --bg, or run segment IMAGE --init %s", flag, syntax.Quote(r.OutlineFile))
	case given && r.Smooth != 0 && len(r.Marks) == 0:
		return badRequest("--smooth has no effect on an outline that is taken as it is; to refine it, run segment IMAGE --init %s", syntax.Quote(r.OutlineFile))
	case r.Diameter.Value != 0 && !r.All:
		return badRequest("--diameter is a hint for --all; add that, or leave it out")
	case !(min(r.Diameter.Value, least.Value, most.Value) >= 0):
		return badRequest("a diameter or an area must not be negative")
	case least.Unit == most.Unit && most.Value != 0 && least.Value > most.Value:
		return badRequest("--min-area is above --max-area, which leaves no object; swap them")
	}
	if flag := r.firstOf("fg", "bg", "scribbles", "through", "init", "seed", "seeds"); r.All && flag != "" {
		return badRequest("--all and --%s cannot be combined; save every object with --json FILE, then correct them with segment FILE --fg x,y --bg x,y", flag)
	}
	return r.Centers.check()
}

// firstOf returns the first of these prompts' flags that r has a value for.
func (r Request) firstOf(flags ...string) string {
	off := slices.ContainsFunc(r.Marks, func(m contour.Mark) bool { return m.Background })
	set := map[string]bool{
		"fg": len(r.Marks) > 0 && !off, "bg": off, "scribbles": r.ScribblesFile != "",
		"box": r.Box != nil, "through": len(r.Through) > 0, "init": len(r.Init) > 0 || r.InitFile != "",
		"seed": len(r.Seeds) > 0, "seeds": r.SeedsFile != "", "all": r.All,
	}
	if i := slices.IndexFunc(flags, func(flag string) bool { return set[flag] }); i >= 0 {
		return flags[i]
	}
	return ""
}

func (c CenterOptions) check() error {
	if c.Metric != "" && c.Metric != Flat && c.Metric != OnImage {
		return badRequest("centres are %s or %s", Flat, OnImage)
	}
	for _, p := range c.Powers {
		if !(p >= 1) {
			return badRequest("p = %g is below 1; use 1 for the median, 2 for the mean, or more", p)
		}
	}
	return nil
}
