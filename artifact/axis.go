package artifact

import (
	"math"
	"slices"
	"strconv"
)

// An Axis is a state or control variable, cut into cells.
type Axis struct {
	Name     string
	Min, Max float64
	Cells    int
	Periodic bool // Min and Max are the same point

	// Values, ascending, are the only values of a discrete axis. Each is a
	// cell, and Min and Max are the first and the last.
	Values []float64

	// Low and High say what the ends of a state's range are. Both are Unsafe
	// on a periodic state, which has no ends, and on a control.
	Low, High End

	// Sensor is how far the reading of a state may be from its true value.
	Sensor float64
}

// An End says what becomes of a run at one end of a state's range.
type End uint8

// The kinds of end.
const (
	Unsafe End = iota // beyond it is outside the safe set
	Stop              // the state saturates there, and a reading beyond counts as at the end
	Exit              // a run that leaves there has ended well, unless it is unsafe on another axis
)

// String returns the word that a problem file has for the end.
func (e End) String() string {
	if e > Exit {
		return "end(" + strconv.Itoa(int(e)) + ")"
	}
	return [...]string{"unsafe", "stop", "exit"}[e]
}

// Bounds returns the closed interval that is cell k.
func (a Axis) Bounds(k int) (lo, hi float64) {
	if a.Values != nil {
		return a.Values[k], a.Values[k]
	}
	return a.edge(k), a.edge(k + 1)
}

func (a Axis) edge(k int) float64 {
	if k == a.Cells {
		return a.Max
	}
	// The conversion forbids a fused multiply-add, so that every processor
	// gets the same bits.
	return a.Min + float64((a.Max-a.Min)*(float64(k)/float64(a.Cells)))
}

// Readings returns the interval of readings that count as within the range of a
// state that is not periodic. It reaches past a discrete state's first and last
// values by half the gap to their neighbours, and has no end at a [Stop].
func (a Axis) Readings() (lo, hi float64) {
	lo, hi = a.Min, a.Max
	if n := len(a.Values); n > 1 {
		lo -= float64((a.Values[1] - a.Values[0]) / 2)
		hi += float64((a.Values[n-1] - a.Values[n-2]) / 2)
	}
	if a.Low == Stop {
		lo = math.Inf(-1)
	}
	if a.High == Stop {
		hi = math.Inf(1)
	}
	return lo, hi
}

// Locate returns the cell that the runtime picks for a state x in [Min, Max].
// Rounding can put x a few units in the last place outside that cell's Bounds;
// the compiler pads every cell by more than that. On a discrete axis it is the
// cell of the nearest value, the lower of two that are as near.
func (a Axis) Locate(x float64) int {
	if a.Values != nil {
		k, _ := slices.BinarySearch(a.Values[:a.Cells-1], x)
		if k > 0 && x-a.Values[k-1] <= a.Values[k]-x {
			k--
		}
		return k
	}
	return min(int((x-a.Min)*(float64(a.Cells)/(a.Max-a.Min))), a.Cells-1)
}
