package region

// Part is one connected piece of a set.
type Part struct {
	// Runs are ranges of pixel indices, each within a row.
	Runs  []Run
	Area  int
	AtRim bool
}

// Run is the pixels with an index in [From, To).
type Run struct{ From, To int }

// Parts returns the pieces that hang together by the sides of their pixels, in
// reading order. It joins runs by union-find, so it costs one pass.
func (s Set) Parts() []Part {
	var runs []Run
	var parent []int
	root := func(k int) int {
		for parent[k] != k {
			parent[k] = parent[parent[k]]
			k = parent[k]
		}
		return k
	}
	above := 0
	s.EachRun(func(y, from, to int) {
		run, k := Run{y*s.W + from, y*s.W + to}, len(runs)
		runs, parent = append(runs, run), append(parent, k)
		for runs[above].To <= run.From-s.W {
			above++
		}
		for j := above; runs[j].From < run.To-s.W; j++ {
			a, b := root(j), root(k)
			parent[max(a, b)] = min(a, b)
		}
	})
	var parts []Part
	partOf := make([]int, len(runs))
	for k, run := range runs {
		if root(k) == k {
			partOf[k], parts = len(parts), append(parts, Part{})
		}
		part := &parts[partOf[root(k)]]
		part.Runs = append(part.Runs, run)
		part.Area += run.To - run.From
		part.AtRim = part.AtRim || run.From < s.W || run.To > (s.H-1)*s.W || run.From%s.W == 0 || run.To%s.W == 0
	}
	return parts
}

// Set puts the part's pixels in s, or takes them out.
func (p Part) Set(s Set, in bool) {
	for _, run := range p.Runs {
		for i := run.From; i < run.To; i++ {
			s.In[i] = in
		}
	}
}

// Any reports whether test holds for the index of any of the part's pixels.
func (p Part) Any(test func(i int) bool) bool {
	for _, run := range p.Runs {
		for i := run.From; i < run.To; i++ {
			if test(i) {
				return true
			}
		}
	}
	return false
}

// Sum adds up values over the part's pixels.
func (p Part) Sum(values []float32) float64 {
	sum := 0.0
	for _, run := range p.Runs {
		for _, v := range values[run.From:run.To] {
			sum += float64(v)
		}
	}
	return sum
}
