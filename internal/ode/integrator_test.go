package ode

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/internal/formula"
)

func parse(t testing.TB, texts ...string) (formulas []*formula.Formula) {
	t.Helper()
	for _, text := range texts {
		f, err := formula.Parse(text, []string{"x", "y", "u", "d"})
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		formulas = append(formulas, f)
	}
	return formulas
}

func TestTheIntegratorMatchesClosedForms(t *testing.T) {
	for _, c := range []struct {
		dx, dy       string
		x, y, within float64
	}{
		{"20*y", "-20*x", math.Cos(40), -math.Sin(40), 1e-8},
		{"-x^2", "u", 1.0 / 3, 6, 1e-9},
		{"-1000*(x - u)", "x", 3, 6 - 0.002, 1e-8},              // stiff
		{"1", "where(x > 1.7, 1, 0)", 3, 1.3, 1e-8},             // a jump
		{"-sign(x)", "x", 0, 0.5, 3e-3},                         // sliding along a jump
		{"-2*sqrt(max(x, 0))", "sqrt(max(x, 0))", 0, 0.5, 1e-6}, // a tank runs dry
	} {
		for _, visits := range []bool{false, true} {
			inputs, points, last := []float64{1, 0, 3}, 0, 0.0
			visit := func(at float64, _ []float64) { points, last = points+1, at }
			if !visits {
				visit = nil
			}
			NewIntegrator(parse(t, c.dx, c.dy), 2).Advance(inputs, inputs, visit)
			if !(math.Hypot(inputs[0]-c.x, inputs[1]-c.y) < c.within) || inputs[2] != 3 {
				t.Errorf("%s, %s: got %v, want %v, %v", c.dx, c.dy, inputs, c.x, c.y)
			}
			if visits && (points < pathPoints || last != 2) {
				t.Errorf("%s, %s: %d points were visited, the last at %v", c.dx, c.dy, points, last)
			}
		}
	}
}

func TestAFlowThatEndsIsNaN(t *testing.T) {
	for _, dx := range []string{"x^2", "-1 - sqrt(x)"} {
		state := []float64{1}
		if NewIntegrator(parse(t, dx), 2).Advance(state, state, nil); !math.IsNaN(state[0]) {
			t.Errorf("x' = %s came to %v", dx, state[0])
		}
	}
}

func TestTheIntegratorDoesNotAllocate(t *testing.T) {
	in, state := NewIntegrator(parse(t, "y", "-sin(x)"), 0.1), []float64{1, 0}
	if n := testing.AllocsPerRun(10, func() { in.Advance(state, state, func(float64, []float64) {}) }); n > 0 {
		t.Errorf("a step allocates %v times", n)
	}
}

func TestSlidingTakesFewSubsteps(t *testing.T) {
	state, points := []float64{5, 0, 0.3}, 0
	NewIntegrator(parse(t, "u - sign(x - 5)", "1"), 1).Advance(state, state, func(float64, []float64) { points++ })
	if points > 200 || math.Abs(state[0]-5) > 2e-3 || math.Abs(state[1]-1) > 1e-12 {
		t.Errorf("%d substeps came to %v", points, state)
	}
}
