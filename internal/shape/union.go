package shape

import (
	"slices"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Union is the states that are in any of its shapes. A nil Union is empty.
type Union []*Shape

// Avoided returns what is cut out of a valid problem's safe set: a shape for each box
// of Avoid, and then for each of Obstacles.
func Avoided(p *problem.Problem) (Union, error) {
	shapes := make([]problem.Shape, len(p.Avoid))
	for i, sides := range p.Avoid {
		shapes[i].Box = sides
	}
	return build(p, obstacle, append(shapes, p.Obstacles...))
}

// Goal returns a shape for each goal of a valid problem.
func Goal(p *problem.Problem) (Union, error) { return build(p, goal, p.Goal) }

// Contains reports whether a point is in the union.
func (u Union) Contains(x []float64) bool {
	return slices.ContainsFunc(u, func(s *Shape) bool { return s.Contains(x) })
}

// MayMeet is false only if no point of the closed box from lo to hi is in the union.
func (u Union) MayMeet(lo, hi []float64) bool {
	return slices.ContainsFunc(u, func(s *Shape) bool { return s.Over(lo, hi) != formula.Never })
}

// Holds is true only if all the closed box from lo to hi is in one of the shapes.
func (u Union) Holds(lo, hi []float64) bool {
	return slices.ContainsFunc(u, func(s *Shape) bool { return s.Over(lo, hi) == formula.Always })
}

// Crosses reports whether the straight line between two points enters the union;
// see [Shape.Crosses].
func (u Union) Crosses(from, to []float64) bool {
	return slices.ContainsFunc(u, func(s *Shape) bool { return s.Crosses(from, to) })
}
