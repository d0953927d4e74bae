package paper

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/problem"
)

// simplexOptimum solves Theorem 2's program with a general LP solver. The
// maximum over each pair's distributions is replaced by its dual: with v the
// barrier (1 outside), it is the least
//
//	lambda + Σ lower[j] (v[j] - lambda) + Σ (upper[j] - lower[j]) mu[j]
//
// over lambda >= 0 and mu[j] >= max(0, v[j] - lambda). Every variable is at
// most 1 at an optimum, and the solver is given the program in 1 - b, which
// makes the origin feasible and the slack variables a first basis.
func simplexOptimum(t *testing.T, s *system) float64 {
	type row struct {
		terms map[int]float64
		most  float64
	}
	var rows []row
	// The variables are 1 - b, 1 - eta, beta, then each pair's 1 - lambda and mu.
	eta, beta, variables := s.Grid.Cells, s.Grid.Cells+1, s.Grid.Cells+2
	for cell, avoided := range s.Grid.Avoided {
		most := 1.0
		if avoided {
			most = 0
		}
		rows = append(rows, row{map[int]float64{cell: 1}, most})
	}
	for _, cell := range s.initial {
		rows = append(rows, row{map[int]float64{eta: 1, cell: -1}, 0})
	}
	for _, cell := range s.safe {
		for control := range s.controls(cell) {
			targets, exit, _ := s.feasibleSet(s.spaces[0], cell, control)
			lambda := variables
			variables++
			// Outside, v is 1, so its mu is 1 - lambda.
			martingale := map[int]float64{lambda: exit - 1, cell: 1, beta: -1}
			for _, to := range targets {
				martingale[lambda] += to.lower
				martingale[to.cell] -= to.lower
				martingale[variables] = to.upper - to.lower
				rows = append(rows, row{map[int]float64{lambda: 1, to.cell: -1, variables: -1}, 0})
				variables++
			}
			rows = append(rows, row{martingale, 0}, row{map[int]float64{lambda: 1}, 1})
		}
	}

	a := mat.NewDense(len(rows), variables+len(rows), nil)
	most, basis, cost := make([]float64, len(rows)), make([]int, len(rows)), make([]float64, variables+len(rows))
	for i, r := range rows {
		for j, coefficient := range r.terms {
			a.Set(i, j, coefficient)
		}
		// Distinct nudges keep the simplex method from cycling.
		most[i], basis[i] = r.most+1e-9*(1+math.Sin(float64(i))), variables+i
		a.Set(i, basis[i], 1)
	}
	cost[eta], cost[beta] = -1, float64(s.Horizon)
	optimum, _, err := lp.Simplex(cost, a, most, 1e-10, basis)
	if err != nil {
		t.Fatal(err)
	}
	return 1 + optimum
}

func randomSmallModel(random *rand.Rand) model {
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*random.Float64() }
	law := []noise.Law{noise.New(between(0.25, 0.4), 0), noise.New(0, between(0.5, 0.9)), noise.New(0.4, between(0.6, 1))}[random.IntN(3)]
	m := scalar(between(-0.7, 0.7), between(0, 0.3), 3+random.IntN(3), 1+random.IntN(2), law)
	m.horizon = 1 + random.IntN(12)
	switch random.IntN(4) {
	case 0:
		m.avoid = []problem.Box{cube(0.9, 1, 1)}
	case 1:
		m.states = []artifact.Axis{axis(-1, 1, 3), axis(-1, 1, 2)}
		m.controls[0].Cells, m.states[1].Periodic = 1, random.IntN(2) == 0
		m.laws, m.initial = []noise.Law{law, {SD: 0.3}}, cube(0.1, 0.2, 2)
		gain := between(-0.4, 0.4)
		m.f = func(d int, z []float64) float64 { return gain*z[d] + 0.2*z[1-d] }
	}
	return m
}

func TestOptimumMatchesSimplex(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	trivial, graded := 0, 0
	for trial := range 30 {
		s, err := newSystem(t.Context(), randomSmallModel(random).task())
		if err != nil {
			t.Fatal(err)
		}
		// The later rounds start warm.
		p := newProgram(s)
		for round := range 2 {
			opt, err := p.barrier(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			got, want := opt.risk, simplexOptimum(t, s)
			if opt.trivial {
				got = 1
				trivial++
			} else if got > 1e-3 {
				graded++
			}
			if math.Abs(got-want) > 1e-6 {
				t.Errorf("trial %d, round %d: optimum %g, the simplex method's %g", trial, round, got, want)
			}
			if s.Grid.ControlCells == 1 {
				break
			}
			s.remove(s.safe[0], 0)
			p.forget(s.safe[0], 0)
		}
	}
	if trivial < 2 || graded < 20 {
		t.Errorf("%d trivial and %d graded optima are too few to test both", trivial, graded)
	}
}

// leastBarrier finds the least feasible b for a beta by plain value iteration.
func leastBarrier(s *system, beta float64) (highest float64) {
	values := make([]float64, s.Grid.Cells)
	for range 2000 {
		ranked, next := s.rank(values), make([]float64, len(values))
		for cell := range next {
			for control := range s.controls(cell) {
				next[cell] = max(next[cell], s.expectation(s.spaces[0], ranked, cell, control, nil)-beta)
			}
		}
		values = next
	}
	return s.rank(values).highest
}

func TestCappedBarrierHasTheLeastBetaUnderTheCap(t *testing.T) {
	for _, risk := range []float64{1e-4, 0.3, 0.8} {
		m := scalar(0.9, 0.3, 8, 3, noise.New(0.3, 0))
		m.horizon, m.risk = 50, risk
		s, err := newSystem(t.Context(), m.task())
		if err != nil {
			t.Fatal(err)
		}
		opt, err := newProgram(s).cappedBarrier(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if got := leastBarrier(s, opt.beta); math.Abs(got-risk) > 1e-6 {
			t.Errorf("beta %g holds b at %g, want %g", opt.beta, got, risk)
		}
	}
}
