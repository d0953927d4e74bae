package shape_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/shape"
	"github.com/parapet-shield/parapet/offline/problem"
)

// room returns a problem with two plain states and a periodic one.
func room() *problem.Problem {
	return &problem.Problem{States: []problem.State{
		{Axis: artifact.Axis{Name: "x", Min: -2, Max: 2}},
		{Axis: artifact.Axis{Name: "turn", Min: -1, Max: 1, Periodic: true}},
		{Axis: artifact.Axis{Name: "y", Min: -2, Max: 2}},
	}, Define: []problem.Term{{Name: "r", Text: "hypot(x, y)"}}}
}

var (
	floor      = problem.Plane{X: "x", Y: "y"}
	everywhere = problem.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}
)

// A specimen is a shape, and a plain test of its points.
type specimen struct {
	name  string
	shape problem.Shape
	truth func(x, turn, y float64) bool
}

func randomMap(rng *rand.Rand, yaw float64) specimen {
	m := &problem.Map{Plane: floor, Origin: problem.Point{X: -1.5, Y: -1.25}, Yaw: yaw, Resolution: 0.25, Width: 13, Height: 9}
	for i := range m.Width * m.Height {
		m.Occupied = append(m.Occupied, rng.IntN(6) == 0 || i%m.Width < 2 || i < m.Width)
	}
	return specimen{fmt.Sprint("map turned by ", yaw), problem.Shape{Map: m}, func(x, _, y float64) bool {
		at := complex(x-m.Origin.X, y-m.Origin.Y) / cmplx.Rect(m.Resolution, yaw)
		column, row := int(math.Floor(real(at))), int(math.Floor(imag(at)))
		return column < 0 || column >= m.Width || row < 0 || row >= m.Height || m.Occupied[row*m.Width+column]
	}}
}

// randomStar is judged by the angle that its sides sweep about a point.
func randomStar(rng *rand.Rand, sense float64) specimen {
	star := &problem.Polygon{Plane: floor}
	for k := range 11 {
		at := cmplx.Rect(0.3+1.7*rng.Float64(), sense*2*math.Pi*float64(k)/11)
		star.Corners = append(star.Corners, problem.Point{X: real(at), Y: imag(at)})
	}
	return specimen{fmt.Sprint("star of sense ", sense), problem.Shape{Polygon: star}, func(x, _, y float64) bool {
		var swept float64
		for k, a := range star.Corners {
			b := star.Corners[(k+1)%len(star.Corners)]
			swept += cmplx.Phase(complex(b.X-x, b.Y-y) / complex(a.X-x, a.Y-y))
		}
		return math.Abs(swept) > math.Pi
	}}
}

func specimens(rng *rand.Rand) []specimen {
	return []specimen{
		{"box over the seam", problem.Shape{Box: problem.Box{{Lo: -1, Hi: 0.5}, {Lo: 0.5, Hi: 1.4}, everywhere}}, func(x, turn, _ float64) bool {
			return -1 < x && x < 0.5 && (turn > 0.5 || turn < -0.6)
		}},
		{"condition", problem.Shape{Condition: "r < 1.2 and turn > -0.3 or y > 1.5"}, func(x, turn, y float64) bool {
			return x*x+y*y < 1.44 && turn > -0.3 || y > 1.5
		}},
		randomStar(rng, 1), randomStar(rng, -1), randomMap(rng, 0), randomMap(rng, 0.6),
	}
}

func asObstacle(t *testing.T, s problem.Shape) shape.Union {
	t.Helper()
	p := room()
	if s.Box != nil {
		p.Avoid = []problem.Box{s.Box}
	} else {
		p.Obstacles = []problem.Shape{s}
	}
	union, err := shape.Avoided(p)
	if err != nil {
		t.Fatal(err)
	}
	return union
}

func asGoal(t *testing.T, s problem.Shape) shape.Union {
	t.Helper()
	p := room()
	p.Goal = []problem.Shape{s}
	union, err := shape.Goal(p)
	if err != nil {
		t.Fatal(err)
	}
	return union
}

func randomPoint(rng *rand.Rand) []float64 {
	return []float64{4*rng.Float64() - 2, 10*rng.Float64() - 5, 4*rng.Float64() - 2}
}

func (s specimen) holds(x []float64) bool { return s.truth(x[0], math.Remainder(x[1], 2), x[2]) }

