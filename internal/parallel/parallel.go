// Package parallel shares independent pieces of work among the cores. The
// pieces must not depend on each other, so that the result is the same for any
// number of threads.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// minPixels is the least work that repays waking another thread.
const minPixels = 1 << 14

// Rows calls work on ranges [y0, y1) that together cover a w by h raster.
func Rows(w, h int, work func(y0, y1 int)) {
	parts := max(1, min(runtime.GOMAXPROCS(0), h, w*h/minPixels))
	Each(parts, func(k int) { work(h*k/parts, h*(k+1)/parts) })
}

// Each calls work(0) to work(n-1), in any order, and waits for them.
func Each(n int, work func(k int)) {
	var next atomic.Int64
	drain := func() {
		for k := int(next.Add(1)) - 1; k < n; k = int(next.Add(1)) - 1 {
			work(k)
		}
	}
	var group sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), n) - 1 {
		group.Go(drain)
	}
	drain()
	group.Wait()
}

// Do runs the jobs side by side and waits for them.
func Do(jobs ...func()) {
	Each(len(jobs), func(k int) { jobs[k]() })
}
