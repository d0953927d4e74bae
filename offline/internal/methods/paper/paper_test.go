package paper

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

func solve(t testing.TB, task barrier.Task) (s *barrier.Solution, risk float64, kept int) {
	t.Helper()
	s, err := Solve(t.Context(), task)
	if err != nil {
		t.Fatal(err)
	}
	for pair := range task.Grid.Pairs() {
		if s.Kept.Has(pair/task.Grid.ControlCells, pair%task.Grid.ControlCells) {
			kept++
		}
	}
	return s, barrier.Risk(s.Eta, s.Beta, task.Horizon), kept
}

// The optima are those that HiGHS finds.
func TestKnownOptima(t *testing.T) {
	pushed := scalar(0.8, 0.05, 50, 2, noise.New(0.08, 0))
	pushed.initial, pushed.horizon = cube(-0.1, 0.1, 1), 50
	for _, c := range []struct {
		name string
		model
		want float64
	}{
		{"0.9x", scalar(0.9, 0, 40, 1, noise.New(0.1, 0)), 2.37848e-3},
		{"0.8x+u", pushed, 1.3720e-5},
		{"0.5x in 2-D", contraction(), 1.58037e-3},
	} {
		task := c.task()
		_, risk, kept := solve(t, task)
		if math.Abs(risk/c.want-1) > 1e-3 || kept != task.Grid.Pairs() {
			t.Errorf("%s: risk %g with %d pairs, want %g with all %d", c.name, risk, kept, c.want, task.Grid.Pairs())
		}
	}
}

func TestCaseStudies(t *testing.T) {
	for _, c := range []struct {
		name string
		model
		atLeast int
	}{
		{"linear", linear(), 462},
		{"Dubins", dubins(0), 1036},
	} {
		_, risk, kept := solve(t, c.task())
		if risk > c.risk || kept < c.atLeast {
			t.Errorf("%s: risk %g with %d pairs, want at most %g with at least %d", c.name, risk, kept, c.risk, c.atLeast)
		}
	}
}

// trueExcess returns the most by which the true expectation of the barrier
// exceeds b + beta, less the promised slack, at corners and random points of
// the kept pairs.
func trueExcess(m model, g *grid.Grid, s *barrier.Solution, random *rand.Rand) float64 {
	excess := math.Inf(-1)
	index, z := make([]int, len(g.Inputs)), make([]float64, len(g.Inputs))
	for pair := range g.Pairs() {
		cell := pair / g.ControlCells
		if !s.Kept.Has(cell, pair%g.ControlCells) {
			continue
		}
		grid.Split(g.Inputs, pair, index)
		for range 12 {
			for d, a := range g.Inputs {
				lo, hi := a.Bounds(index[d])
				z[d] = [3]float64{lo, hi, lo + (hi-lo)*random.Float64()}[random.IntN(3)]
			}
			joint := []float64{1}
			for d, a := range g.States {
				along, next := chances(line{Axis: a, law: m.laws[d]}, m.f(d, z)), []float64(nil)
				for _, p := range joint {
					for _, q := range along {
						next = append(next, p*q)
					}
				}
				joint = next
			}
			q := 1.0
			for to, p := range joint {
				q -= p * (1 - s.Values[to])
			}
			excess = max(excess, q*(1+barrier.Inflation)-s.Values[cell]-s.Beta*(1-barrier.Slack))
		}
	}
	return excess
}

