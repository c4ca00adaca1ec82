package codec

import (
	"fmt"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/npy"
	"github.com/finsler/finsler/internal/sample"
)

// axis is one dimension of an array: its length, and the bytes between steps.
type axis struct{ n, stride int64 }

func openNPY(q request) (*Page, error) {
	header, err := npy.ReadHeader(q.file)
	if err != nil {
		return nil, err
	}
	header.Squeeze()
	pages, rows, columns, channels, ok := pictureAxes(header)
	if !ok {
		return nil, fmt.Errorf("an array of shape %s is not a picture; save (height, width), (height, width, 3) or (pages, height, width)", header.ShapeText())
	}
	page, err := q.newPage(columns.n, rows.n)
	if err != nil {
		return nil, err
	}
	if err := header.CheckLength(q.file.Size()); err != nil {
		return nil, err
	}
	page.Pages = int(pages.n)
	if len(header.Shape) == 3 && header.Shape[2] > 4 && channels.n > 1 {
		page.Notes = append(page.Notes, fmt.Sprintf("took the array of shape %s for colour, channels first", header.ShapeText()))
	}
	page.decode = func() (*sample.Frame, error) {
		length := int64(header.Type.Size)
		for _, a := range []axis{rows, columns, channels} {
			length += (a.n - 1) * a.stride
		}
		data, err := input.Slice(q.file, header.Offset+int64(max(q.page-1, 0))*pages.stride, length)
		frame := sample.NewFrame(sample.Array{
			W: page.W, H: page.H, Channels: int(channels.n), Type: header.Type, Data: data,
			PixelStride: int(columns.stride), RowStride: int(rows.stride), ChannelStride: int(channels.stride),
		})
		if header.Bool {
			frame.White = 1
		}
		return frame, err
	}
	// Three planes are a colour picture, unless the user asks for one of them.
	if q.page > 0 && page.Notes != nil {
		pages, channels = channels, axis{n: 1}
		page.Pages, page.Notes = int(pages.n), nil
	}
	return page, nil
}

// pictureAxes tells which axis is which, from the shapes that are usual.
func pictureAxes(h npy.Header) (pages, rows, columns, channels axis, ok bool) {
	axes := make([]axis, len(h.Shape))
	stride := int64(h.Type.Size)
	for k := range axes {
		i := len(axes) - 1 - k
		if h.Fortran {
			i = k
		}
		axes[i] = axis{h.Shape[i], stride}
		stride *= h.Shape[i]
	}
	one := axis{n: 1}
	switch {
	case len(axes) == 2:
		return one, axes[0], axes[1], one, true
	case len(axes) == 3 && axes[2].n <= 4:
		return one, axes[0], axes[1], axes[2], true
	case len(axes) == 3 && axes[0].n == 3:
		return one, axes[1], axes[2], axes[0], true
	case len(axes) == 3:
		return axes[0], axes[1], axes[2], one, true
	case len(axes) == 4 && axes[3].n <= 4:
		return axes[0], axes[1], axes[2], axes[3], true
	case len(axes) == 4 && axes[1].n == 3:
		return axes[0], axes[2], axes[3], axes[1], true
	}
	return one, one, one, one, false
}
