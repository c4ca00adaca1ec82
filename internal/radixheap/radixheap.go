// Package radixheap is the queue of the fast-marching solvers: a radix heap
// (Ahuja, Mehlhorn, Orlin and Tarjan, 1990) with digits of eight bits, over
// distances cut into buckets. The nodes of one bucket come out in any order, so a
// bucket should be narrower than the gap between a node and those that it depends
// on. An entry costs O(1): it moves down at most once for each digit, and not at
// all where the cost is within a hundred times the least.
package radixheap

import (
	"math"
	"math/bits"
)

const (
	digitBits = 8
	digits    = 1 << digitBits
	levels    = 64 / digitBits
	// chunkWords is the size of a bucket's unit of storage: a link to the
	// chunk before it, then node indices.
	chunkWords = 64
	// MaxBatch bounds the nodes that one Pop returns.
	MaxBatch = chunkWords
)

// Queue holds node indices by distance, which must not be negative. Call Reset first.
type Queue struct {
	perBucket float64 // buckets in one unit of distance
	current   uint64  // the key being served
	// tails holds each bucket's next free word in pool, or 0 if it is empty.
	tails    [levels * digits]uint32
	occupied [levels * digits / 64]uint64
	pool     []int32
	free     uint32 // the first unused chunk, or 0
	batch    [chunkWords]int32
}

// Reset empties the queue, and makes room for about this many entries.
func (q *Queue) Reset(bucketWidth float64, entries int) {
	pool := q.pool
	if words := entries + 2*digits*chunkWords; cap(pool) < words {
		pool = make([]int32, 0, words)
	}
	// Chunk 0 stays unused, so that 0 can mean none.
	*q = Queue{perBucket: 1 / bucketWidth, pool: pool[:chunkWords]}
	q.current = q.Key(0)
}

// Key names the bucket of a distance. It counts buckets in the mantissa of a float. Past 2^52 of them the
// exponent takes over, so no contrast of costs overflows it.
func (q *Queue) Key(u float64) uint64 { return math.Float64bits(u*q.perBucket + (1 << 52)) }

// Push adds a node. A distance below the bucket being served counts as in it.
func (q *Queue) Push(index int32, u float64) {
	key := max(q.Key(u), q.current)
	bucket := uint(key % digits)
	if differs := key ^ q.current; differs >= digits {
		level := uint(bits.Len64(differs)-1) / digitBits
		bucket = (level*digits + uint(key>>(level*digitBits%64))%digits) % (levels * digits)
	}
	tail := q.tails[bucket]
	if tail%chunkWords == 0 {
		tail = q.extend(bucket)
	}
	q.pool[tail] = index
	q.tails[bucket] = tail + 1
}

// Entry is a node and its distance.
type Entry struct {
	Index int32
	U     float64
}

// PushAll pushes each entry, and spares most of them the call.
func (q *Queue) PushAll(entries []Entry) {
	current, last := q.current, q.current|(digits-1)
	for _, e := range entries {
		key := q.Key(e.U)
		if tail := q.tails[key%digits]; key >= current && key <= last && tail%chunkWords != 0 {
			q.pool[tail], q.tails[key%digits] = e.Index, tail+1
		} else {
			q.Push(e.Index, e.U)
		}
	}
}

// extend gives a bucket a new chunk, and returns its first free word.
func (q *Queue) extend(bucket uint) uint32 {
	chunk := q.free
	if chunk != 0 {
		q.free = uint32(q.pool[chunk])
	} else {
		chunk = uint32(len(q.pool))
		q.pool = append(q.pool, q.batch[:]...)
	}
	q.pool[chunk] = int32(q.tails[bucket])
	q.occupied[bucket/64] |= 1 << (bucket % 64)
	return chunk + 1
}

// Empty is what Lowest returns for an empty queue.
const Empty = math.MaxUint64

// Lowest returns a key that no entry is below, and that PopThrough makes progress with.
func (q *Queue) Lowest() uint64 {
	_, key := q.first()
	return key
}

// first returns the lowest occupied bucket and its least key, or Empty.
func (q *Queue) first() (bucket uint, key uint64) {
	for word, set := range &q.occupied {
		if set != 0 {
			bucket = uint(word*64 + bits.TrailingZeros64(set))
			shift := bucket / digits * digitBits
			return bucket, (q.current>>shift&^(digits-1) | uint64(bucket%digits)) << shift
		}
	}
	return 0, Empty
}

// Pop removes some entries of the lowest bucket and returns them, or nil if
// none is left. They may be stale. The slice is valid until the next Pop.
// distance gives a node's present distance, and whether it is still to be settled.
func (q *Queue) Pop(distance func(index int32) (u float64, open bool)) []int32 {
	return q.PopThrough(Empty-1, distance)
}

// PopThrough is Pop for the buckets up to the key last. It serves no later one, so several queues can keep in step.
func (q *Queue) PopThrough(last uint64, distance func(index int32) (u float64, open bool)) []int32 {
	for {
		bucket, key := q.first()
		if key > last {
			return nil
		}
		if q.current = key; bucket < digits {
			return q.take(bucket)
		}
		for q.tails[bucket] != 0 {
			for _, index := range q.take(bucket) {
				if u, open := distance(index); open {
					q.Push(index, u)
				}
			}
		}
	}
}

// take moves a bucket's last chunk into the batch.
func (q *Queue) take(bucket uint) []int32 {
	tail := q.tails[bucket]
	chunk := (tail - 1) &^ (chunkWords - 1)
	count := copy(q.batch[:], q.pool[chunk+1:tail])
	q.tails[bucket] = uint32(q.pool[chunk])
	if q.tails[bucket] == 0 {
		q.occupied[bucket/64] &^= 1 << (bucket % 64)
	}
	q.pool[chunk] = int32(q.free)
	q.free = chunk
	return q.batch[:count]
}
