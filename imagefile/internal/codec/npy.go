package codec

import (
	"fmt"
	"strings"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/npy"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

// fewChannels is the length up to which an axis is always taken for channels.
const fewChannels = 4

// arrayAxis is one dimension of an array: its length, and the bytes between steps.
type arrayAxis struct{ n, stride int64 }

func openNPY(q request) (*File, error) {
	header, err := npy.ReadHeader(q.file)
	if err != nil {
		return nil, err
	}
	header.Squeeze()
	order := axisOrder(header.Shape, q.Unnamed)
	if order == "" {
		return nil, input.Errorf(input.ErrUnsupported, "an array of shape %s is not a picture; save (height, width), (height, width, channels) or (pages, height, width)", header.ShapeText())
	}
	axis := func(name byte) arrayAxis { return axisOf(header, strings.IndexByte(order, name)) }
	columns, rows, channels, slices, frames := axis('X'), axis('Y'), axis('C'), axis('Z'), axis('T')
	size, err := q.newPage(columns.n, rows.n)
	if err != nil {
		return nil, err
	}
	if err := header.CheckLength(q.file.Size()); err != nil {
		return nil, err
	}
	if err := input.CheckChannels(columns.n, rows.n, channels.n, q.MaxPixels); err != nil {
		return nil, err
	}
	length := int64(header.Type.Size)
	for _, a := range []arrayAxis{rows, columns, channels} {
		length += (a.n - 1) * a.stride
	}
	file := newFile(int(slices.n*frames.n), NoAxis, func(index int) (*Page, error) {
		page, offset := *size, header.Offset+int64(index)%slices.n*slices.stride+int64(index)/slices.n*frames.stride
		page.decode = func() (*sample.Frame, error) {
			data, err := input.Slice(q.file, offset, length)
			if err != nil {
				return nil, err
			}
			frame := sample.NewFrame(sample.Array{
				W: page.W, H: page.H, Channels: int(channels.n), Type: header.Type, Data: data,
				PixelStride: int(columns.stride), RowStride: int(rows.stride), ChannelStride: int(channels.stride),
			})
			if header.Bool {
				frame.White = 1
			}
			guessModel(frame, q.Unnamed != ChannelAxis && order[len(order)-1] == 'C')
			return frame, nil
		}
		return &page, nil
	})
	file.Axes = raster.Dimensions{Channels: 1, Slices: int(slices.n), Frames: int(frames.n)}
	file.Unnamed = slices.n == 1 || frames.n == 1
	if plain := strings.HasSuffix(order, "C") && channels.n <= fewChannels; channels.n > 1 && !plain || len(order) > 4 {
		names := strings.NewReplacer("T", "frames, ", "Z", "slices, ", "C", "channels, ", "Y", "height, ", "X", "width, ").Replace(order)
		file.Notes = []string{fmt.Sprintf("took the array of shape %s for (%s)", header.ShapeText(), strings.TrimSuffix(names, ", "))}
	}
	return file, nil
}

// axisOrder names an array's axes by the shapes that are usual, in the letters
// of ImageJ and OME. It is empty for a shape that is no picture.
func axisOrder(shape []int64, unnamed Axis) string {
	n := len(shape)
	if n < 2 || n > 5 {
		return ""
	}
	if n == 2 {
		return "YX"
	}
	pages, stacked := "Z", unnamed == SliceAxis || unnamed == FrameAxis
	if unnamed == FrameAxis {
		pages = "T"
	}
	last := shape[n-1]
	channelsLast := last <= fewChannels || 2*last <= min(shape[n-3], shape[n-2]) && (n > 3 || !stacked)
	switch {
	case channelsLast:
		return []string{"", pages, "TZ"}[n-3] + "YXC"
	case n > 3:
		return []string{pages, "TZ"}[n-4] + "CYX"
	case unnamed == ChannelAxis, !stacked && shape[0] <= fewChannels:
		return "CYX"
	}
	return pages + "YX"
}

// axisOf returns axis i of an array; for -1, an axis of length 1.
func axisOf(h npy.Header, i int) arrayAxis {
	if i < 0 {
		return arrayAxis{n: 1}
	}
	faster := h.Shape[i+1:]
	if h.Fortran {
		faster = h.Shape[:i]
	}
	a := arrayAxis{h.Shape[i], int64(h.Type.Size)}
	for _, n := range faster {
		a.stride *= n
	}
	return a
}

// guessModel says what the channels of a bare array are. Three are colour.
// Four are colour and opacity if they may be and the last looks like it: among
// its values above zero, none is commoner than full white.
func guessModel(f *sample.Frame, alphaAllowed bool) {
	f.Model, f.Alpha = sample.Grey, sample.Opaque
	if f.Channels == 3 {
		f.Model = sample.RGB
	}
	if f.Channels != 4 || !alphaAllowed {
		return
	}
	counts, row := map[float64]int{}, make([]float64, f.W)
	const rowsSeen = 64
	for y := 0; y < f.H; y += 1 + f.H/rowsSeen {
		sample.Row(row, &f.Array, y, 3)
		for _, v := range row {
			if v > 0 {
				counts[v]++
			}
		}
	}
	// Arrays of a wider type often hold the levels of a byte.
	opaque := max(counts[f.White], counts[255])
	for v, n := range counts {
		if n > opaque || v > 255 && counts[f.White] < opaque {
			return
		}
	}
	if opaque > 0 {
		f.Model, f.Alpha = sample.RGB, sample.Straight
	}
}
