package inequality

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	defaultSteps = 16

	// maxWindow is the most cells that noise is followed round a periodic axis.
	// The solver follows it half as far, and cuts its tails sooner.
	maxWindow = 4 * artifact.MaxAxisCells
)

// An axis is a state axis with its noise.
//
// Its cells are numbered along the unwrapped line. On an axis that does not
// wrap, -1 and Cells stand for everything below and above the range.
type axis struct {
	artifact.Axis
	law   law
	width float64 // of a cell
	step  float64 // that sides are rounded to
	pad   float64 // the farthest that a state lies from the cell picked for it
	reach float64 // noise beyond ±reach is counted as unsafe...
	lost  float64 // ...and has at most this probability
}

func newAxis(a artifact.Axis, noise problem.Noise, steps int, cutoff float64) axis {
	if steps <= 0 {
		steps = defaultSteps
	}
	x := axis{Axis: a, law: law(noise), width: (a.Max - a.Min) / float64(a.Cells)}
	x.step = x.width / float64(steps)
	// Pad has room to spare. Using a little less keeps a side that ends just
	// Pad from an edge from being judged by its last bit.
	x.pad = 0.999 * grid.Pad(a)
	x.reach, x.lost = x.law.reach(cutoff)
	return x
}

// confine returns a finite side of a box whose bound holds for the given one.
func (a *axis) confine(s problem.Interval) problem.Interval {
	turn := a.Max - a.Min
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

// round returns a side that holds a confined one, and that nearby sides share.
func (a *axis) round(s problem.Interval) problem.Interval {
	if a.law.none() {
		// Only the cells that it touches matter, and their middles touch the same.
		middle := func(k int) float64 { return a.Min + (float64(k)+0.5)*a.width }
		return problem.Interval{Lo: middle(a.lowest(s.Lo)), Hi: middle(a.highest(s.Hi))}
	}
	// A side that ends a hair beyond a multiple of step rounds to that multiple.
	const hair, outward = 4.5e-6, 5e-6
	lo := a.Min + (math.Floor((s.Lo-a.Min)/a.step+hair)-outward)*a.step
	hi := a.Min + (math.Ceil((s.Hi-a.Min)/a.step-hair)+outward)*a.step
	return problem.Interval{Lo: min(lo, s.Lo), Hi: max(hi, s.Hi)}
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
	return a.pad + 0x1p-49*max(0, a.Min-x, x-a.Max)
}

// lowest returns the lowest cell that can be picked for a state of x or more.
func (a *axis) lowest(x float64) int { return a.cellOf(x, -a.padAt(x)) }

// highest returns the highest cell that can be picked for a state of x or less.
func (a *axis) highest(x float64) int { return a.cellOf(x, a.padAt(x)) }

func (a *axis) cellOf(x, shift float64) int {
	k := math.Floor((x - a.Min + shift) / a.width)
	switch {
	case a.Periodic:
		return int(k)
	case x < a.Min:
		return -1
	case x > a.Max:
		return a.Cells
	}
	return int(min(max(k, 0), float64(a.Cells-1)))
}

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

// wrap returns the position on the grid of cell k, or -1 if it is outside.
func (a *axis) wrap(k int) int {
	switch {
	case 0 <= k && k < a.Cells:
		return k
	case a.Periodic:
		return (k%a.Cells + a.Cells) % a.Cells
	}
	return -1
}

// up and down move a rounded sum past the exact one.
func up(x float64) float64   { return math.Nextafter(x, math.Inf(1)) }
func down(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }
