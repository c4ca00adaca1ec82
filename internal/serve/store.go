package serve

import (
	"slices"
	"sync"
)

// A store holds the pictures that were used last, within its limits. The newest
// is held whatever its size, and so are as many more as spare says.
type store struct {
	mostPixels, mostPictures, spare int

	mu   sync.Mutex
	held []*picture // the newest first
}

// get returns the picture with this id, or nil, and counts it as used.
func (s *store) get(id string) *picture {
	s.mu.Lock()
	defer s.mu.Unlock()
	k := slices.IndexFunc(s.held, func(p *picture) bool { return p.ID == id })
	if k < 0 {
		return nil
	}
	p := s.held[k]
	copy(s.held[1:k+1], s.held[:k])
	s.held[0] = p
	return p
}

// add returns the weight of the pictures that had to go.
func (s *store) add(p *picture) (dropped int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	kept, pixels := []*picture{p}, p.weight()
	for k, older := range s.held {
		if pixels += older.weight(); k < s.spare || pixels <= s.mostPixels && len(kept) < s.mostPictures {
			kept = append(kept, older)
		} else {
			dropped += older.weight()
		}
	}
	s.held = kept
	return dropped
}

// weight counts the picture's pixels, and its file as the pixels that take as much memory.
func (p *picture) weight() int {
	const bytesPerPixel = 16
	return p.Width*p.Height + p.source.heldBytes/bytesPerPixel
}
