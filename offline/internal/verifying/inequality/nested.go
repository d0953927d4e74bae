package inequality

import (
	"slices"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A nest bounds E[b(m + w)] over a box by taking that expectation along axis 0,
// then along axis 1 of the result, and so on. The noise of the axes is
// independent, so each step bounds the one inside it.
//
// Partial results are computed a chunk at a time when first needed, and kept
// until the side of their own or an earlier axis changes. A row is all the places
// on the last axis. A row of results is padded to whole blocks with some numbers,
// which are given no weight.
type nest struct {
	axes         []axis
	values       []float64 // by place
	tail         []float64 // the last of the values, with room for a row's padding
	ones         []float64 // a chunk of what lies beyond an unsafe end
	levels       []level   // one for each axis but the last
	row, longRow int       // the length of a row, without and with its padding
	clock        uint64
	line         []float64
}

// A level holds the results for the axes up to its own, by place on the later axes.
type level struct {
	results []float64
	size    int      // of the results
	chunk   int      // how many are computed together: a block, or whole rows
	stamps  []uint64 // by chunk, the value of since that it is for
	since   uint64   // the clock when a side that the results depend on last changed
	inner   []source // by place on the level's axis

	side    spread
	cells   [][]float64 // the kernel's input for each cell of the side
	placed  [][]float64 // those of the cells that are in a place; the others are ones
	sources []source    // of placed
}

// A source says where the input for a place starts: in the results of the level
// before and in their chunks, or for level 0 in the values.
type source struct{ start, chunk int }

// mostWaste is the most results that a chunk may hold for each that a box needs.
const mostWaste = 3

func newNest(axes []axis) *nest {
	last := len(axes) - 1
	n := &nest{axes: axes, levels: make([]level, last), row: axes[last].places()}
	n.longRow = (n.row + blockLanes - 1) / blockLanes * blockLanes
	size, chunk, needed := n.longRow, blockLanes, min(axes[last].crossings()+blockLanes, n.longRow)
	for d := last - 1; d >= 0; d-- {
		if size <= mostWaste*needed {
			chunk = size
		} else {
			needed = 0 // from here on the chunks do not grow
		}
		n.levels[d] = level{results: make([]float64, size+alongLanes), size: size, chunk: chunk, stamps: make([]uint64, size/chunk)}
		size, needed = size*axes[d].places(), needed*min(axes[d].crossings(), axes[d].places())
	}
	for d := range n.levels {
		l := &n.levels[d]
		for place := range axes[d].places() {
			if d == 0 {
				l.inner = append(l.inner, source{start: place * n.unpadded(l.size)})
			} else {
				l.inner = append(l.inner, source{place * l.size, place * l.size / n.levels[d-1].chunk})
			}
		}
	}
	n.ones = slices.Repeat([]float64{1}, chunk)
	return n
}

// unpadded returns the position in the values for one in the results.
func (n *nest) unpadded(k int) int { return k - k/n.longRow*(n.longRow-n.row) }

// reset gives the nest its values. Every side must then be set again.
func (n *nest) reset(values []float64) {
	n.values = values
	n.tail = append(append(n.tail[:0], values[max(len(values)-len(n.ones), 0):]...), n.ones...)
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
	l.side, l.cells, l.sources = s, resize(l.cells, s.taps+s.width), resize(l.sources, s.cells)
	a, cells, sources := &n.axes[d], l.cells, l.sources
	placed, end := 0, 0
	for j := range cells {
		if place := a.place(s.first + j); place >= 0 && j < len(sources) {
			sources[placed] = l.inner[place]
			placed, end = placed+1, j+1
		} else {
			cells[j] = n.ones
		}
	}
	l.sources, l.placed = sources[:placed], cells[end-placed:end]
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
	first, last := uint(place)/blockLanes, uint(place+count-1)/blockLanes
	if l.chunk > blockLanes {
		first, last = 0, 0
	}
	for k := first; k <= last; k++ {
		if l.stamps[k] != l.since {
			n.compute(d, int(k))
		}
	}
	return l.results[place:]
}

// compute brings chunk k of level d's results up to date.
func (n *nest) compute(d, k int) {
	l := &n.levels[d]
	l.stamps[k] = l.since
	if d == 0 {
		n.computeFirst(l, k)
		return
	}
	// If a level has several chunks, those of the level before are as long.
	inner, start, cells := &n.levels[d-1], k*l.chunk, l.placed[:len(l.sources)]
	for j, from := range l.sources {
		if inner.stamps[from.chunk+k] != inner.since {
			n.compute(d-1, from.chunk+k)
		}
		cells[j] = inner.results[from.start+start:][:l.chunk]
	}
	across(l.results[start:start+l.chunk], l.cells, 0, l.side.weights)
}

// computeFirst is compute for level 0, whose input has no padding.
func (n *nest) computeFirst(l *level, k int) {
	start, cells := n.unpadded(k*l.chunk), l.placed[:len(l.sources)]
	for j, from := range l.sources {
		if cells[j] = n.values[from.start+start:]; len(cells[j]) < l.chunk {
			cells[j] = n.tail[len(n.tail)-len(n.ones)-len(cells[j]):]
		}
	}
	offset := 0
	for out := range slices.Chunk(l.results[k*l.chunk:][:l.chunk], n.longRow) {
		across(out, l.cells, offset, l.side.weights)
		offset += n.row
	}
}
