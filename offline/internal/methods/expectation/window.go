package expectation

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
)

// A window is the one-axis bound for one side. As the noise grows the side
// slides along the axis, touching by turns width cells and width+1. With
// v[k] the largest value of cells first+k to first+k+width-1, the bound is
//
//	exit + Σ narrow[k]*v[k] + Σ wide[k]*max(v[k], v[k+1]).
//
// Beyond a stop or an exit the axis goes on in rows that are all alike. A window
// follows them until v[k] lies wholly there, and gives the rest of that tail of
// the noise to its first or last row.
type window struct {
	first, end int32 // the cells read, end excluded; equal when the side is lost
	*weights
}

var lost = window{weights: &weights{exit: 1}}

// nothing is the span of rows that no window reads.
var nothing = span{lo: math.MaxInt32}

// with returns a span of rows, grown to hold those that a window reads.
func (s span) with(w *window) span {
	if w.first == w.end {
		return s
	}
	return span{min(s.lo, w.first), max(s.hi, w.end)}
}

// maxReach is the furthest, in cells, that noise is followed round a periodic
// axis. Wider noise is taken to land wherever the barrier is highest.
const maxReach = artifact.MaxAxisCells

// weigh sets the window of each side.
func (a *axis) weigh() {
	a.windows = make([]window, len(a.sides))
	byShape := map[shape]*weights{}
	a.simple = true
	for k, s := range a.sides {
		w := a.window(int(s.lo), int(s.hi), byShape)
		a.windows[k], a.simple = w, a.simple && w.parts == nil && w.below+w.above == 0
	}
}

func (l *lattice) window(lo, hi int, byShape map[shape]*weights) window {
	lo, hi = l.drawIn(lo, hi)
	switch turn := l.Cells * l.steps; {
	case l.Periodic && (hi-lo >= turn || l.reach > maxReach):
		return certain(0, l.Cells, byShape)
	case !l.Periodic && (lo < -turn || hi > 2*turn):
		return lost
	case l.law.None() && !l.Periodic && (lo < 0 && l.Low == artifact.Unsafe || hi > turn && l.High == artifact.Unsafe):
		return lost
	case l.law.None():
		return certain(lo, hi-lo, byShape)
	}
	return l.noisyWindow(lo, hi, byShape)
}

// drawIn shortens a side that passes a stop or an exit, as far as the rows that
// it reads stay the same under all the noise that is followed. Without noise, a
// side that also touches the range needs no row beyond it: that row is a copy of
// the end's, or for an exit no higher.
func (l *lattice) drawIn(lo, hi int) (int, int) {
	turn, beyond := l.Cells*l.steps, 0
	if !l.law.None() {
		if l.reach+2 > float64(l.Cells) {
			return lo, hi // rounder has not kept the side's place so far out
		}
		beyond = (int(l.reach) + 2) * l.steps
	}
	switch {
	case l.Low == artifact.Unsafe:
	case l.Low == artifact.Exit && l.law.None() && hi <= 0:
		return -1, 0
	default:
		lo, hi = max(lo, -beyond), max(hi, 1-beyond)
	}
	switch {
	case l.High == artifact.Unsafe:
	case l.High == artifact.Exit && l.law.None() && lo >= turn:
		return turn, turn + 1
	default:
		lo, hi = min(lo, turn+beyond-1), min(hi, turn+beyond)
	}
	return lo, hi
}

func (l *lattice) noisyWindow(lo, hi int, byShape map[shape]*weights) window {
	from, to := l.widen(lo, hi)
	width := math.Floor(to-from) + 1
	first, last := math.Floor(from-l.reach), math.Ceil(to+l.reach)-width
	cells := float64(l.Cells)
	lowest, highest := 0.0, cells-width // of the taps that need be followed
	if l.Low != artifact.Unsafe {
		lowest, last = -width, max(last, -width)
	}
	if l.High != artifact.Unsafe {
		highest, first = cells, min(first, cells)
	}
	if !l.Periodic {
		first, last = max(first, lowest), min(last, highest)
	}
	if last < first {
		return lost
	}
	start := int(first)
	key := shape{
		lo: lo - start*l.steps, hi: hi - start*l.steps, taps: int(last-first) + 1,
		below: l.Low != artifact.Unsafe && first == lowest, above: l.High != artifact.Unsafe && last == highest,
	}
	switch {
	case byShape[key] != nil:
	case l.Periodic:
		byShape[key] = l.weights(key, int(width)).fold(l.Cells)
	case key.taps > longTaps:
		byShape[key] = l.sharedWeights(key, int(width), byShape)
	default:
		byShape[key] = l.weights(key, int(width))
	}
	if l.Periodic {
		start -= l.Cells * floorDiv(start, l.Cells)
	}
	return window{int32(start), int32(start + byShape[key].taps + int(width) - 1), byShape[key]}
}

// certain returns the window that takes the largest of some cells.
func certain(first, width int, byShape map[shape]*weights) window {
	key := shape{hi: width} // no noisy window has 0 taps
	if byShape[key] == nil {
		byShape[key] = newWeights(1, width)
		byShape[key].narrow[0] = 1
	}
	return window{int32(first), int32(first + width), byShape[key]}
}
