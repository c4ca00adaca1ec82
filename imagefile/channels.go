package imagefile

import (
	"math"
	"runtime"

	"github.com/finsler/finsler/imagefile/internal/codec"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// Values returns every channel of the picture's plane, shown or not, in the
// file's own units. A colour picture has red, green and blue.
func (p *Picture) Values() raster.Values {
	if p.values != nil {
		return p.values
	}
	return byteValues{p.Image}
}

// byteValues reads the levels of an 8-bit picture back from what is shown, so
// that a photograph's samples need not be kept.
type byteValues struct{ image *raster.Image }

func (v byteValues) Channels() int { return len(v.image.Channels) }

func (v byteValues) Row(dst []float64, channel, x, y int) {
	for i, level := range v.image.Channels[channel].Row(y)[x:][:len(dst)] {
		dst[i] = float64(int32(level*math.MaxUint8 + 0.5))
	}
}

// storedValues are the pages of one plane, each of the same number of bands.
type storedValues struct {
	pages []stored // those that were not read have no Frame
	bands int
}

func (v *storedValues) Channels() int { return len(v.pages) * v.bands }

func (v *storedValues) Row(dst []float64, channel, x, y int) {
	if page := v.pages[channel/v.bands]; page.Frame != nil {
		page.Values(dst, page.orientation, channel%v.bands, x, y)
		return
	}
	for i := range dst {
		dst[i] = math.NaN()
	}
}

// pictureAt decodes every channel at a position, and shows the one that o picks.
func (s *source) pictureAt(at position, o Options) (*Picture, error) {
	page, err := s.pageAt(at, at.channelPage)
	if err != nil {
		return nil, err
	}
	p := &Picture{Calibration: calibrationOf(page, o), Dimensions: s.Axes, Plane: s.planeAt(at)}
	var first stored
	jobs := []func(){func() { first, err = s.decodeAt(at, at.channelPage) }}
	if page.Colours > 0 && o.Channel == 0 && page.W*page.H >= minPrefaulted && runtime.GOMAXPROCS(0) > 1 {
		jobs = append(jobs, func() { p.Image = prefaulted(page) })
	}
	if parallel.Do(jobs...); err != nil {
		return nil, err
	}
	values := &storedValues{pages: make([]stored, s.Axes.Channels), bands: first.Bands()}
	if at.strayPage > 0 {
		values.pages = values.pages[:1]
	}
	p.Dimensions.Channels = values.Channels()
	if p.Plane.Channel, err = s.channel(at, o, first, values.Channels()); err != nil {
		return nil, err
	}
	shownPage := at.channelPage
	if p.Plane.Channel > 0 {
		shownPage = (p.Plane.Channel - 1) / values.bands
	}
	values.pages[at.channelPage] = first
	affordable := input.CheckChannels(int64(page.W), int64(page.H), int64(values.Channels()), o.MaxPixels) == nil
	if !affordable && len(values.pages) > 1 {
		p.note("its %d channels are too large to hold at once, so the others are not measured; raise --max-pixels", values.Channels())
	}
	if err := s.readChannels(values, at, func(k int) bool { return affordable || k == shownPage }); err != nil {
		return nil, err
	}
	shown := values.pages[shownPage]
	if p.Plane.Channel > 0 {
		shown.Frame = shown.Flat()
		values.pages[shownPage], shown.Frame = shown, shown.Band((p.Plane.Channel-1)%values.bands)
	}
	if err := p.show(shown); err != nil {
		return nil, err
	}
	if isRGBProfile(page.Profile) && len(p.Image.Channels) == 3 {
		p.Profile = page.Profile
	}
	if p.source != nil || values.Channels() != len(p.Image.Channels) || !shown.shownAsBytes() {
		p.values = values.flattened()
	}
	return p, nil
}

// minPrefaulted is the size in pixels from which prefaulted repays a goroutine.
const minPrefaulted = 1 << 20

// prefaulted returns a blank image for a page, and has the system map its
// memory now. That costs more than filling it, and can go on beside the
// decoder, which uses one core.
func prefaulted(page *codec.Page) *raster.Image {
	const floatsPerPage = 1024
	w, h := page.Orientation.Size(page.W, page.H)
	im := raster.NewImage(w, h, page.Colours)
	for _, channel := range im.Channels {
		for i := 0; i < len(channel.Pix); i += floatsPerPage {
			channel.Pix[i] = 0
		}
	}
	return im
}

func (s *source) planeAt(at position) (plane raster.Plane) {
	switch {
	case at.strayPage > 0:
		return plane
	case s.Axes.Slices > 1 && at.projected:
		plane.Projection = raster.MaxProjection
	case s.Axes.Slices > 1:
		plane.Slice = at.slice + 1
	}
	if s.Axes.Frames > 1 {
		plane.Frame = at.frame + 1
	}
	return plane
}

// channel returns which of so many channels to show, from 1, or 0 for a whole page.
func (s *source) channel(at position, o Options, page stored, channels int) (int, error) {
	// The bands of a grey page are stains or the like, and make no colour.
	separate := page.Colours() == 1 || page.LUT
	switch {
	case o.Channel < 0 || o.Channel > channels:
		return 0, s.lacks("channel", o.Channel, channels, channels)
	case s.Pages == 1 && o.Page > 1 && (!separate || o.Page > channels):
		if !separate {
			channels = 1
		}
		return 0, noPage(o.Page, channels)
	case channels == 1:
		return 0, nil
	case o.Channel > 0:
		return o.Channel, nil
	case s.Pages == 1 && o.Page > 1:
		return o.Page, nil
	case separate:
		return at.channelPage*page.Bands() + 1, nil
	}
	return 0, nil
}

// readChannels decodes the wanted pages beside the one that v has.
func (s *source) readChannels(v *storedValues, at position, wanted func(page int) bool) (err error) {
	w, h := v.pages[at.channelPage].size()
	for k := range v.pages {
		if k == at.channelPage || !wanted(k) {
			continue
		}
		if v.pages[k], err = s.decodeAt(at, k); err != nil {
			return err
		}
		if kw, kh := v.pages[k].size(); kw != w || kh != h || v.pages[k].Bands() != v.bands {
			return input.Errorf(ErrNoPlane, "its pages differ in size or colour, so they are not the channels of one picture; pick one with --page")
		}
	}
	return nil
}

func (v *storedValues) flattened() *storedValues {
	for k, page := range v.pages {
		if page.Frame != nil {
			v.pages[k].Frame = page.Flat()
		}
	}
	return v
}

// isRGBProfile checks an ICC profile's signature and colour space.
func isRGBProfile(profile []byte) bool {
	return len(profile) >= 128 && string(profile[36:40]) == "acsp" && string(profile[16:20]) == "RGB "
}
