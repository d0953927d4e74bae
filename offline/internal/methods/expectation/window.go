package expectation

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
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

	// Weights that are cut from longer ones share their slices, and so have no
	// padding. For alongLine they come in two parts: whole lanes, and the rest.
	parts *[2]weights
}

const lanes = 4

var lost = window{weights: &weights{exit: 1}}

func newWeights(taps, width int) *weights {
	padded := (taps + lanes - 1) / lanes * lanes
	both := make([]float64, 2*padded)
	return &weights{taps: taps, width: width, narrow: both[:padded], wide: both[padded:]}
}

// maxReach is the furthest, in cells, that noise is followed round a periodic
// axis. Wider noise is taken to land wherever the barrier is highest.
const maxReach = artifact.MaxAxisCells

// fold adds up the taps that lie whole turns apart, as they read the same cells.
// One tap more than a turn is left, for the last wide weight to read.
func (w *weights) fold(turn int) *weights {
	if w.taps <= turn+1 {
		return w
	}
	folded := newWeights(turn+1, w.width)
	folded.exit = w.exit
	for k := range w.taps {
		folded.narrow[k%turn] += w.narrow[k]
		folded.wide[k%turn] += w.wide[k]
	}
	return folded
}

// Above longTaps taps, the windows that an end of the range cuts short share the
// weights of one that it does not. Their own would fill the memory.
const longTaps = 64

// cut returns the weights of some of the taps, with the given exit.
func (w *weights) cut(first, taps int, exit float64) *weights {
	part := weights{taps: taps, width: w.width, exit: exit, narrow: w.narrow[first:][:taps], wide: w.wide[first:][:taps]}
	head, n := part, (taps-1)/lanes*lanes
	head.taps, head.narrow, head.wide = n, part.narrow[:n], part.wide[:n]
	rest := newWeights(taps-n, w.width)
	copy(rest.narrow, part.narrow[n:])
	copy(rest.wide, part.wide[n:taps-1])
	part.parts = &[2]weights{head, *rest}
	return &part
}

// along applies a window's weights to consecutive values.
func (w *weights) along(line []float64) float64 {
	if w.parts == nil {
		return alongLine(line, w)
	}
	return alongLine(line, &w.parts[0]) + alongLine(line[w.parts[0].taps:], &w.parts[1])
}

// A shape is all that a window's weights depend on: its side, measured from the
// first cell read, and its number of taps.
type shape struct{ lo, hi, taps int }

// weigh returns the window of each side, and how many rows they read in all.
func (l *lattice) weigh(sides []span) ([]window, int) {
	windows := make([]window, len(sides))
	byShape := map[shape]*weights{}
	extent := l.Cells
	for k, s := range sides {
		windows[k] = l.window(int(s.lo), int(s.hi), byShape)
		extent = max(extent, int(windows[k].end))
	}
	return windows, extent
}

func (l *lattice) window(lo, hi int, byShape map[shape]*weights) window {
	cells := float64(l.Cells)
	switch turn := l.Cells * l.steps; {
	case l.Periodic && (hi-lo >= turn || l.reach > maxReach):
		return certain(0, l.Cells, byShape)
	case !l.Periodic && (lo < -turn || hi > 2*turn):
		return lost
	case l.law.None() && !l.Periodic && (lo < 0 || hi > turn):
		return lost
	case l.law.None():
		return certain(lo, hi-lo, byShape)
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
	switch {
	case byShape[key] != nil:
	case l.Periodic:
		byShape[key] = l.weights(key, int(width)).fold(l.Cells)
	case key.taps > longTaps:
		byShape[key] = l.sharedWeights(key, int(width), byShape)
	default:
		byShape[key] = l.weights(key, int(width))
	}
	start -= l.Cells * floorDiv(start, l.Cells)
	return window{int32(start), int32(start + byShape[key].taps + int(width) - 1), byShape[key]}
}

// widen returns a side in cells, widened by the margin and by the padding, as
// the runtime may put a point that near an edge in either cell.
func (l *lattice) widen(lo, hi int) (from, to float64) {
	steps := float64(l.steps)
	extra := margin*float64(l.grain)/steps + grid.Pad(l.Axis)/grid.Width(l.Axis)
	return float64(lo)/steps - extra, float64(hi)/steps + extra
}

// pieces returns the noise at which the side's lower end enters cell k, and that
// at which its upper end leaves v[k]'s cells.
func (l *lattice) pieces(s shape, width int) (enters, passes func(k int) float64) {
	from, to := l.widen(s.lo, s.hi)
	cell := grid.Width(l.Axis)
	enters = func(k int) float64 { return (float64(k) - from) * cell }
	passes = func(k int) float64 { return (float64(k+width) - to) * cell }
	return enters, passes
}

func (l *lattice) exit(s shape, width int) float64 {
	enters, passes := l.pieces(s, width)
	return l.law.Tail(-enters(0)) + l.law.Tail(passes(s.taps-1))
}

func (l *lattice) weights(s shape, width int) *weights {
	enters, passes := l.pieces(s, width)
	w := newWeights(s.taps, width)
	w.exit = l.exit(s, width)
	for k := range s.taps {
		w.narrow[k] = l.law.Mass(enters(k), passes(k))
		if k+1 < s.taps {
			w.wide[k] = l.law.Mass(passes(k), enters(k+1))
		}
	}
	return w
}

// sharedWeights cuts a shape's weights from those of a shape that has the same
// side but for whole cells, and every tap that such a side can have.
func (l *lattice) sharedWeights(s shape, width int, byShape map[shape]*weights) *weights {
	room := int(min(l.reach, float64(2*l.Cells))) + 3 // no side lies further from a cell that it reads
	first := room - floorDiv(s.lo, l.steps)
	whole := shape{s.lo + first*l.steps, s.hi + first*l.steps, 2*room + 1}
	if byShape[whole] == nil {
		byShape[whole] = l.weights(whole, width)
	}
	return byShape[whole].cut(first, s.taps, l.exit(s, width))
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
