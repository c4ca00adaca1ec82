package center

// What the paper promises of a centre: a ball that holds it (Propositions 3.1
// and 4.1), and conditions for it to be unique (Corollary 3.3 for p > 1,
// Proposition 4.4 for the median). The conditions are sufficient, not necessary.

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/wulff"
)

const (
	// eta is a least value over etaDirections at the centre, at etaPoints points of the
	// ball's rim, as many half-way there and as many samples, with about etaSamples samples.
	etaDirections, etaPoints, etaSamples = 90, 12, 128
	// On a grid, a condition must still hold if the curvatures are off by this share,
	// and the geodesics' directions by so many radians.
	curvatureError, directionError = 0.1, 0.1
)

// Guarantee is what the paper's theorems say of one centre. Balls and distances
// are forward ones for a forward centre, and backward ones for a backward centre.
type Guarantee struct {
	// All samples lie within SampleRadius, the paper's R, of Origin.
	Origin       r2.Vec
	SampleRadius float64
	// Radius is C(1+C)R: the centre lies within it of Origin. TightRadius is the
	// same with the reversibility for C, which the proof allows. It is no larger,
	// and is finite for polygons.
	Radius, TightRadius float64
	// C and D are the shape's constants.
	C, D float64
	// Curvature is zero in the flat geometry. On a grid it is Estimated, over the
	// ball, and so is all that follows from it.
	Curvature Curvature
	Estimated bool
	// UniqueRadius is R(p,k,delta,C), for p > 1. The mean is promised to be
	// unique if SampleRadius is at most UniqueRadius / (C(C+1)²).
	UniqueRadius float64
	// Eta, for p = 1, is the least convexity of the energy in the ball, taken
	// over a finite set of points. The median is promised to be unique if it
	// exceeds Curvature.Delta().
	Eta float64
	// Unique says whether the conditions hold, and Reason why or why not. If they
	// are Estimated, they must hold by more than the estimates' error.
	Unique bool
	Reason string
}

// Curvature bounds a geometry's flag curvature, and its tangent curvature
// T_V(W) / (F(V) F(W)²). The zero value is the flat geometry's.
type Curvature struct {
	FlagMin, FlagMax       float64
	TangentMin, TangentMax float64
}

// K returns the paper's k >= 0, an upper bound of the flag curvature.
func (c Curvature) K() float64 { return max(0, c.FlagMax) }

// Delta returns the paper's delta >= 0: the tangent curvature is at least -delta.
func (c Curvature) Delta() float64 { return max(0, -c.TangentMin) }

// UniqueRadius returns R(p,k,delta,C): within this distance of a sample, the
// p-th power of the distance to it is strictly convex. It needs p > 1.
func (c Curvature) UniqueRadius(p float64, constants wulff.Constants) float64 {
	if math.IsInf(constants.C, 1) {
		return 0
	}
	tangent, root := constants.C*constants.C*c.Delta(), math.Sqrt(c.K())
	if root == 0 {
		return min(p-1, 1) / tangent
	}
	return min((p-1)/tangent, math.Atan2(root, tangent)/root)
}

// HessianBounds returns bounds on the second derivative of rho(x,z)^p along a
// geodesic of unit speed, where rho(x,z) = r (Propositions 2.2 and 2.4).
func (c Curvature) HessianBounds(p, r float64, constants wulff.Constants) (lower, upper float64) {
	lower = p * math.Pow(r, p-2) * (min(p-1, c.cotTerm(r))/(constants.C*constants.C) - c.Delta()*r)
	return lower, p * math.Pow(r, p-2) * c.stiffness(p, r, constants.D)
}

// cotTerm is r sqrt(k) cot(r sqrt(k)), and -Inf once geodesics may have met again.
func (c Curvature) cotTerm(r float64) float64 {
	switch angle := math.Sqrt(c.K()) * r; {
	case angle == 0:
		return 1
	case angle >= math.Pi:
		return math.Inf(-1)
	default:
		return angle / math.Tan(angle)
	}
}

// stiffness is the paper's H(r) over p r^(p-2). It rises with r.
func (c Curvature) stiffness(p, r, d float64) float64 {
	cothTerm := 1.0
	if angle := math.Sqrt(max(0, -c.FlagMin)) * r; angle > 0 {
		cothTerm = angle / math.Tanh(angle)
	}
	return d*d*max(p-1, cothTerm) + max(0, c.TangentMax)*r
}

