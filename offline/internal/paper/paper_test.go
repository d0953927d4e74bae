package paper

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/barrier"
	"github.com/parapet-shield/parapet/offline/internal/noise"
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
	pushed := scalar(0.8, 0.05, 50, 2, noise.Law{SD: 0.08})
	pushed.initial, pushed.horizon = cube(-0.1, 0.1, 1), 50
	for _, c := range []struct {
		name string
		model
		want float64
	}{
		{"0.9x", scalar(0.9, 0, 40, 1, noise.Law{SD: 0.1}), 2.37848e-3},
		{"0.8x+u", pushed, 1.3720e-5},
		{"0.5x in 2-D", contraction(), 1.58037e-3},
	} {
		task := c.task()
		_, risk, kept := solve(t, task)
		t.Logf("%s: %.6g", c.name, risk)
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
		{"Dubins, blurred", dubins(0.01), 960},
	} {
		_, risk, kept := solve(t, c.task())
		t.Logf("%s: risk %.5g, %d pairs", c.name, risk, kept)
		if risk > c.risk || kept < c.atLeast {
			t.Errorf("%s: risk %g with %d pairs, want at most %g with at least %d", c.name, risk, kept, c.risk, c.atLeast)
		}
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