func TestSolutionsHoldForTheTrueDynamics(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	laws := []noise.Law{{}, noise.New(0.06, 0), noise.New(0.12, 0), noise.New(0, 0.15), noise.New(0.1, 0.2)}
	solved, pruned := 0, 0
	for trial := range 60 {
		gain, coupling := 0.3+0.6*random.Float64(), 0.2*random.Float64()
		m := model{
			states:   []artifact.Axis{axis(-1, 1, 9), axis(-1, 1, 5)},
			controls: []artifact.Axis{axis(-0.7, 0.7, 7)},
			laws:     []noise.Law{laws[trial%5], laws[random.IntN(5)]},
			initial:  cube(-0.1, 0.1, 2), horizon: 1 + random.IntN(40), risk: math.Pow(10, -1-4*random.Float64()),
		}
		drift := 0.0
		if m.states[1].Periodic = trial%2 == 0; m.states[1].Periodic {
			drift = 3 * random.Float64()
		}
		m.f = func(d int, z []float64) float64 {
			return [2]float64{gain*z[0] + coupling*z[1] + z[2], 0.4*z[1] + drift}[d]
		}
		if trial%3 == 0 {
			m.avoid = []problem.Box{cube(0.8, 1, 2)}
		}
		task := m.task()
		s, err := Solve(t.Context(), task)
		if _, infeasible := errors.AsType[*barrier.Infeasible](err); infeasible {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		solved++
		if excess := trueExcess(m, task.Grid, s, random); excess > 1e-14 {
			t.Errorf("trial %d: the inequality fails by %g at beta %g", trial, excess, s.Beta)
		}
		if risk := barrier.Risk(s.Eta, s.Beta, m.horizon); risk > m.risk || s.Values[task.Grid.Initial[0]] > s.Eta {
			t.Errorf("trial %d: the initial cell does not meet the risk", trial)
		}
		for cell, avoided := range task.Grid.Avoided {
			v, row := s.Values[cell], s.Kept.Row(cell)[0]
			if !(v >= 0 && v <= 1) || avoided && v != 1 || avoided != (row == 0) {
				t.Errorf("trial %d: cell %d has value %g and controls %b", trial, cell, v, row)
			}
			if !avoided && row != 1<<7-1 {
				pruned++
			}
		}
	}
	if solved < 30 || pruned < 300 {
		t.Errorf("%d problems solved and %d cells pruned are too few", solved, pruned)
	}
}

func TestTrueExcessSeesShrunkenBoxes(t *testing.T) {
	m := scalar(0.9, 0, 40, 1, noise.New(0.1, 0))
	m.padding = -0.002
	task := m.task()
	s, _, _ := solve(t, task)
	if excess := trueExcess(m, task.Grid, s, rand.New(rand.NewPCG(4, 4))); excess < 1e-6 {
		t.Errorf("the excess is only %g", excess)
	}
}

func TestEachRoundRemovesAPairOfGreatestSlack(t *testing.T) {
	s, err := newSystem(t.Context(), linear().task())
	if err != nil {
		t.Fatal(err)
	}
	p, capped := newProgram(s), newProgram(s)
	for round := range 36 {
		opt, err := p.barrier(t.Context())
		if err == nil && opt.trivial {
			opt, err = capped.cappedBarrier(t.Context())
		}
		if err != nil {
			t.Fatal(err)
		}
		cell, control := s.identifyWorst(opt)
		slack := s.expectation(s.spaces[0], s.rank(opt.values), cell, control, nil) - opt.values[cell]
		if math.Abs(slack/opt.beta-1) > 1e-5 {
			t.Fatalf("round %d removes a pair with slack %g at beta %g", round, slack, opt.beta)
		}
		s.remove(cell, control)
		p.forget(cell, control)
		capped.forget(cell, control)
	}
}

func TestInfeasible(t *testing.T) {
	tight, overlap := scalar(0.9, 0, 40, 1, noise.New(0.1, 0)), linear()
	tight.risk = 1e-3
	overlap.avoid = []problem.Box{cube(0.3, 0.45, 2)}
	for _, c := range []struct {
		model
		reason string
		best   float64
	}{
		{scalar(2, 0.3, 10, 3, noise.New(0.05, 0)), "lost its last control", 1},
		{tight, "lost its last control in round 1", 2.37848e-3},
		{overlap, "overlaps an avoid box", 1},
	} {
		_, err := Solve(t.Context(), c.task())
		failure, ok := errors.AsType[*barrier.Infeasible](err)
		if !ok || !strings.Contains(failure.Reason, c.reason) || math.Abs(failure.Best/c.best-1) > 1e-3 {
			t.Errorf("got %v, want %q with best bound %g", err, c.reason, c.best)
		}
	}
}

func TestWithoutAnInitialSetEveryCellIsCertified(t *testing.T) {
	m := linear()
	m.initial = nil
	if s, risk, _ := solve(t, m.task()); s.Eta != slices.Max(s.Values) || risk > m.risk {
		t.Errorf("eta is %g and the risk %g, with values up to %g", s.Eta, risk, slices.Max(s.Values))
	}
}

func TestLargeGridsAreRefused(t *testing.T) {
	for _, m := range []model{
		scalar(0.5, 0, maxCells+1, 1, noise.Law{}),
		scalar(0.5, 0, maxCells, 65, noise.Law{}),
		scalar(0.5, 0, maxCells, 4, noise.New(1, 0)),
	} {
		if _, err := Solve(t.Context(), m.task()); err == nil || !strings.Contains(err.Error(), tooLargeAdvice) {
			t.Errorf("got %v, want a refusal", err)
		}
	}
}

func TestProgressRisesAndCancellingStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var fractions []float64
	ctx = work.WithProgress(ctx, func(_ string, fraction float64) {
		if fractions = append(fractions, fraction); len(fractions) == 10 {
			cancel()
		}
	})
	_, err := Solve(ctx, linear().task())
	if !errors.Is(err, context.Canceled) || len(fractions) != 10 || !slices.IsSorted(fractions) || fractions[9] == 0 {
		t.Errorf("got %v after the reports %v", err, fractions)
	}
}

func TestProcessorsDoNotChangeTheSolution(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	serial, _, _ := solve(t, linear().task())
	runtime.GOMAXPROCS(5)
	if parallel, _, _ := solve(t, linear().task()); !reflect.DeepEqual(serial, parallel) {
		t.Error("the solutions differ")
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		name string
		model
	}{{"contraction", contraction()}, {"linear", linear()}, {"dubins", dubins(0.01)}} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				solve(b, c.task())
			}
		})
	}
}