// ballAbout fills in what all powers share, given the distance to the farthest sample.
func ballAbout(origin r2.Vec, radius float64, constants wulff.Constants) Guarantee {
	g := Guarantee{Origin: origin, SampleRadius: radius, C: constants.C, D: constants.D}
	if radius > 0 {
		g.Radius = constants.C * (1 + constants.C) * radius
		g.TightRadius = constants.Reversibility * (1 + constants.Reversibility) * radius
	}
	return g
}

// ball takes its origin where the farthest landmark is nearest, which makes R
// small. It gives a Reason if something in the ball voids the paper's conditions.
func (a *landmarkModel) ball(ctx context.Context) (Guarantee, error) {
	origin := append(a.starts(math.Inf(1)), a.points[0])[0]
	field, err := a.solve(ctx, origin, fastmarch.Options{})
	if err != nil {
		return Guarantee{}, err
	}
	radius := 0.0
	for _, z := range a.points {
		radius = max(radius, field.At(z))
	}
	g := ballAbout(origin, radius, a.metric.Shape.Constants())
	g.Estimated = true
	cost := a.metric.Cost
	inBall := func(x, y int) bool {
		return x >= 0 && y >= 0 && x < cost.W && y < cost.H && field.Pixel(x, y) <= g.Radius
	}
	for k := 0; k < len(cost.Pix) && g.Reason == ""; k++ {
		x, y := k%cost.W, k/cost.W
		if !inBall(x, y) {
			continue
		}
		switch beside := max(cost.At(max(x-1, 0), y), cost.At(min(x+1, cost.W-1), y), cost.At(x, max(y-1, 0)), cost.At(x, min(y+1, cost.H-1))); {
		case beside > math.MaxFloat32:
			g.Reason = "the ball holds a wall, so geodesics need not be unique"
		case beside > smoothContrast*cost.Pix[k]:
			g.Reason = "the cost jumps within the ball, so its curvature cannot be estimated"
		case a.within != nil && !a.within(r2.Vec{X: float64(x), Y: float64(y)}):
			g.Reason = "the centre is confined to a part of the ball, which need not be convex"
		}
	}
	if !math.IsInf(g.C, 1) {
		var measured bool
		if g.Curvature, measured = estimateCurvature(a.metric.Shape, cost, inBall); !measured {
			g.Reason = cmp.Or(g.Reason, "the ball holds too few pixels to estimate the curvature")
		}
	}
	return g, nil
}

// judge applies the conditions for e's power to the centre that t ends at.
func (g Guarantee) judge(e *energy, t *trajectory) Guarantee {
	_, collinear := e.line()
	constants, worst := wulff.Constants{C: g.C}, g.Curvature
	worst.FlagMax, worst.TangentMin = (1+curvatureError)*worst.K(), -(1+curvatureError)*worst.Delta()
	if e.p > 1 {
		g.UniqueRadius = g.Curvature.UniqueRadius(e.p, constants)
	}
	holds := false // by the estimates as they are
	switch {
	case e.extent() == 0:
		g.Unique, g.Reason = true, "all samples are one point"
	case math.IsInf(g.C, 1):
		g.Reason = "the shape has straight edges, so C is infinite"
	case g.Reason != "":
	case e.p > 1 && !g.Estimated:
		g.Unique, g.Reason = true, "the geometry is flat and the shape strictly convex"
	case e.p > 1:
		needed := g.SampleRadius * g.C * square(g.C+1)
		holds, g.Unique = needed <= g.UniqueRadius, needed <= worst.UniqueRadius(e.p, constants)
		g.Reason = fmt.Sprintf("the samples reach %.4g, and R(p,k,delta,C) allows %.4g", g.SampleRadius, g.UniqueRadius/(g.C*square(g.C+1)))
		if math.IsInf(g.UniqueRadius, 1) {
			g.Reason = "k and delta are 0, so R(p,k,delta,C) is infinite"
		}
	case collinear && g.Curvature == Curvature{}:
		g.Reason = "the samples lie on one line, so eta is 0"
	case !g.Estimated:
		g.Eta, _ = e.eta(g, g.Curvature, t.last.at)
		g.Unique, g.Reason = true, "the geometry is flat and the samples are not on one line, so eta > delta = 0"
	default:
		g.Eta, _ = e.eta(g, g.Curvature, t.last.at)
		_, surely := e.eta(g, worst, t.last.at)
		holds, g.Unique = g.Eta > g.Curvature.Delta(), surely > worst.Delta()
		g.Reason = fmt.Sprintf("eta is %.3g and delta %.3g", g.Eta, g.Curvature.Delta())
		if math.IsInf(g.Eta, -1) {
			g.Reason = "the curvature is too high for a ball of this size, so eta is unbounded below"
		} else if holds && surely == 0 {
			g.Reason += ": the samples lie on or near one geodesic"
		}
	}
	if holds && !g.Unique {
		g.Reason += ", so the margin is within the estimates' error"
	} else if holds && t.ties != nil {
		g.Unique, g.Reason = false, g.Reason+", but the grid cannot tell the energy at another point from the centre's"
	}
	return g
}

