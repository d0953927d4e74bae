package gp

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/models/simd"
	"github.com/parapet-shield/parapet/offline/problem"
)

type boxes struct{ lo, hi [][]float64 } // [state][pair]

func boxesOf(t testing.TB, g *grid.Grid, images func(context.Context, *grid.Grid) (image.Source, error)) boxes {
	t.Helper()
	s, err := images(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	var b boxes
	for d := range g.States {
		b.lo, b.hi = append(b.lo, make([]float64, g.Pairs())), append(b.hi, make([]float64, g.Pairs()))
		const chunk = 1013 // starts within state cells too
		for first := 0; first < g.Pairs(); first += chunk {
			end := min(first+chunk, g.Pairs())
			if err := s.Fill(d, first, b.lo[d][first:end], b.hi[d][first:end]); err != nil {
				t.Fatal(err)
			}
		}
	}
	return b
}

// audit fails unless the boxes hold f at corners, on faces and within pairs. It
// returns the most, over the states, by which a box is on average wider than the
// values seen in it.
func (b boxes) audit(t *testing.T, g *grid.Grid, f problem.Func) (excess float64) {
	t.Helper()
	const maxPairs, samples = 400, 48
	rng, n := seeded(7), len(g.States)
	position, x, next := make([]int, len(g.Inputs)), make([]float64, len(g.Inputs)), make([]float64, n)
	pairs, excesses := rng.Perm(g.Pairs())[:min(g.Pairs(), maxPairs)], make([]float64, n)
	for _, pair := range pairs {
		grid.Split(g.Inputs, pair, position)
		least, most := slices.Repeat([]float64{math.Inf(1)}, n), slices.Repeat([]float64{math.Inf(-1)}, n)
		for range samples {
			for d, a := range g.Inputs {
				lo, hi := grid.Span(a, position[d])
				x[d] = min(max(lo+(hi-lo)*(3*rng.Float64()-1), lo), hi)
			}
			f(x[:n], x[n:], next)
			for d, y := range next {
				if !(b.lo[d][pair] <= y && y <= b.hi[d][pair]) {
					t.Fatalf("state %d at %v is %v, outside [%v, %v]", d, x, y, b.lo[d][pair], b.hi[d][pair])
				}
				least[d], most[d] = min(least[d], y), max(most[d], y)
			}
		}
		for d := range excesses {
			excesses[d] += (b.hi[d][pair] - b.lo[d][pair] - (most[d] - least[d])) / float64(len(pairs))
		}
	}
	return slices.Max(excesses)
}

const pendulum = `
states:
  - {name: a, range: [-3.141592653589793, 3.141592653589793], cells: 24, periodic: true, noise: 0.005}
  - {name: w, range: [-4, 4], cells: 20, noise: 0.005}
controls:
  - {name: u, range: [-1, 1], cells: 4}
plant:
  a: a + 0.2*w
  w: 0.9*w - 0.5*sin(a) + 0.3*u
`

func TestBoxesHoldThePlant(t *testing.T) {
	for _, c := range []struct {
		name, text string
		rows       int
		excess     float64
	}{
		{"periodic control", dubins, 1500, 0.03},
		{"periodic state", pendulum, 400, 0.04},
		// The prior's w and the learned -0.1*w are enclosed apart, which costs 0.08.
		{"periodic state with a prior", pendulum + "dynamics: {a: a + 0.18*w, w: w - 0.5*sin(a)}", 400, 0.04 + 0.08},
		{"paper", twoStates("0.01", "0.5*v + 0.3*u") + "method: paper\ninitial: {x: [0, 0.1]}", 300, 0.08},
		{"no noise", twoStates("0", "v + 0.1*u + 0.2*sin(3*x)"), 300, 0.003},
		{"prior with a kink", twoStates("0.01", "abs(v) + 0.1*sin(2*u)") + "dynamics: {x: x, v: abs(v)}", 300, 0.05},
		{"discrete controls", `
states:
  - {name: x, range: [1000, 1002], cells: 30, noise: 0.002}
controls:
  - {name: gear, values: [-1, 0, 2]}
  - {name: level, values: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11]}
  - {name: fixed, values: [3]}
plant:
  x: x + 0.1*gear^2*(1001 - x) + 0.01*fixed*sin(level/3)
`, 400, 0.03},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := parse(t, c.text)
			m, g := mustFit(t, p, uniformLog(t, p, c.rows)), grid.New(p)
			if excess := boxesOf(t, g, m.Images).audit(t, g, plantOf(t, p)); excess > c.excess {
				t.Errorf("the boxes are wider than the plant's images by %v, want at most %v", excess, c.excess)
			}
			boxesOf(t, g, m.Eased(0, 1).Images).audit(t, g, func(state, control, next []float64) {
				m.Predict(state, control, next, make([]float64, len(next)))
			})
		})
	}
}

