package inequality

import (
	"slices"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A nest bounds E[b(m + w)] over a box by taking that expectation along axis 0,
// then along axis 1 of the result, and so on. The noise of the axes is
// independent, so each step bounds the one inside it.
//
// Partial results are computed a block at a time when first needed, and kept
// until the side of their own or an earlier axis changes. A row is all the places
// on the last axis. The lanes of a block that lie past its row's end hold some
// number, which is given no weight.
type nest struct {
	axes    []axis
	values  []float64 // by place
	tail    []float64 // the last of the values, with a block of room after them
	levels  []level   // one for each axis but the last
	rowSize int       // in places
	stride  int       // the values at one place on axis 0
	perRow  int       // the blocks of a row of results
	clock   uint64
	line    []float64
}

// A level holds the results for the axes up to its own, by place on the later axes.
type level struct {
	side    spread
	since   uint64 // the clock when a side that the results depend on last changed
	results []float64
	stamps  []uint64 // by block, the value of since that it is for

	// The kernel's blocks, one for each cell of the side. All are unsafeBlock but
	// those of the cells that are in a place.
	cells, placed []*block
	places        []int // of placed
}

// unsafeBlock stands for the cells beyond an unsafe end.
var unsafeBlock = block{1, 1, 1, 1, 1, 1, 1, 1}

func newNest(axes []axis) *nest {
	last := len(axes) - 1
	n := &nest{axes: axes, levels: make([]level, last), rowSize: axes[last].places()}
	n.perRow = (n.rowSize + blockLanes - 1) / blockLanes
	blocks := n.perRow
	for d := last - 1; d >= 0; d-- {
		n.levels[d] = level{results: make([]float64, (blocks+1)*blockLanes), stamps: make([]uint64, blocks)}
		blocks *= axes[d].places()
	}
	n.stride = blocks / n.perRow * n.rowSize / axes[0].places()
	return n
}

// reset gives the nest its values. Every side must then be set again.
func (n *nest) reset(values []float64) {
	n.values = values
	n.tail = slices.Concat(values[max(len(values)-blockLanes, 0):], unsafeBlock[:])
	for d := range n.levels {
		n.levels[d].side = spread{}
	}
}

// set gives the box's side on an axis before the last.
func (n *nest) set(d int, s spread) {
	l := &n.levels[d]
	if l.side == s {
		return
	}
	l.side = s
	l.cells, l.places = resize(l.cells, s.taps+s.width), l.places[:0]
	a, end := &n.axes[d], 0
	for j := range l.cells {
		if place := a.place(s.first + j); place >= 0 && j < s.cells {
			l.places, end = append(l.places, place), j+1
		} else {
			l.cells[j] = &unsafeBlock
		}
	}
	l.placed = l.cells[end-len(l.places) : end]
	n.clock++
	for ; d < len(n.levels); d++ {
		n.levels[d].since = n.clock
	}
}

// over returns the bound for a confined box.
func (n *nest) over(box problem.Box) float64 {
	last := len(n.levels)
	for d, side := range box[:last] {
		n.set(d, n.axes[d].spread(side))
	}
	return n.bound(n.axes[last].spread(box[last]))
}

// bound returns the bound for the sides that are set, and one on the last axis.
func (n *nest) bound(s spread) float64 {
	a, reads := &n.axes[len(n.levels)], len(s.narrow)+s.width
	if s.first >= 0 && s.first+s.cells <= a.Cells {
		if line := n.lastRow(a.firstPlace()+s.first, s.cells); len(line) >= reads {
			return along(line, s.weights)
		}
	}
	n.line = resize(n.line, reads)
	for k, rest := s.first, n.line[:s.cells]; len(rest) > 0; { // in runs, as the line passes an end or goes round
		place, run := a.place(k), len(rest)
		if a.Periodic {
			k = place
		}
		switch {
		case k < 0:
			run = min(run, -k)
			fill(rest[:run], n.valueBeyond(place))
		case k >= a.Cells:
			fill(rest, n.valueBeyond(place))
		default:
			run = min(run, a.Cells-k)
			copy(rest[:run], n.lastRow(place, run))
		}
		k, rest = k+run, rest[run:]
	}
	return along(n.line, s.weights)
}

// valueBeyond returns what lies beyond an end of the last axis, given its place.
func (n *nest) valueBeyond(place int) float64 {
	if place < 0 {
		return 1
	}
	return n.lastRow(place, 1)[0]
}

// lastRow returns, from a place on, what the expectation along the last axis is
// taken of. Only the first count values are sure to be up to date.
func (n *nest) lastRow(place, count int) []float64 {
	d := len(n.levels) - 1
	if d < 0 {
		return n.values[place:]
	}
	l := &n.levels[d]
	for b := uint(place) / blockLanes; b <= uint(place+count-1)/blockLanes; b++ {
		if l.stamps[b] != l.since {
			n.compute(d, int(b))
		}
	}
	return l.results[place:]
}

// compute brings block b of level d's results up to date.
func (n *nest) compute(d, b int) {
	l := &n.levels[d]
	cells := l.placed[:len(l.places)]
	if d == 0 {
		values, start := n.values, b/n.perRow*n.rowSize+b%n.perRow*blockLanes
		for j, place := range l.places {
			if at := place*n.stride + start; at+blockLanes <= len(values) {
				cells[j] = (*block)(values[at : at+blockLanes])
			} else {
				cells[j] = (*block)(n.tail[len(n.tail)-blockLanes-(len(values)-at):])
			}
		}
	} else {
		inner := &n.levels[d-1]
		results, stamps, since, stride := inner.results, inner.stamps, inner.since, len(l.stamps)
		for j, place := range l.places {
			at := place*stride + b
			if stamps[at] != since {
				n.compute(d-1, at)
			}
			cells[j] = (*block)(results[at*blockLanes:][:blockLanes])
		}
	}
	across((*block)(l.results[b*blockLanes:]), l.cells, l.side.weights)
	l.stamps[b] = l.since
}

func fill[T int32 | float64](s []T, x T) {
	for k := range s {
		s[k] = x
	}
}
