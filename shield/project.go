package shield

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
)

// A point is a control, with room for any number of axes.
type point [artifact.MaxControls]float64

// A projection finds the control nearest a proposal in a union of boxes. The
// distance is a sum over axes, so the nearest point of one box is the nearest
// point of each of its sides; the projection keeps the best of those.
type projection struct {
	target point // the proposal, wrapped, with the fallback for what is not finite
	start  point // the target, on a value of each discrete control
	best   point // the nearest control so far

	replaced bool // part of the proposal was not finite
	found    bool // best is set
	exact    bool // best is the target
}

// aim sets the target of a zero projection.
func (p *projection) aim(controls []control, proposed []float64) {
	for d := range controls {
		c, u := &controls[d], proposed[d]
		if !finite(u) {
			u, p.replaced = c.fallback, true
		}
		if c.Periodic {
			u = c.wrap(u)
		}
		if c.narrow {
			u = nearestFloat32(u)
		}
		p.target[d], p.start[d] = u, u
		if c.Values != nil {
			p.start[d] = c.snap(u)
		}
	}
}

// visit considers boxes, each one side for each control, until one holds the
// target. Every number that it puts in best lies on or between the ends of a
// side, so rounding can affect which permitted control is chosen but never
// whether it is permitted.
func (p *projection) visit(controls []control, boxes []side) {
	for ; len(boxes) > 0 && !p.exact; boxes = boxes[len(controls):] {
		var nearest point
		exact := true
		for d := range controls {
			c, s := &controls[d], boxes[d]
			u := s.clamp(p.start[d])
			if u != p.target[d] {
				exact = false
				if c.Periodic {
					u = c.nearerAround(s, p.target[d])
				}
			}
			nearest[d] = u
		}
		if exact || !p.found || p.improves(controls, &nearest) {
			for d := range controls {
				p.best[d] = nearest[d]
			}
			p.found, p.exact = true, exact
		}
	}
}

// nearerAround returns the end of a side of a periodic control that is nearer x,
// or the lower if they are as near.
func (c *control) nearerAround(s side, x float64) float64 {
	return pick(c.around(s.hi, x) < c.around(s.lo, x), s.hi, s.lo)
}

// farthest caps the distance of a target beyond a range, in ranges, so that no
// sum overflows.
const farthest = 0x1p1000

// improves reports whether u is nearer the target than best is, or as near and
// lower on the first axis where they differ.
//
// It sums the differences of the squared distances, a²-b² as (a-b)(a+b), and
// measures a and b from the end of the range when the target is beyond it. A
// proposal of 1e300 on one axis then neither overflows nor drowns the others.
// The conversions forbid fused multiply-adds, so that every processor and the
// exported C agree.
func (p *projection) improves(controls []control, u *point) bool {
	gain, lower := 0.0, false
	for d := len(controls) - 1; d >= 0; d-- {
		c := &controls[d]
		if u[d] == p.best[d] {
			continue
		}
		lower = u[d] < p.best[d]
		from := side{c.Min, c.Max}.clamp(p.target[d])
		a, b := math.Abs(p.best[d]-from), math.Abs(u[d]-from)
		if c.Periodic {
			a, b = c.around(p.best[d], from), c.around(u[d], from)
		}
		beyond := math.Abs(p.target[d] - from)
		sum := ((a + beyond) + (b + beyond)) / c.length
		if sum > farthest {
			sum = farthest
		}
		gain += float64((a - b) / c.length * sum * c.share)
	}
	return gain > 0 || gain == 0 && lower
}

// finish writes the result, and refines the status of a certified cell.
func (p *projection) finish(status Status, out []float64) Status {
	for d := range out {
		out[d] = p.best[d]
	}
	return p.refine(status)
}

func (p *projection) refine(status Status) Status {
	switch {
	case status != Passed:
		return status
	case p.replaced:
		return Replaced
	case p.exact:
		return Passed
	}
	return Projected
}