// over returns an interpolant's bounds at a point in scaled inputs.
func (e *interpolant) over(z []float64) (bounds []float64) {
	spans := make([]*simd.Spans, len(z))
	for d := range z {
		spans[d] = simd.NewSpans(e.nodes[d])
		spans[d].Add(z[d], z[d])
	}
	e.newCursor(spans).visit(0, 1, func(_ int, b []float64) { bounds = b })
	return bounds
}

// sharpModel returns a function on [-1, 1]² and a model with a narrow band, so
// that only the remainders can hold it between nodes.
func sharpModel(t *testing.T, seed int, lengths []float64) (expansion, *Model) {
	t.Helper()
	rng, p := seeded(seed), parse(t, single)
	p.States[0].Noise.SD = 0.0002
	k := kernel{p.Inputs(), 0.5, 0.2, lengths}
	k.state(p, 2)
	f := k.drawFunction(rng, 1+seed, 2)
	return f, mustFit(t, p, logOf(rng, p, f.plant, 1000))
}

func TestBoundsHoldBetweenCoarseNodes(t *testing.T) {
	neededRemainder := false
	for seed := range 4 {
		f, m := sharpModel(t, seed, []float64{0.5, 0.8})
		g, rng := m.states[0], seeded(seed)
		for _, budget := range []float64{0, 1e6, 1e7, 1e8} {
			e, err := g.enclose(t.Context(), g.band, 0, budget)
			if err != nil {
				t.Fatal(err)
			}
			bare := &interpolant{lattice: e.lattice, width: 2}
			for _, x := range e.nodes[0] {
				for _, u := range e.nodes[1] {
					mean, halfWidth := predict(m, []float64{x, u})
					bare.values = append(bare.values, halfWidth[0]-mean[0], halfWidth[0]+mean[0])
				}
			}
			for range 1000 {
				z := draw(rng, f.axes)
				y := f.value(z)
				if b := e.over(z); y < -b[0] || y > b[1] {
					t.Fatalf("seed %d, %d nodes: f(%v) = %v, outside [%v, %v]", seed, e.count(), z, y, -b[0], b[1])
				}
				b := bare.over(z)
				neededRemainder = neededRemainder || e.count() > 100 && (y < -b[0] || y > b[1])
			}
		}
	}
	if !neededRemainder {
		t.Error("interpolating the band holds too, so this test shows nothing")
	}
}

func TestCurvatureHoldsSecondDifferences(t *testing.T) {
	loneNodes := 0
	for seed, lengths := range [][]float64{{0.5, 9}, {0.6, 0.9}, {8, 0.7}, {12, 20}} {
		f, m := sharpModel(t, seed, lengths)
		g, rng := m.states[0], seeded(seed)
		for _, evaluations := range []float64{1, 60, 250, 1e4} {
			e, err := g.curvature(t.Context(), g.band, evaluations)
			if err != nil {
				t.Fatal(err)
			}
			if e.count() > 1 && slices.Max(e.drift) > 0 {
				loneNodes++
			}
			for i := range 1000 {
				const h = 1e-4
				z, d := draw(rng, f.axes), i%2
				up, down := slices.Clone(z), slices.Clone(z)
				up[d], down[d] = z[d]+h, z[d]-h
				second := (f.value(up) - 2*f.value(z) + f.value(down)) / (h * h)
				if b := e.over(z); second < -b[2*d]-1e-5 || second > b[2*d+1]+1e-5 {
					t.Fatalf("lengths %v, %d nodes: derivative %d at %v is %v, outside [%v, %v]", lengths, e.count(), d, z, second, -b[2*d], b[2*d+1])
				}
			}
		}
	}
	if loneNodes == 0 {
		t.Error("no lattice had a lone node")
	}
}

func TestImagesRefuseAGridBeyondTheModel(t *testing.T) {
	p := parse(t, twoStates("0.01", "v"))
	m := mustFit(t, p, uniformLog(t, p, 30))
	p.States[0].Max = 2
	for _, other := range []*problem.Problem{p, parse(t, single)} {
		if _, err := m.Images(t.Context(), grid.New(other)); err == nil {
			t.Errorf("no error for the axes %v", other.Inputs())
		}
	}
}
