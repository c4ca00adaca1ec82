package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
)

func init() {
	pictures = append(pictures,
		drawn("shape.png", "shape slope:grade=0.45,angle=30 -o"),
		onCurves("centers.png", "center --wulff randers:drift=0.4,angle=30 -p 2,1,4", curve(40, pear)),
		onCurves("average.png", "average --median", wobbly(0, 0), wobbly(1, 0), wobbly(2, 0), wobbly(3, 0), wobbly(4, 45)),
		picture{"centers-image.jpg", func(s studio) ([]byte, error) {
			outline := filepath.Join(s.scratch, "saucer.json")
			if err := s.command("samples/coffee.png", "--fg", "100,250,200,350,400,340,460,200", "--bg", "290,130,290,270,230,215,225,270", "--bg", "360,290", "--json", outline).Run(); err != nil {
				return nil, err
			}
			return s.draw("centers-image.png", "center", outline, "--image", "samples/coffee.png", "--wulff", "randers:drift=0.3", "-p", "2,1")
		}})
}

// draw runs segment with these arguments and -o, and returns the figure.
func (s studio) draw(name string, args ...string) ([]byte, error) {
	path := filepath.Join(s.scratch, name)
	if err := s.command(append(args, "-o", path)...).Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// onCurves is the figure of a command that is given these point files.
func onCurves(name, line string, curves ...string) picture {
	return picture{name, func(s studio) ([]byte, error) {
		args := strings.Fields(line)
		for k, text := range curves {
			path := filepath.Join(s.scratch, fmt.Sprintf("outline%d.csv", k+1))
			if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
				return nil, err
			}
			args = append(args, path)
		}
		return s.draw(name, args...)
	}}
}

// curve is a point file of n points round 150,100.
func curve(n int, radius func(angle float64) float64) string {
	var text strings.Builder
	for k := range n {
		angle := 2 * math.Pi * float64(k) / float64(n)
		fmt.Fprintf(&text, "%.3f,%.3f\n", 150+1.4*radius(angle)*math.Cos(angle), 100+radius(angle)*math.Sin(angle))
	}
	return text.String()
}

func pear(angle float64) float64 { return 60 + 12*math.Cos(3*angle) + 6*math.Sin(2*angle) }

// wobbly is the k-th rough copy of the pear, with a bulge of the given height.
func wobbly(k int, bulge float64) string {
	phase := 2.4 * float64(k)
	return curve(60+25*k, func(angle float64) float64 {
		return pear(angle) + 3*math.Sin(2*angle+phase) + 1.5*math.Sin(7*angle-phase) + bulge*math.Exp(8*(math.Cos(angle-5.7)-1))
	})
}
