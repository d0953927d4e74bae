package shield

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
)

// An axis is an artifact.Axis with what a look-up needs worked out.
type axis struct {
	artifact.Axis
	length float64 // Max - Min
	scale  float64 // cells per unit
	origin float64 // if periodic: the whole number of turns within one of Min
}

func newAxis(a artifact.Axis) axis {
	x := axis{Axis: a, length: a.Max - a.Min}
	x.scale = float64(a.Cells) / x.length
	if a.Periodic {
		x.origin = a.Min - math.Mod(a.Min, x.length)
	}
	return x
}

// locate is artifact.Axis.Locate, bit for bit, without the division.
func (a *axis) locate(x float64) int {
	return min(int((x-a.Min)*a.scale), a.Cells-1)
}

// holds reports whether x is in the closed range. NaN is not.
func (a *axis) holds(x float64) bool { return a.Min <= x && x <= a.Max }

// wrap moves a finite x into the range of a periodic axis by whole turns, and
// leaves it alone if it is there. The turns come off exactly, so the error is
// a few units in the last place of the range's ends, however large x is: less
// than the compiler pads each cell by.
func (a *axis) wrap(x float64) float64 {
	if a.holds(x) {
		return x
	}
	x = a.origin + remainder(x, a.length)
	for x < a.Min {
		x += a.length
	}
	for x > a.Max {
		x -= a.length
	}
	return side{a.Min, a.Max}.clamp(x)
}

// remainder is math.Mod for a finite x and a positive turn, by binary long
// division, in which every step is exact. It is quicker than math.Mod, and the
// exported C can do the same with no library.
func remainder(x, turn float64) float64 {
	rest, step := math.Abs(x), turn
	for step+step <= rest {
		step += step
	}
	for ; step >= turn; step /= 2 {
		if rest >= step {
			rest -= step
		}
	}
	if x < 0 {
		return -rest
	}
	return rest
}

// clamp returns the point of the side nearest x. Unlike min and max, it keeps
// the sign of a zero that is inside.
func (s side) clamp(x float64) float64 {
	return pick(x > s.hi, s.hi, pick(x < s.lo, s.lo, x))
}

// pick returns x if first, else y. Go compiles a choice of integers, though not
// of floats, without a branch, which a proposal would often send the wrong way.
func pick(first bool, x, y float64) float64 {
	bits, picked := math.Float64bits(x), math.Float64bits(y)
	if first {
		picked = bits
	}
	return math.Float64frombits(picked)
}

func finite(x float64) bool { return x-x == 0 } //nolint:gocritic,staticcheck // NaN for NaN and infinities

// A control is an axis of the control set.
type control struct {
	axis
	weight   float64
	share    float64 // weight, scaled by the power of two that brings all below 1
	fallback float64
}

// side returns the interval that a span of cells covers.
func (c *control) side(cells span) side {
	lo, _ := c.Bounds(int(cells.first))
	_, hi := c.Bounds(int(cells.last))
	return side{lo, hi}
}

// snap returns the value of a discrete control nearest x, the lower of two
// that are as near, and x itself if it equals one.
func (c *control) snap(x float64) float64 {
	x = side{c.Min, c.Max}.clamp(x)
	lo, hi := 0, len(c.Values)-1
	for hi-lo > 1 {
		if middle := (lo + hi) / 2; c.Values[middle] <= x {
			lo = middle
		} else {
			hi = middle
		}
	}
	below, above := c.Values[lo], c.Values[hi]
	nearest := pick(above-x < x-below, above, below)
	return pick(nearest == x, x, nearest)
}

// around returns the distance between two points of a periodic range, the
// short way round.
func (c *control) around(x, y float64) float64 {
	x, y = min(x, y), max(x, y)
	return min(y-x, (c.Max-y)+(x-c.Min))
}
