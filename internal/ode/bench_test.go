package ode

import (
	"testing"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
)

// BenchmarkFlow follows a box of a vehicle with five states for 32 substeps.
func BenchmarkFlow(b *testing.B) {
	var formulas []*formula.Formula
	for _, text := range []string{"v*cos(a)", "v*sin(a)", "v*tan(s)", "u - v - 0.3*v^2*s^2", "2*(w - s)"} {
		f, err := formula.Parse(text, []string{"x", "y", "a", "v", "s", "u", "w"})
		if err != nil {
			b.Fatal(err)
		}
		formulas = append(formulas, f)
	}
	l := axes.Layout{States: 5, Controls: 2}
	box := formula.Box{interval.Within(5), interval.Within(5), {Lo: 1, Hi: 1.2}, {Lo: 1, Hi: 1.2}, {Lo: 0.1, Hi: 0.25}, interval.Point(1), interval.Point(0.3)}
	s, m := NewSet(l), NewMover(l, formula.NewLinearizer(formulas...))
	for b.Loop() {
		s.Start(&box)
		if _, err := m.Flow(s, 0.8, 32, func(*Step, float64) {}); err != nil {
			b.Fatal(err)
		}
	}
}
