package inequality

import (
	"context"
	"slices"

	"github.com/parapet-shield/parapet/offline/problem"
)

// MaxParts is the most parts of one image box that are tried.
const MaxParts = 4096

// settle decides a pair that its rounded box did not, and counts it if it passes.
func (c *checker) settle(ctx context.Context, p pair, box problem.Box, tally *Tally) error {
	limit := c.limit(p)
	switch {
	case passes(c.nest.over(box), limit):
		tally.Exact++
	case passes(sortedBound(c.axes, c.Values, box), limit):
		tally.Sorted++
	default:
		if err := c.split(ctx, p, box); err != nil {
			return err
		}
		tally.Split++
	}
	return nil
}

// split halves a box until every part passes, a point of it fails, or MaxParts
// have been tried. Large parts go first, so the points tried cover the box.
func (c *checker) split(ctx context.Context, p pair, box problem.Box) error {
	f := &Failure{Cell: int(p.cell), Control: int(p.control), Limit: c.limit(p)}
	for corner := range 1 << len(box) {
		if c.refutes(f, pointOf(box, func(d int) float64 { return float64(corner >> d & 1) })) {
			return f
		}
	}
	parts := []problem.Box{box}
	for tried := 0; len(parts) > 0; tried++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		part := parts[0]
		parts = parts[1:]
		if f.Value = c.nest.over(part); passes(f.Value, f.Limit) || passes(sortedBound(c.axes, c.Values, part), f.Limit) {
			continue
		}
		middle := pointOf(part, func(int) float64 { return 0.5 })
		d := c.widest(part)
		if c.refutes(f, middle) || d < 0 || tried >= MaxParts {
			return f
		}
		lower, upper := slices.Clone(part), slices.Clone(part)
		lower[d].Hi, upper[d].Lo = middle[d].Lo, middle[d].Lo
		parts = append(parts, lower, upper)
	}
	return nil
}

// pointOf returns the point at a given fraction of each side, as a box.
func pointOf(box problem.Box, fraction func(d int) float64) problem.Box {
	point := make(problem.Box, len(box))
	for d, s := range box {
		x := min(s.Lo+fraction(d)*(s.Hi-s.Lo), s.Hi)
		point[d] = problem.Interval{Lo: x, Hi: x}
	}
	return point
}

// refutes reports whether the inequality fails at a point, and if so records
// that in f. At a point the nested bound is the expectation itself, but for
// the noise that is not followed and the padding of the cells.
func (c *checker) refutes(f *Failure, point problem.Box) bool {
	value := c.nest.over(point)
	for _, a := range c.axes {
		value -= a.lost
	}
	if value*(1-margin) <= f.Limit {
		return false
	}
	f.Value = min(value, 1)
	for _, x := range point {
		f.Point = append(f.Point, x.Lo)
	}
	return true
}

// widest returns the axis on which a box is widest for its noise, or -1 if
// halving the box would gain nothing.
func (c *checker) widest(box problem.Box) int {
	best, greatest := -1, 0.0
	for d, s := range box {
		a := &c.axes[d]
		scale := a.reach
		if a.law.none() {
			if a.lowest(s.Lo) == a.highest(s.Hi) {
				continue
			}
			scale = a.width
		}
		if size := (s.Hi - s.Lo) / scale; size > greatest {
			best, greatest = d, size
		}
	}
	return best
}
