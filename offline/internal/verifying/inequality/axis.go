package inequality

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	defaultSteps = 16

	// usedPad is the share of [grid.Pad] that is used. Pad has room to spare, and
	// using a little less keeps a side that ends just Pad from an edge from being
	// judged by its last bit.
	usedPad = 0.999

	// maxWindow is the most cells that noise is followed round a periodic axis.
	// The solver follows it half as far, and cuts its tails sooner.
	maxWindow = 4 * artifact.MaxAxisCells
)

// An axis is a state axis with its noise.
//
// Its cells are numbered along the unwrapped line. On an axis that does not
// wrap, -1 and Cells stand for everything below and above the range. A discrete
// axis has no noise.
type axis struct {
	artifact.Axis
	law   law
	width float64 // of a cell
	steps int     // the parts of a cell that sides are rounded to
	step  float64 // the width of one
	pad   float64 // the farthest that a state lies from the cell picked for it
	reach float64 // noise beyond ±reach is counted as unsafe...
	lost  float64 // ...and has at most this probability

	below, above int // see placesBeyond
}

func newAxis(a artifact.Axis, noise problem.Noise, steps int, cutoff float64) axis {
	if steps <= 0 {
		steps = defaultSteps
	}
	x := axis{Axis: a, law: law(noise), width: (a.Max - a.Min) / float64(a.Cells)}
	x.steps, x.step = steps, x.width/float64(steps)
	x.pad = usedPad * grid.Pad(a)
	x.reach, x.lost = x.law.reach(cutoff)
	x.below, x.above = x.placesBeyond()
	return x
}

// confine returns a finite side of a box whose bound holds for the given one.
func (a *axis) confine(s problem.Interval) problem.Interval {
	turn := a.Max - a.Min
	if a.Values != nil {
		turn += 1 + math.Abs(a.Max) // even one value has an outside
	}
	if !a.Periodic {
		// From this far out, all of the noise that is followed ends outside.
		lo, hi := a.Min-turn-2*a.reach, a.Max+turn+2*a.reach
		return problem.Interval{Lo: min(max(s.Lo, lo), hi), Hi: min(max(s.Hi, lo), hi)}
	}
	if s.Hi-s.Lo < turn && math.Abs(s.Lo-a.Min) < 1<<30*a.width {
		return s
	}
	return problem.Interval{Lo: a.Min, Hi: a.Max}
}

// edge returns the edge between cells k-1 and k, as the interval within which
// the runtime may pick either. The ends of a range are exact.
func (a *axis) edge(k int) (lo, hi float64) {
	switch {
	case !a.Periodic && k == 0:
		return a.Min, a.Min
	case !a.Periodic && k == a.Cells:
		return a.Max, a.Max
	}
	x := a.Min + float64(k)*a.width
	return x - a.padAt(x), x + a.padAt(x)
}

// padAt widens the pad by the rounding of positions beyond the range.
func (a *axis) padAt(x float64) float64 {
	switch {
	case x < a.Min:
		return a.pad + 0x1p-49*(a.Min-x)
	case x > a.Max:
		return a.pad + 0x1p-49*(x-a.Max)
	}
	return a.pad
}

// lowest returns the lowest cell that can be picked for a state of x or more.
func (a *axis) lowest(x float64) int {
	if a.Values != nil {
		first, _ := a.valuesOf(x)
		return first
	}
	return a.cellOf(x, -a.padAt(x))
}

// highest returns the highest cell that can be picked for a state of x or less.
func (a *axis) highest(x float64) int {
	if a.Values != nil {
		_, last := a.valuesOf(x)
		return last
	}
	return a.cellOf(x, a.padAt(x))
}

// valuesOf returns the cells of a discrete axis that a successor may be in: a
// value that it equals but for rounding, or else those on both sides of it. From
// half a gap past the first or the last value, the runtime sees it as beyond.
func (a *axis) valuesOf(x float64) (first, last int) {
	last, _ = slices.BinarySearch(a.Values, x)
	first = last - 1
	gap := 0.0
	if a.Cells > 1 {
		k := min(max(last, 1), a.Cells-1)
		gap = a.Values[k] - a.Values[k-1]
	}
	rounding := 1.001e-9*gap + 0x1p-47*max(math.Abs(a.Min), math.Abs(a.Max))
	rounding = min(rounding, gap/4)
	switch {
	case last < a.Cells && a.Values[last]-x <= rounding, x > a.Max+gap/2:
		return last, last
	case first >= 0 && x-a.Values[first] <= rounding, x < a.Min-gap/2:
		return first, first
	}
	return first, last
}

func (a *axis) cellOf(x, shift float64) int {
	switch {
	case a.Periodic:
		return a.floor(x, shift)
	case x < a.Min:
		return -1
	case x > a.Max:
		return a.Cells
	}
	return min(max(a.floor(x, shift), 0), a.Cells-1)
}

// floor returns the cell of the unwrapped line that holds x + shift.
func (a *axis) floor(x, shift float64) int { return int(math.Floor((x - a.Min + shift) / a.width)) }

// window returns the cells that a confined side can reach with the noise that
// is followed. It reports false if that goes round the axis too many times.
func (a *axis) window(s problem.Interval) (first, last int, ok bool) {
	if a.law.none() {
		return a.lowest(s.Lo), a.highest(s.Hi), true
	}
	if a.Periodic && 2*a.reach > maxWindow*a.width {
		return 0, a.Cells - 1, false
	}
	return a.lowest(down(s.Lo - a.reach)), a.highest(up(s.Hi + a.reach)), true
}

// crossings returns about how many edges the noise that is followed carries a
// point over.
func (a *axis) crossings() int {
	most := a.Cells
	if a.Periodic {
		most = maxWindow
	}
	return int(min(2*a.reach/a.width, float64(most))) + 2
}

// up and down move a rounded sum past the exact one.
func up(x float64) float64   { return math.Nextafter(x, math.Inf(1)) }
func down(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }
