package expectation

import (
	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// weights are the chances of a window's pieces of noise. Both slices are padded
// with zeros to a multiple of lanes; of wide, only taps-1 are in use.
type weights struct {
	taps, width  int
	exit         float64 // of touching the outside, or of the tails cut off
	below, above float64 // of lying wholly beyond a stop or an exit, and in no tap
	narrow, wide []float64

	// Weights that are cut from longer ones share their slices, and so have no
	// padding. For alongLine they come in two parts: whole lanes, and the rest.
	parts *[2]weights
}

const lanes = 4

func newWeights(taps, width int) *weights {
	padded := (taps + lanes - 1) / lanes * lanes
	both := make([]float64, 2*padded)
	return &weights{taps: taps, width: width, narrow: both[:padded], wide: both[padded:]}
}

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

// cut returns the weights of some of the taps, without the tails.
func (w *weights) cut(first, taps int) *weights {
	part := weights{taps: taps, width: w.width, narrow: w.narrow[first:][:taps], wide: w.wide[first:][:taps]}
	head, n := part, (taps-1)/lanes*lanes
	head.taps, head.narrow, head.wide = n, part.narrow[:n], part.wide[:n]
	rest := newWeights(taps-n, w.width)
	copy(rest.narrow, part.narrow[n:])
	copy(rest.wide, part.wide[n:taps-1])
	part.parts = &[2]weights{head, *rest}
	return &part
}

// along applies a window's weights to consecutive values.
func (w *weights) along(line []float64) (sum float64) {
	if w.parts == nil {
		sum = alongLine(line, w)
	} else {
		sum = w.exit + alongLine(line, &w.parts[0]) + alongLine(line[w.parts[0].taps:], &w.parts[1])
	}
	if w.below+w.above > 0 {
		sum += float64(w.below*line[0]) + float64(w.above*line[w.taps+w.width-2])
	}
	return sum
}

// across applies a window's weights to every column of some rows.
func (w *weights) across(dst, src []float64, stride int) {
	acrossRows(dst, src, stride, w)
	if w.below+w.above > 0 {
		last := src[(w.taps+w.width-2)*stride:]
		for x := range dst {
			dst[x] += float64(w.below*src[x]) + float64(w.above*last[x])
		}
	}
}

// copies reports whether the weights leave one row as it is.
func (w *weights) copies() bool {
	return w.taps == 1 && w.width == 1 && w.narrow[0] == 1 && w.exit+w.below+w.above == 0
}

// A shape is all that a window's weights depend on: its side, measured from the
// first cell read, its number of taps, and whether its first and last taps lie
// wholly beyond a stop or an exit.
type shape struct {
	lo, hi, taps int
	below, above bool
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

// weighTails gives out the noise that lies beyond a shape's first and last taps.
func (l *lattice) weighTails(w *weights, s shape) *weights {
	enters, passes := l.pieces(s, w.width)
	if tail := l.law.Tail(-enters(0)); s.below {
		w.below = tail
	} else {
		w.exit += tail
	}
	if tail := l.law.Tail(passes(s.taps - 1)); s.above {
		w.above = tail
	} else {
		w.exit += tail
	}
	return w
}

func (l *lattice) weights(s shape, width int) *weights {
	enters, passes := l.pieces(s, width)
	w := l.weighTails(newWeights(s.taps, width), s)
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
	if l.Low != artifact.Unsafe || l.High != artifact.Unsafe {
		room += width
	}
	first := room - floorDiv(s.lo, l.steps)
	whole := shape{lo: s.lo + first*l.steps, hi: s.hi + first*l.steps, taps: 2*room + 1}
	if byShape[whole] == nil {
		byShape[whole] = l.weights(whole, width)
	}
	return l.weighTails(byShape[whole].cut(first, s.taps), s)
}
