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
	cells   []*block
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
	if n.levels[d].side != s {
		n.change(d, s)
	}
}

func (n *nest) change(d int, s spread) {
	l := &n.levels[d]
	l.side = s
	l.cells = resize(l.cells, s.taps+s.width)
	for j := s.cells; j < len(l.cells); j++ {
		l.cells[j] = &unsafeBlock // it has no weight
	}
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
	for j := 0; j < s.cells; { // in runs, as the line passes an end or goes round
		k, run := s.first+j, 1
		place := a.place(k)
		if a.Periodic {
			k = place
		}
		if 0 <= k && k < a.Cells {
			run = min(s.cells-j, a.Cells-k)
		}
		if n.line[j] = 1; place >= 0 {
			copy(n.line[j:j+run], n.lastRow(place, run))
		}
		j += run
	}
	return along(n.line, s.weights)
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
	a, l := &n.axes[d], &n.levels[d]
	cells, first := l.cells[:l.side.cells], l.side.first
	if d == 0 {
		start, stride := b/n.perRow*n.rowSize+b%n.perRow*blockLanes, len(l.stamps)/n.perRow*n.rowSize
		for j := range cells {
			if place := a.place(first + j); place >= 0 {
				cells[j] = n.valuesFrom(place*stride + start)
			} else {
				cells[j] = &unsafeBlock
			}
		}
	} else {
		inner := &n.levels[d-1]
		for j := range cells {
			place := a.place(first + j)
			if place < 0 {
				cells[j] = &unsafeBlock
				continue
			}
			at := place*len(l.stamps) + b
			if inner.stamps[at] != inner.since {
				n.compute(d-1, at)
			}
			cells[j] = (*block)(inner.results[at*blockLanes:])
		}
	}
	across((*block)(l.results[b*blockLanes:]), l.cells, l.side.weights)
	l.stamps[b] = l.since
}

// valuesFrom returns the block of values that starts at a place.
func (n *nest) valuesFrom(place int) *block {
	if left := len(n.values) - place; left < blockLanes {
		return (*block)(n.tail[len(n.tail)-blockLanes-left:])
	}
	return (*block)(n.values[place:])
}
