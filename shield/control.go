package shield

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
)

// A control is an axis of the control set.
type control struct {
	axis
	share    float64 // the weight, scaled by the power of two that brings all below 1
	fallback float64
	gaps     ruler // between the values of a discrete control, were they evenly spaced
	narrow   bool  // every output is a float32

	perLength float64 // 1 / length
	tie       float64 // the square of a share of the range that is far more than any rounding

	// Spans count places: the cells, and the single control 0 if a set has it.
	places int
	zero   int // the place of that 0, or more than any place

	source  artifact.Control
	slots   int     // past outputs that the rule depends on
	rest    int     // the cell of the fallback
	maxStep float64 // of the outputs; 0 for no limit
	slack   float64 // see artifact.Control.StepSlack
}

func newControl(c artifact.Control, share float64, zeroEdge int) control {
	x := control{
		axis: newAxis(c.Axis), share: share, fallback: c.Fallback,
		places: c.Cells, zero: math.MaxInt32, source: c, maxStep: c.MaxStep,
	}
	rounding := 0x1p-44 * max(-c.Min, c.Max) / x.length
	x.perLength, x.tie = 1/x.length, rounding*rounding
	if len(c.Values) > 1 {
		x.gaps = newRuler(artifact.Axis{Min: c.Min, Max: c.Max, Cells: len(c.Values) - 1})
	}
	if zeroEdge >= 0 {
		x.places, x.zero = c.Cells+1, zeroEdge
	}
	if c.Cells > 0 {
		x.slots, x.rest, x.slack = c.Slots(), c.Locate(c.Fallback), c.StepSlack()
	}
	return x
}

// span returns the places of the closed cells first to last.
func (c *control) span(first, last int) span {
	if first > c.zero {
		first++
	}
	if last >= c.zero-1 {
		last++
	}
	return span{uint16(first), uint16(last)}
}

// side returns the interval that a span covers.
func (c *control) side(places span) side {
	first, last := int(places.first), int(places.last)
	if first > c.zero {
		first--
	}
	if last >= c.zero {
		last--
	}
	lo, _ := c.Bounds(first)
	_, hi := c.Bounds(last)
	return c.outputs(side{lo, hi})
}

// snap returns the value of a discrete control nearest x.
func (c *control) snap(x float64) float64 {
	// Most values are evenly spaced, and then need no search.
	if at := c.gaps.measure(x); c.gaps.covers(at) {
		if pair := c.Values[int(at):][:2]; pair[0] <= x && x <= pair[1] {
			return side{pair[0], pair[1]}.nearerEnd(x)
		}
	}
	return c.neighbours(x).nearerEnd(x)
}

// neighbours returns the two values of a discrete control between which x lies,
// or else the two at the nearer end. Its branches do not depend on x.
func (c *control) neighbours(x float64) side {
	k := 0
	for n := len(c.Values) - 1; n > 1; n -= n >> 1 {
		k += n >> 1 & -count(c.Values[k+n>>1] <= x)
	}
	return side{c.Values[k], c.Values[min(k+1, len(c.Values)-1)]}
}

// nearerEnd returns the end that is nearer x, the lower if they are as near, and
// x itself if it equals one.
func (s side) nearerEnd(x float64) float64 {
	if nearest := pick(s.hi-x < x-s.lo, s.hi, s.lo); nearest != x {
		return nearest
	}
	return x
}

// around returns the distance between two points of a periodic range, the
// short way round.
func (c *control) around(x, y float64) float64 {
	x, y = min(x, y), max(x, y)
	return min(y-x, (c.Max-y)+(x-c.Min))
}
