package inequality

import (
	"context"
	"slices"

	"github.com/parapet-shield/parapet/offline/problem"
)

// MaxParts is the most parts of one image box that are tried.
const MaxParts = 4096

// settle decides a pair that its rounded boxes did not, and counts it if
// it passes.
func (c *checker) settle(ctx context.Context, p *pair, tally *Tally) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	risk := c.riskOnTheWay(p)
	if !passes(risk, c.limit(p)) {
		return c.failure(OnTheWay, p, risk)
	}
	count := &tally.Exact
	for _, box := range c.exactBoxes(p) {
		switch {
		case passes(risk+c.nest.over(box), c.limit(p)):
		case passes(risk+sortedBound(c.axes, c.nest.values, box), c.limit(p)):
			if count != &tally.Split {
				count = &tally.Sorted
			}
		default:
			if err := c.split(ctx, c.failure(Undecided, p, 0), risk, box); err != nil {
				return err
			}
			count = &tally.Split
		}
	}
	*count++
	return nil
}

// exactBoxes returns the confined boxes of a pair.
func (c *checker) exactBoxes(p *pair) (boxes []problem.Box) {
	var sides problem.Box
	for _, side := range c.smallerBoxes(p) {
		sides = append(sides, problem.Interval(side))
	}
	for d := len(sides); d < len(c.axes); d++ {
		sides = append(sides, c.columns[d].side(p))
	}
	for k, side := range sides {
		sides[k] = c.axes[k%len(c.axes)].confine(side)
	}
	return slices.Collect(slices.Chunk(sides, len(c.axes)))
}

// split halves a box until every part passes, a point of it fails, or MaxParts
// have been tried. Large parts go first, so the points tried cover the box. The
// risk is that of the way to the box, and f is returned if the box does not pass.
func (c *checker) split(ctx context.Context, f *Failure, risk float64, box problem.Box) error {
	for corner := range 1 << len(box) {
		if c.refutes(f, risk, pointOf(box, func(d int) float64 { return float64(corner >> d & 1) })) {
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
		if f.Value = risk + c.nest.over(part); passes(f.Value, f.Limit) || passes(risk+sortedBound(c.axes, c.nest.values, part), f.Limit) {
			continue
		}
		middle := pointOf(part, func(int) float64 { return 0.5 })
		d := c.widest(part)
		if c.refutes(f, risk, middle) || d < 0 || tried >= MaxParts {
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
func (c *checker) refutes(f *Failure, risk float64, point problem.Box) bool {
	value := risk + c.nest.over(point)
	for _, a := range c.axes {
		value -= a.lost
	}
	if value*(1-margin) <= f.Limit {
		return false
	}
	f.Fault, f.Value = AtPoint, min(value, 1)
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
			if a.lowest(s.Lo) >= a.highest(s.Hi) || a.Values != nil && a.highest(s.Hi)-a.lowest(s.Lo) == 1 {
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
