package fastmarch

// A large grid is cut into bands of rows, each with its own queue. The nodes of
// one bucket may settle in any order, so two cores share the bands, a bucket at
// a time. Nodes within two steps of a seam wait, and one core settles them. The
// bands depend on the grid alone, so any number of cores gives the same bits.

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/radixheap"
)

// bands are the marches of one solve.
type bands struct {
	*Field
	marches  []march
	rows     int // in each but the last
	targeted bool
	// due lists the marches that have nodes in the bucket being served.
	due    []*march
	bucket uint64
}

func (b *bands) begin(f *Field, targets []r2.Vec) {
	count := 1
	if len(f.nodes) >= bandedNodes && f.maxCost <= bandedContrast*f.minCost {
		count = min(max(f.h/(bandSteps*f.reach), 1), maxBands)
	}
	b.Field, b.rows, b.targeted = f, (f.h+count-1)/count, len(targets) > 0
	b.marches = slices.Grow(b.marches[:0], count)[:count]
	for k := range b.marches {
		m, top, bottom := &b.marches[k], k*b.rows, min((k+1)*b.rows, f.h)
		m.begin(f, bottom-top)
		if top > 0 {
			top += 2 * f.reach
		}
		if bottom < f.h {
			bottom -= 2 * f.reach
		}
		m.innerBegin, m.innerEnd = int32(top*f.w), int32(bottom*f.w)
	}
	for k, s := range f.sources {
		b.owner(s.pixel.y).seed(int32(k))
	}
	for _, t := range targets {
		b.marches[0].await(t)
	}
}

func (b *bands) owner(y int) *march { return &b.marches[y/b.rows] }

// left returns how many nodes the targets still need, and how many are unsettled.
func (b *bands) left() (awaiting, unsettled int) {
	for k := range b.marches {
		awaiting, unsettled = awaiting+b.marches[k].awaiting, unsettled+b.marches[k].unsettled
	}
	return awaiting, unsettled
}

func (b *bands) advance(ctx context.Context) error {
	const roundsPerCheck = 256
	round := b.settleAlone
	if len(b.marches) > 1 {
		pair := parallel.NewPair(func(k int) { b.due[k].settleInner(b.bucket) })
		defer pair.Close()
		round = func() bool { return b.settleBucket(pair) }
	}
	for rounds := 0; ; rounds++ {
		if awaiting, _ := b.left(); b.targeted && awaiting == 0 || !round() && !b.resume() {
			return nil
		}
		if rounds%roundsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
}

// settleAlone settles a batch of the only band, and reports whether there was one.
func (b *bands) settleAlone() bool {
	m := &b.marches[0]
	batch := m.queue.Pop(m.tentative)
	m.settleBatch(batch)
	return batch != nil
}

// settleBucket settles the lowest bucket in all bands, and reports whether there was one.
func (b *bands) settleBucket(pair *parallel.Pair) bool {
	b.due, b.bucket = b.due[:0], radixheap.Empty
	for k := range b.marches {
		lowest := b.marches[k].queue.Lowest()
		if lowest < b.bucket {
			b.due, b.bucket = b.due[:0], lowest
		}
		if lowest == b.bucket {
			b.due = append(b.due, &b.marches[k])
		}
	}
	if b.bucket == radixheap.Empty {
		return false
	}
	pair.Run(len(b.due))
	for _, m := range b.due {
		// A node's offers go to the queue of its own band, so no queue reaches past a seam.
		for waiting := m.onSeam; len(waiting) > 0; {
			owner, n := b.owner(b.pixelAt(int(waiting[0])).y), 1
			for n < min(len(waiting), radixheap.MaxBatch) && b.owner(b.pixelAt(int(waiting[n])).y) == owner {
				n++
			}
			owner.settleBatch(waiting[:n])
			waiting = waiting[n:]
		}
		m.onSeam = m.onSeam[:0]
	}
	return true
}

// settleInner settles a bucket's nodes, but for those on a seam.
func (m *march) settleInner(bucket uint64) {
	for {
		batch := m.queue.PopThrough(bucket, m.tentative)
		if batch == nil {
			return
		}
		inner := 0
		for _, index := range batch {
			if index < m.innerBegin || index >= m.innerEnd {
				m.onSeam = append(m.onSeam, index)
			} else {
				batch[inner] = index
				inner++
			}
		}
		m.settleBatch(batch[:inner])
	}
}

// resume makes offers to any node that the plain update passed by, which it
// could where a front parts abruptly, and reports whether there was one.
func (b *bands) resume() bool {
	if _, unsettled := b.left(); !b.narrow && b.faces == nil || unsettled == 0 {
		return false
	}
	for k := range b.marches {
		b.marches[k].resetQueue()
	}
	found := false
	for index := range b.nodes {
		if n := &b.nodes[index]; n.flags&settled != 0 || isWall(n.cost) {
			continue
		}
		p := b.pixelAt(index)
		for k := 0; k < neighbours; k += 2 {
			if e := b.steps[k]; b.holds(p.x+e.dx, p.y+e.dy) && b.reached(index+e.offset) {
				b.owner(p.y+e.dy).offer(b.pixel(p.x+e.dx, p.y+e.dy), 0)
				found = true
			}
		}
	}
	return found
}