func TestPointsAndBoxesAgainstThePlainTest(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, s := range specimens(rng) {
		for _, union := range []shape.Union{asObstacle(t, s.shape), asGoal(t, s.shape)} {
			const boxes = 1000
			var apart, held int
			for range boxes {
				lo, hi, x := randomPoint(rng), make([]float64, 3), make([]float64, 3)
				for d := range hi {
					hi[d] = lo[d] + 0.4*rng.Float64()*rng.Float64()
				}
				meets, holds := union.MayMeet(lo, hi), union.Holds(lo, hi)
				for range 20 {
					for d := range x {
						x[d] = lo[d] + (hi[d]-lo[d])*min(max(1.5*rng.Float64()-0.25, 0), 1)
					}
					if in := s.holds(x); in != union.Contains(x) || in && !meets || !in && holds {
						t.Fatalf("%s: %v is in it: %v; Contains %v; in the box %v to %v, MayMeet %v and Holds %v", s.name, x, in, union.Contains(x), lo, hi, meets, holds)
					}
				}
				if !meets {
					apart++
				} else if holds {
					held++
				}
			}
			if min(apart, held) < boxes/20 || apart+held < boxes*2/3 {
				t.Errorf("%s: only %d of %d boxes are clear, and %d held", s.name, apart, boxes, held)
			}
		}
	}
}

func TestSegmentsAgainstSampling(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, s := range specimens(rng) {
		union, jumps, unseen := asObstacle(t, s.shape), 0, 0
		for range 400 {
			from, to, x := randomPoint(rng), randomPoint(rng), make([]float64, 3)
			if s.holds(from) || s.holds(to) {
				continue
			}
			sampled := false
			for k := 0.0; k < 1 && !sampled; k += 1.0 / 500 {
				for d := range x {
					x[d] = from[d] + k*(to[d]-from[d])
				}
				sampled = s.holds(x)
			}
			switch crosses := union.Crosses(from, to); {
			case sampled && !crosses:
				t.Fatalf("%s: the line from %v to %v has %v in it", s.name, from, to, x)
			case sampled:
				jumps++
			case crosses:
				unseen++
			}
		}
		if jumps < 10 || unseen > 2 {
			t.Errorf("%s: %d lines jump it, and Crosses claims %d more", s.name, jumps, unseen)
		}
	}
}

func TestAThinWallIsCrossedAndItsFaceIsNot(t *testing.T) {
	const far = 0.3 + 1e-6
	for _, s := range []problem.Shape{
		{Box: problem.Box{{Lo: 0.3, Hi: far}, everywhere, everywhere}},
		{Condition: fmt.Sprint("x > 0.3 and x < ", far)},
		{Polygon: &problem.Polygon{Plane: floor, Corners: []problem.Point{{X: 0.3, Y: -2}, {X: far, Y: -2}, {X: far, Y: 2}, {X: 0.3, Y: 2}}}},
	} {
		wall := asObstacle(t, s)
		if !wall.Crosses([]float64{-1, 0, -1}, []float64{1.7, 0, 1}) || wall.Crosses([]float64{0.3, 0, -1}, []float64{0.3, 0, 1}) {
			t.Errorf("%+v", s)
		}
	}
}

// Rounding decides on which side of an edge these points fall, and the answers
// for a point and for a box must still agree.
func TestAnswersAgreeOnAnEdge(t *testing.T) {
	triangle := problem.Shape{Polygon: &problem.Polygon{Plane: floor, Corners: []problem.Point{{X: 0.1, Y: 0.1}, {X: 0.7, Y: 0.1}, {X: 0.1, Y: 0.7}}}}
	rng := rand.New(rand.NewPCG(5, 6))
	for _, union := range []shape.Union{asObstacle(t, triangle), asGoal(t, triangle)} {
		for range 5000 {
			along := 0.1 + 0.6*rng.Float64()
			lo := []float64{along, 0, 0.8 - along + 1e-7*(rng.Float64()-0.5)}
			hi := []float64{lo[0] + 3e-8*rng.Float64(), 0, lo[2] + 3e-8*rng.Float64()}
			for _, x := range [][]float64{lo, hi} {
				if in := union.Contains(x); in && !union.MayMeet(lo, hi) || !in && union.Holds(lo, hi) {
					t.Fatalf("Contains(%v) is %v, against the box from %v to %v", x, in, lo, hi)
				}
			}
		}
	}
}

func TestBoxesWithoutEndsOrValuesMayMeet(t *testing.T) {
	for _, s := range specimens(rand.New(rand.NewPCG(7, 8))) {
		union := asObstacle(t, s.shape)
		for _, end := range []float64{math.Inf(1), math.NaN(), 1e300} {
			lo, hi := []float64{-end, -end, -end}, []float64{end, end, end}
			if !union.MayMeet(lo, hi) || union.Holds(lo, hi) {
				t.Errorf("%s: wrong about the box out to %v", s.name, end)
			}
		}
	}
}
