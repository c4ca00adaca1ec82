// Command episodes makes the click model's training examples, for train/clicks.py.
// It plays many users at once, through the code that the product runs, and the
// network being trained answers their queries.
//
// Messages on standard input start with three little-endian 32-bit numbers: the
// slot, a width and a height. A width of 0 is followed by the slot's predicted
// log odds, as float32. Any other starts an episode, and is followed by the
// scene: three planes of bytes, and the true mask. The reply is the next query's
// window as four numbers, then its planes as bfloat16, pixel by pixel. The
// window is empty, with no planes, when the episode has ended.
package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io"
	"iter"
	"log"
	"math"
	"math/rand/v2"
	"os"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/model"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/contour/internal/simulate"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// slot is an episode that waits for a prediction.
type slot struct {
	picture *frame.Pyramid
	shape   wulff.Shape
	next    func() (model.Query, bool)
	answer  *raster.Grid
}

func main() {
	seed := flag.Uint64("seed", 0, "of the users' random choices")
	flag.Parse()
	if err := serve(bufio.NewReader(os.Stdin), os.Stdout, rand.New(rand.NewPCG(*seed, 0))); !errors.Is(err, io.EOF) {
		log.Fatal(err)
	}
}

func serve(r io.Reader, w io.Writer, rng *rand.Rand) error {
	slots := map[int32]*slot{}
	for {
		var head struct{ Slot, W, H int32 }
		err := binary.Read(r, binary.LittleEndian, &head)
		if err == nil && head.W == 0 {
			err = binary.Read(r, binary.LittleEndian, slots[head.Slot].answer.Pix)
		} else if err == nil {
			slots[head.Slot], err = start(r, int(head.W), int(head.H), rng)
		}
		if err == nil {
			err = slots[head.Slot].reply(w)
		}
		if err != nil {
			return err
		}
	}
}

func start(r io.Reader, w, h int, rng *rand.Rand) (*slot, error) {
	scene := make([]byte, 4*w*h)
	if _, err := io.ReadFull(r, scene); err != nil {
		return nil, err
	}
	picture, truth := raster.NewImage(w, h, 3), region.New(w, h)
	for i := range truth.In {
		truth.In[i] = scene[3*w*h+i] != 0
		for c, channel := range picture.Channels {
			channel.Pix[i] = float32(scene[c*w*h+i]) / 255
		}
	}
	s := &slot{picture: frame.NewPyramid(picture), answer: raster.NewGrid(model.Side, model.Side)}
	if rng.Float64() < 0.1 {
		// The user's Wulff shape skews the fronts, and should not change what is found.
		spec := [...]string{"randers:drift=0.7", "randers:drift=0.4", "ellipse:a=2.5,b=1", "polygon:sides=3"}[rng.IntN(4)]
		var err error
		if s.shape, err = wulff.Parse(fmt.Sprintf("%s,angle=%d", spec, rng.IntN(360))); err != nil {
			return nil, err
		}
	}
	s.next, _ = iter.Pull(func(yield func(model.Query) bool) {
		play(simulate.User{Rand: rng, Truth: truth}, func(q model.Query) (model.Prediction, error) {
			yield(q)
			return model.Prediction{Frame: q.Frame(), Object: s.answer}, nil
		})
	})
	return s, nil
}

func (s *slot) reply(w io.Writer) error {
	q, more := s.next()
	r := q.Window
	if err := binary.Write(w, binary.LittleEndian, [4]int32{int32(r.Min.X), int32(r.Min.Y), int32(r.Max.X), int32(r.Max.Y)}); err != nil || !more {
		return err
	}
	in, err := model.NewInputs(context.Background(), s.picture, s.shape, q)
	if err != nil {
		return err
	}
	data := make([]byte, 2*model.Planes*model.Side*model.Side)
	for c, g := range in.Planes {
		if g != nil {
			for i, v := range g.Pix {
				binary.LittleEndian.PutUint16(data[2*(i*model.Planes+c):], uint16((math.Float32bits(v)+1<<15)>>16))
			}
		}
	}
	_, err = w.Write(data)
	return err
}
