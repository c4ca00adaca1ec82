package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Pair shares many short rounds of work between the caller and one helper.
// Waking a thread takes longer than a round, so the helper polls. The two take
// pieces from opposite ends, so that each piece mostly stays in one core's cache.
type Pair struct {
	work func(k int)
	// untaken holds the first piece that is left in its low half, and the end of them in its high half.
	untaken atomic.Uint64
	_       [56]byte // keeps the two counters in different cache lines
	helped  atomic.Int64
	closed  atomic.Bool
}

// NewPair starts the helper, if there is a core for it. Call Close to stop it.
func NewPair(work func(k int)) *Pair {
	p := &Pair{work: work}
	if runtime.GOMAXPROCS(0) > 1 {
		go p.help()
	}
	return p
}

// Run calls work(0) to work(n-1), in any order, and waits for them. It never waits for a helper that is not running a piece.
func (p *Pair) Run(n int) {
	if n == 1 {
		p.work(0)
		return
	}
	p.helped.Store(0)
	p.untaken.Store(uint64(n) << 32)
	own := 0
	for ; p.take(1) >= 0; own++ {
		p.work(own)
	}
	poll(func() bool { return p.helped.Load() == int64(n-own) })
}

// Close stops the helper.
func (p *Pair) Close() { p.closed.Store(true) }

// take moves one end of the untaken pieces, and returns the end that they had, or -1 if there are none.
func (p *Pair) take(change int64) int {
	for {
		was := p.untaken.Load()
		if uint32(was) == uint32(was>>32) {
			return -1
		}
		if p.untaken.CompareAndSwap(was, was+uint64(change)) {
			return int(was >> 32)
		}
	}
}

func (p *Pair) help() {
	for {
		end := -1
		poll(func() bool {
			end = p.take(-1 << 32)
			return end >= 0 || p.closed.Load()
		})
		if end < 0 {
			return
		}
		p.work(end - 1)
		p.helped.Add(1)
	}
}

// poll returns when done does. After a while it sleeps between tries, since on a
// busy machine the other thread may need this core.
func poll(done func() bool) {
	const eagerTries = 1 << 16
	for tries := 0; !done(); tries++ {
		if tries > eagerTries {
			time.Sleep(20 * time.Microsecond)
		}
	}
}
