package shield

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
)

// An axis is an artifact.Axis with what a look-up needs worked out.
type axis struct {
	artifact.Axis
	ruler
	length float64 // Max - Min
	origin float64 // if periodic: the whole number of turns within one of Min
	within side    // the readings that are not beyond an end
}

func newAxis(a artifact.Axis) axis {
	x := axis{Axis: a, ruler: newRuler(a), length: a.Max - a.Min}
	x.within.lo, x.within.hi = a.Readings()
	if a.Periodic {
		x.origin = a.Min - math.Mod(a.Min, x.length)
	}
	return x
}

// cell is artifact.Axis.Locate for any axis.
func (a *axis) cell(x float64) int {
	if a.Values != nil {
		return a.Locate(x)
	}
	return a.locate(x)
}

// locate is artifact.Axis.Locate for a continuous axis, bit for bit, without
// the division.
func (a *axis) locate(x float64) int {
	return min(int(a.measure(x)), a.Cells-1)
}

// holds reports whether x is in the closed range. NaN is not.
func (a *axis) holds(x float64) bool { return a.Min <= x && x <= a.Max }

// An ends is a set of the kinds of end.
type ends uint8

const (
	unsafeEnd ends = 1 << artifact.Unsafe
	exitEnd   ends = 1 << artifact.Exit
)

// passed returns the low end if lo is beyond it, and the high end if hi is. No
// reading is beyond a stop.
func (a *axis) passed(lo, hi float64) (e ends) {
	if lo < a.within.lo {
		e = 1 << a.Low
	}
	if hi > a.within.hi {
		e |= 1 << a.High
	}
	return e
}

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

// count returns 1 for true and 0 for false, without a branch.
func count(b bool) (n int) {
	if b {
		n = 1
	}
	return n
}

func finite(x float64) bool { return math.Float64bits(x)<<1 < 0x7ff<<53 }
