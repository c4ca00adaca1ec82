package sample

import (
	"slices"

	"github.com/finsler/finsler/internal/parallel"
)

// Orientation is the TIFF and EXIF tag: how the stored rows lie on the screen.
// Values other than 2 to 8 mean upright.
type Orientation uint16

// bandRows are converted together when rows become columns, so that each write
// to the result fills whole cache lines.
const bandRows = 32

// Size returns the size on screen of a picture stored as w by h.
func (o Orientation) Size(w, h int) (int, int) {
	if o.transposed() {
		return h, w
	}
	return w, h
}

func (o Orientation) transposed() bool { return o >= 5 && o <= 8 }

// reversed reports whether the stored x, and y, run against the screen's axes.
func (o Orientation) reversed() (x, y bool) {
	return o == 2 || o == 3 || o == 7 || o == 8, o == 3 || o == 4 || o == 6 || o == 7
}

// Spread fills planes, as they lie on screen, from the stored rows of a w by h
// picture. No full-size copy is made. Each goroutine calls newRow once, for the
// function that gives it rows.
func Spread[T any](planes [][]T, w, h int, o Orientation, newRow func() func(y int, into [][]T)) {
	reverseX, reverseY := o.reversed()
	parallel.Rows(w, h, func(first, last int) {
		row, into := newRow(), make([][]T, len(planes))
		// read puts line i on screen at row place of the w-wide target.
		read := func(i int, target [][]T, place int) {
			for c := range into {
				into[c] = target[c][place*w : (place+1)*w]
			}
			if reverseY {
				i = h - 1 - i
			}
			row(i, into)
		}
		if !o.transposed() {
			for i := first; i < last; i++ {
				read(i, planes, i)
				for c := 0; reverseX && c < len(into); c++ {
					slices.Reverse(into[c])
				}
			}
			return
		}
		band := make([][]T, len(planes))
		for c := range band {
			band[c] = make([]T, min(bandRows, last-first)*w)
		}
		for top := first; top < last; top += bandRows {
			n := min(bandRows, last-top)
			for i := range n {
				read(top+i, band, i)
			}
			for c, plane := range planes {
				transpose(plane[top:], band[c][:n*w], w, h, reverseX)
			}
		}
	})
}

// transpose writes the rows of band, w long, as the first columns of the h-wide dst.
func transpose[T any](dst, band []T, w, h int, reverse bool) {
	n := len(band) / w
	for x := range w {
		y := x
		if reverse {
			y = w - 1 - x
		}
		run := dst[y*h:][:n]
		for i, at := 0, x; i < len(run); i, at = i+1, at+w {
			run[i] = band[at]
		}
	}
}

// Some of the orientations.
const (
	Mirrored    Orientation = 2 // left and right are exchanged
	UpsideDown  Orientation = 4 // top and bottom are exchanged
	QuarterLeft Orientation = 8 // shown turned anticlockwise
)

// stored returns where the pixel at (x,y) on screen is in a picture stored as w by h.
func (o Orientation) stored(x, y, w, h int) (int, int) {
	if o.transposed() {
		x, y = y, x
	}
	reverseX, reverseY := o.reversed()
	if reverseX {
		x = w - 1 - x
	}
	if reverseY {
		y = h - 1 - y
	}
	return x, y
}

// Then returns the orientation that shows a picture as o does, and then turns
// or flips the result as next does.
func (o Orientation) Then(next Orientation) Orientation {
	// A point off every axis of symmetry of a square tells the eight apart.
	const side = 4
	x, y := next.stored(1, 0, side, side)
	x, y = o.stored(x, y, side, side)
	both := Orientation(1)
	for bx, by := 1, 0; bx != x || by != y; bx, by = both.stored(1, 0, side, side) {
		both++
	}
	return both
}

// Turned returns a copy of the frame as it lies on screen.
func (f *Frame) Turned(o Orientation) *Frame {
	f = f.Flat()
	out := *f
	w, h := o.Size(f.W, f.H)
	out.Array = Interleaved(w, h, f.Channels, f.Type, make([]byte, w*h*f.Channels*f.Type.Size))
	parallel.Rows(w, h, func(first, last int) {
		for i := first * w; i < last*w; i++ {
			x, y := o.stored(i%w, i/w, f.W, f.H)
			for c := range f.Channels {
				copy(out.Data[i*out.PixelStride+c*f.Type.Size:][:f.Type.Size], f.From(x, y, c))
			}
		}
	})
	return &out
}
