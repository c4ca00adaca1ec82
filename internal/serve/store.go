package serve

import (
	"slices"
	"sync"
)

// A store holds the pictures that were used last, within its limits. The newest
// is held whatever its size.
type store struct {
	mostPixels, mostPictures int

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

func (s *store) add(p *picture) {
	s.mu.Lock()
	defer s.mu.Unlock()
	kept, pixels := []*picture{p}, p.Width*p.Height
	for _, older := range s.held {
		if pixels += older.Width * older.Height; pixels > s.mostPixels || len(kept) == s.mostPictures {
			break
		}
		kept = append(kept, older)
	}
	s.held = kept
}
