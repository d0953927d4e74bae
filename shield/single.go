package shield

import "math"

// With one continuous control, the nearer of two points needs no weights or
// squares. These functions choose, bit for bit, what a projection would.

// nearestAlong returns the point of the sides that is nearest x.
func (c *control) nearestAlong(sides []side, x float64) float64 {
	from := side{c.Min, c.Max}.clamp(x)
	best := choice{distance: math.Inf(1)}
	for _, s := range sides {
		u := s.clamp(x)
		best = best.or(u, math.Abs(u-from))
	}
	return best.u
}

// nearestAround is nearestAlong for a periodic control, and an x in its range.
func (c *control) nearestAround(sides []side, x float64) float64 {
	for _, s := range sides {
		if s.lo <= x && x <= s.hi {
			return x
		}
	}
	best := choice{distance: math.Inf(1)}
	for _, s := range sides {
		best = best.or(s.lo, c.around(s.lo, x)).or(s.hi, c.around(s.hi, x))
	}
	return best.u
}

// A choice is a control and its distance from the proposal.
type choice struct{ u, distance float64 }

// or returns the nearer of the choice and u, or the lower if they are as near.
func (c choice) or(u, distance float64) choice {
	if distance == c.distance && u < c.u {
		return choice{u, distance}
	}
	return choice{pick(distance < c.distance, u, c.u), min(distance, c.distance)}
}
