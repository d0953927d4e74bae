package shape

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A polygon is drawn in the plane of the states x and y.
type polygon struct {
	x, y    int
	corners []problem.Point
	bounds  rectangle
}

// A rectangle is closed, and given by its lowest and its highest corner.
type rectangle struct {
	lo, hi problem.Point
}

func around(points ...problem.Point) rectangle {
	r := rectangle{points[0], points[0]}
	for _, p := range points[1:] {
		r.lo, r.hi = problem.Point{X: min(r.lo.X, p.X), Y: min(r.lo.Y, p.Y)}, problem.Point{X: max(r.hi.X, p.X), Y: max(r.hi.Y, p.Y)}
	}
	return r
}

func (r rectangle) meets(s rectangle) bool {
	return r.lo.X <= s.hi.X && s.lo.X <= r.hi.X && r.lo.Y <= s.hi.Y && s.lo.Y <= r.hi.Y
}

func (r rectangle) corners() [4]problem.Point {
	return [4]problem.Point{r.lo, {X: r.hi.X, Y: r.lo.Y}, r.hi, {X: r.lo.X, Y: r.hi.Y}}
}

// within returns the part of r that lies in s, which it meets.
func (r rectangle) within(s rectangle) rectangle {
	return rectangle{problem.Point{X: max(r.lo.X, s.lo.X), Y: max(r.lo.Y, s.lo.Y)}, problem.Point{X: min(r.hi.X, s.hi.X), Y: min(r.hi.Y, s.hi.Y)}}
}

// project returns the shadow of a box on the plane of two states.
func project(b *box, x, y int) rectangle {
	return rectangle{problem.Point{X: b[x].Lo, Y: b[y].Lo}, problem.Point{X: b[x].Hi, Y: b[y].Hi}}
}

func newPolygon(x, y int, corners []problem.Point) *polygon {
	return &polygon{x, y, slices.Clone(corners), around(corners...)}
}

// over rests on this: a rectangle that no side meets is all inside or all
// outside, and the sides that a ray from one of its points crosses tell which.
func (p *polygon) over(b box) formula.Truth {
	r := project(&b, p.x, p.y)
	if !r.meets(p.bounds) {
		return formula.Never
	}
	r = r.within(p.bounds)
	inside, from := false, p.corners[len(p.corners)-1]
	for _, to := range p.corners {
		if r.meets(around(from, to)) && r.straddles(from, to) {
			return formula.Maybe
		}
		if rises := to.Y > r.lo.Y; rises != (from.Y > r.lo.Y) && rises == (leftOf(from, to, r.lo) > 0) {
			inside = !inside
		}
		from = to
	}
	if inside {
		return formula.Always
	}
	return formula.Never
}

// straddles reports whether the line through two points meets the rectangle.
func (r rectangle) straddles(from, to problem.Point) bool {
	least, most := math.Inf(1), math.Inf(-1)
	for _, corner := range r.corners() {
		side := leftOf(from, to, corner)
		least, most = min(least, side), max(most, side)
	}
	return least <= 0 && most >= 0
}

// leftOf is positive if p is to the left of the line from one point to another.
// The conversions forbid fused multiply-adds, so that every processor agrees.
func leftOf(from, to, p problem.Point) float64 {
	return float64((to.X-from.X)*(p.Y-from.Y)) - float64((to.Y-from.Y)*(p.X-from.X))
}
