package expect

import (
	"math"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A window is the one-axis bound for one side. As the noise grows the side
// slides along the axis, touching by turns width cells and width+1. With
// v[k] the largest value of cells first+k to first+k+width-1, the bound is
//
//	exit + Σ narrow[k]*v[k] + Σ wide[k]*max(v[k], v[k+1]).
type window struct {
	first, end int32 // the cells read, end excluded; equal when the side is lost
	*weights
}

// weights are the chances of a window's pieces of noise. Both slices are padded
// with zeros to a multiple of lanes; of wide, only taps-1 are in use.
type weights struct {
	taps, width  int
	exit         float64 // of touching the outside, or of the tails cut off
	narrow, wide []float64
}

const lanes = 4

var lost = window{weights: &weights{exit: 1}}

func newWeights(taps, width int) *weights {
	padded := (taps + lanes - 1) / lanes * lanes
	both := make([]float64, 2*padded)
	return &weights{taps: taps, width: width, narrow: both[:padded], wide: both[padded:]}
}

// A shape is all that a window's weights depend on: its side, measured from the
// first cell read, and its number of taps.
type shape struct{ lo, hi, taps int }

// weigh returns the window of each side, and how many rows they read in all.
func (l *lattice) weigh(sides []span) ([]window, int) {
	windows := make([]window, len(sides))
	known := map[shape]*weights{}
	extent := l.Cells
	for k, s := range sides {
		windows[k] = l.window(int(s.lo), int(s.hi), known)
		extent = max(extent, int(windows[k].end))
	}
	return windows, extent
}

func (l *lattice) window(lo, hi int, known map[shape]*weights) window {
	cells := float64(l.Cells)
	switch turn := l.Cells * l.steps; {
	case l.Periodic && (hi-lo >= turn || l.reach > cells):
		return certain(0, l.Cells, known)
	case !l.Periodic && (lo < -turn || hi > 2*turn):
		return lost
	case l.law.None() && !l.Periodic && (lo < 0 || hi > turn):
		return lost
	case l.law.None():
		return certain(lo, hi-lo, known)
	}
	from, to := l.widen(lo, hi)
	width := math.Floor(to-from) + 1
	first, last := math.Floor(from-l.reach), math.Ceil(to+l.reach)-width
	if !l.Periodic {
		first, last = max(first, 0), min(last, cells-width)
	}
	if last < first {
		return lost
	}
	start := int(first)
	key := shape{lo - start*l.steps, hi - start*l.steps, int(last-first) + 1}
	if known[key] == nil {
		known[key] = l.weights(key, int(width))
	}
	start -= l.Cells * floorDiv(start, l.Cells)
	return window{int32(start), int32(start + key.taps + int(width) - 1), known[key]}
}

// widen returns a side in cells, widened by the margin and by the padding, as
// the runtime may put a point that near an edge in either cell.
func (l *lattice) widen(lo, hi int) (from, to float64) {
	steps := float64(l.steps)
	extra := margin*float64(l.grain)/steps + grid.Pad(l.Axis)/grid.Width(l.Axis)
	return float64(lo)/steps - extra, float64(hi)/steps + extra
}

func (l *lattice) weights(s shape, width int) *weights {
	from, to := l.widen(s.lo, s.hi)
	cell := grid.Width(l.Axis)
	enters := func(k int) float64 { return (float64(k) - from) * cell }     // the lower end enters cell k
	passes := func(k int) float64 { return (float64(k+width) - to) * cell } // the upper end leaves v[k]'s cells
	w := newWeights(s.taps, width)
	w.exit = l.law.Tail(-enters(0)) + l.law.Tail(passes(s.taps-1))
	for k := range s.taps {
		w.narrow[k] = l.law.Mass(enters(k), passes(k))
		if k+1 < s.taps {
			w.wide[k] = l.law.Mass(passes(k), enters(k+1))
		}
	}
	return w
}

// certain returns the window that takes the largest of some cells.
func certain(first, width int, known map[shape]*weights) window {
	key := shape{hi: width} // no noisy window has 0 taps
	if known[key] == nil {
		known[key] = newWeights(1, width)
		known[key].narrow[0] = 1
	}
	return window{int32(first), int32(first + width), known[key]}
}
