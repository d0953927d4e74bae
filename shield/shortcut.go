package shield

import (
	"math"
	"slices"
)

// The functions here are short cuts: each chooses, bit for bit, what a projection
// would. With one control, the nearer of two points needs no weights or squares.

// A shape is a kind of set that needs no search. All but boxes are for a single control.
type shape uint8

const (
	shapeless shape = iota
	interval        // of a continuous control that is not periodic
	twoValues       // the ends alone, of a control that has no more values
	arc             // upward from lo to hi, across the seam if lo is above hi
	boxes           // of controls of which none is periodic
)

// shapeOf returns the shape of a set and, for a single control, its ends.
func shapeOf(controls []control, sides []side) (shape, side) {
	c, one := &controls[0], len(sides) == len(controls)
	switch {
	case len(controls) > 1:
		if len(sides) <= placeBits && !slices.ContainsFunc(controls, func(c control) bool { return c.Periodic }) {
			return boxes, side{}
		}
	case one && c.Periodic:
		return arc, sides[0]
	case one && c.Values == nil:
		return interval, sides[0]
	case one && len(c.Values) <= 2:
		return twoValues, sides[0]
	case c.Periodic && len(sides) == 2 && sides[0].lo == c.Min && sides[0].hi < sides[1].lo && sides[1].hi == c.Max:
		return arc, side{sides[1].lo, sides[0].hi}
	}
	return shapeless, side{}
}

func (s *Shield) setShortCuts() {
	for d := range s.states {
		s.rulers[d] = s.states[d].ruler
	}
	if len(s.controls) == 1 {
		s.inputs = len(s.states) + 1
	}
}

// clampToBoxes is project for a set whose shape is boxes.
func (s *Shield) clampToBoxes(r *rule, proposed, out []float64) Status {
	var nearest point
	for d, u := range proposed {
		if !finite(u) {
			return s.project(r.set, r.status, proposed, out)
		}
		if c := &s.controls[d]; c.Values != nil {
			u = c.snap(u)
		}
		nearest[d] = u
	}
	box := s.sides[r.set.start:r.set.end]
	if len(box) > len(proposed) {
		if box = clearlyNearest(s.controls, box, proposed, &nearest); box == nil {
			return s.project(r.set, r.status, proposed, out)
		}
	}
	moved := 0
	for d, u := range proposed {
		nearest[d] = box[d].clamp(nearest[d])
		moved |= count(nearest[d] != u)
	}
	for d := range out {
		out[d] = nearest[d]
	}
	return r.status + r.projects&Status(moved)
}

// clearlyNearest returns the box that is nearest a target, for which start is the
// nearest point on the values of the discrete controls. It returns nil if
// another is so nearly as near that rounding could decide, or a sum overflows.
func clearlyNearest(controls []control, sides []side, target []float64, start *point) []side {
	// A key is the bits of a squared distance, which order as it does, with the box's
	// place in the last of them. Unlike floats, keys are compared without a branch.
	least, second := uint64(math.MaxUint64), uint64(math.MaxUint64)
	for at := 0; at < len(sides); at += len(target) {
		sum := 0.0
		for d, u := range target {
			c := &controls[d]
			gap := (sides[at+d].clamp(start[d]) - u) * c.perLength
			sum += gap * gap * c.share
		}
		key := math.Float64bits(sum)&^placeBits | uint64(at)
		least, second = min(least, key), min(second, max(least, key))
	}
	if math.Float64frombits(second&^placeBits) > 1.000001*math.Float64frombits(least&^placeBits)+1e-100 {
		return sides[least&placeBits:][:len(target)]
	}
	return nil
}

// placeBits masks the part of a key that holds the place of a box among a set's sides.
const placeBits = 1<<20 - 1

// filterOne continues the short cut of Filter, for any set and any proposal.
func (s *Shield) filterOne(r *rule, u float64, out *float64) Status {
	c := &s.controls[0]
	if r.shape == arc {
		// Signs stand in for comparisons, which cost more. width is negative for an
		// arc across the seam, and within is positive in the arc. lean changes sign
		// at the arc's middle and opposite it, as the nearer end does; close to
		// those, where rounding decides, the search takes over.
		lo, hi := r.ends.lo, r.ends.hi
		width, past := (hi-lo)*c.perLength, ((u-lo)-(hi-u))*c.perLength
		within, lean := (u-lo)*(hi-u)*width, past*(1-past*past)
		if lean*lean > c.tie && within != 0 && u >= c.Min && u <= c.Max {
			return r.output(u, pick(within > 0, u, pick(lean*width < 0, lo, hi)), out)
		}
	}
	if finite(u) {
		if r.shape == twoValues {
			return r.output(u, r.ends.nearerEnd(u), out)
		}
		if r.shape == interval {
			return r.output(u, r.ends.clamp(u), out)
		}
	}
	return s.searchOne(r, u, out)
}

// searchOne is filterOne by a visit to each side.
func (s *Shield) searchOne(r *rule, u float64, out *float64) Status {
	c, sides := &s.controls[0], s.sides[r.set.start:r.set.end]
	switch {
	case !finite(u) || c.Values != nil && len(sides) > 1:
		control := []float64{u}
		status := s.project(r.set, r.status, control, control)
		*out = control[0]
		return status
	case c.Values != nil:
		return r.output(u, sides[0].clamp(c.snap(u)), out)
	case c.Periodic:
		u = c.wrap(u)
		return r.output(u, c.nearestAround(sides, u), out)
	}
	return r.output(u, c.nearestAlong(sides, u), out)
}

// output writes the control nearest a finite proposal, and returns the status.
func (r *rule) output(proposed, nearest float64, out *float64) Status {
	*out = nearest
	return r.status + r.projects&Status(count(math.Float64bits(proposed) != math.Float64bits(nearest)))
}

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