// eta probes the ball for the least convexity of the median's energy. surely is what
// is left of it if the geodesics' directions are wrong. Samples along one geodesic
// give 0 only on it, which is why the centre and some samples are probed.
func (e *energy) eta(g Guarantee, c Curvature, centre r2.Vec) (eta, surely float64) {
	origin, radius := e.inward(g.Origin), g.Radius/e.scale
	units, picks := unitSteps(e.shape, etaDirections), e.picks(etaSamples)
	probes := []r2.Vec{origin, centre}
	for k := range etaPoints {
		u := compass(k, etaPoints)
		reach := radius / e.shape.F(u) / e.unitCost()
		if e.conformal != nil {
			reach = e.conformal.clip(origin, u, reach)
			probes = append(probes, e.points[picks[k*len(picks)/etaPoints].index])
		}
		probes = append(probes, step(origin, reach/2, u), step(origin, reach, u))
	}
	eta, surely = math.Inf(1), math.Inf(1)
	for _, x := range probes {
		if e.conformal != nil && !e.conformal.moveTo(x) {
			continue
		}
		convexity := e.convexity(x, c, picks)
		if math.IsNaN(convexity.XX+convexity.XY+convexity.YY) || math.IsInf(convexity.XX, 0) {
			return math.Inf(-1), math.Inf(-1)
		}
		// Turning the geodesics by an angle changes the root of the form by at most this much.
		doubt := directionError * math.Sqrt(math.Abs(convexity.XX+convexity.YY))
		for _, u := range units {
			along := convexity.Dot(u, u)
			eta, surely = min(eta, along), min(surely, along, square(max(0, math.Sqrt(max(0, along))-doubt*r2.Norm(u))))
		}
	}
	return eta / e.scale, surely / e.scale
}

// pick is a sample that stands for others, with the weight of them all.
type pick struct {
	index  int
	weight float64
}

// picks returns every sample, or about n of them, among which are all the heavy ones.
func (c *cloud) picks(n int) (picks []pick) {
	carried := 0.0
	for k, w := range c.weights {
		if carried += w; len(c.weights) <= n || carried*float64(n) >= 1 || k == len(c.weights)-1 {
			picks, carried = append(picks, pick{k, carried}), 0
		}
	}
	return picks
}

// convexity returns the integrand of eta at x, as a form on vectors with F = 1.
func (e *energy) convexity(x r2.Vec, c Curvature, picks []pick) (sum wulff.Tensor) {
	for _, z := range picks {
		tangent := r2.Sub(e.points[z.index], x)
		if r2.Norm2(tangent) < coincident {
			continue
		}
		rho := e.shape.F(tangent)
		if e.conformal != nil { // the geodesic leaves against the differential of the distance
			factor, rate := e.conformal.factor(z.index)
			tangent = e.shape.Gradient(step(r2.Scale(factor/rho, e.shape.Legendre(tangent)), -rho, rate))
			rho *= factor
		}
		// The normal part of v has the squared length F bend (tangent x v)².
		f, _, bend := e.shape.Derivatives(tangent)
		sum = plusSquare(sum, z.weight*c.cotTerm(rho)/rho*f*bend, r2.Vec{X: -tangent.Y, Y: tangent.X})
	}
	return sum
}

func square(x float64) float64 { return x * x }

// unitSteps returns the vectors with F = 1 in n evenly spaced directions.
func unitSteps(shape wulff.Shape, n int) []r2.Vec {
	units := make([]r2.Vec, n)
	for k := range units {
		u := compass(k, n)
		units[k] = r2.Scale(1/shape.F(u), u)
	}
	return units
}
