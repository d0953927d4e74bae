package shape

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
)

// An outline is a set of states with straight edges, whose place is known up to
// rounding.
type outline interface {
	over(b box) formula.Truth
}

// A tolerant figure is an outline whose edges give way by a few parts in 1e9 of
// each range: an obstacle's inwards, and a goal's outwards. A wall or a goal that
// is drawn along the edge of a cell then costs no further row of cells, and the
// simulator agrees with the compiler on every point.
//
// Points are judged at two slacks from the edge, and boxes at one and at three,
// which leaves a whole slack for the outline's rounding.
type tolerant struct {
	outline outline
	purpose purpose
	uses    []int
	slack   point
}

// slack exceeds the padding of a cell, however few cells the axis has.
func slack(a artifact.Axis) float64 {
	var size, width float64
	for _, end := range []float64{a.Min, a.Max} {
		if !math.IsInf(end, 0) {
			size = max(size, math.Abs(end))
		}
	}
	if !math.IsInf(a.Max-a.Min, 0) {
		width = a.Max - a.Min
	}
	return float64(2e-9*width) + 0x1p-46*size
}

// grown asks the outline about a box that is wider by some slacks on each side.
// With fewer than none it is narrower, at most down to its middle.
func (t *tolerant) grown(b box, slacks float64) formula.Truth {
	for _, d := range t.uses {
		by := float64(slacks * t.slack[d])
		lo, hi := b[d].Lo-by, b[d].Hi+by
		if lo > hi {
			lo = b[d].Lo/2 + b[d].Hi/2
			hi = lo
		}
		b[d] = interval.Interval{Lo: lo, Hi: hi}
	}
	return t.outline.over(b)
}

func (t *tolerant) contains(x point) bool {
	var b box
	for _, d := range t.uses {
		b[d] = interval.Point(x[d])
	}
	near := t.grown(b, 2)
	return near == formula.Always || near == formula.Maybe && t.purpose == goal
}

func (t *tolerant) over(b box) formula.Truth {
	switch inner := t.grown(b, -1); {
	case inner == formula.Never && t.purpose == obstacle, inner == formula.Always && t.purpose == goal:
		return inner
	case inner == formula.Maybe, inner != t.grown(b, 3):
		return formula.Maybe
	default:
		return inner
	}
}
