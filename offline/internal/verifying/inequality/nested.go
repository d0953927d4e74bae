package inequality

import (
	"math"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A spread says where one side of a box can land. The noise line is cut into
// pieces, within each of which the moved side touches the same cells.
type spread struct {
	first, cells int // the cells that any piece touches
	pieces       []piece
}

// A piece has at most the given probability, and touches the cells from..to,
// counted from the spread's first.
type piece struct {
	probability float64
	from, to    int32
}

// spread cuts the noise line wherever an end of a confined side crosses an edge.
func (a *axis) spread(s problem.Interval) *spread {
	first, last, ok := a.window(s)
	out := &spread{first: first, cells: last - first + 1}
	if a.law.none() || !ok {
		out.pieces = []piece{{1, 0, int32(last - first)}}
		return out
	}
	out.pieces = make([]piece, 0, 2*a.crossings())
	from, to := first, first
	for w := -a.reach; w < a.reach; {
		// Rounded so that the side enters a cell early and leaves it late.
		enters, leaves := math.Inf(1), math.Inf(1)
		if to < last {
			edge, _ := a.edge(to + 1)
			enters = down(edge - s.Hi)
		}
		if from < to {
			_, edge := a.edge(from + 1)
			leaves = up(edge - s.Lo)
		}
		if next := min(enters, leaves, a.reach); next > w {
			_, p := a.law.mass(w, next)
			out.pieces = append(out.pieces, piece{p, int32(from - first), int32(to - first)})
			w = next
		}
		if enters <= leaves {
			to++
		} else {
			from++
		}
	}
	return out
}

// expect returns E[max of line over the cells touched], which is at least
// E[line(m + w)] for every m on the side: it lets m be chosen after w is known.
func (s *spread) expect(line []float64) float64 {
	var sum, highest float64
	at, seen := int32(-1), int32(-1) // highest is line[at], the greatest up to line[seen]
	for _, p := range s.pieces {
		if at < p.from {
			highest, seen = 0, p.from-1
		}
		for seen < p.to {
			if seen++; line[seen] >= highest {
				highest, at = line[seen], seen
			}
		}
		sum += p.probability * highest
	}
	return sum * (1 + 0x1p-51*float64(len(s.pieces))) // more than the sum can have lost
}

// A nest bounds E[b(m + w)] over a box by taking that expectation along axis 0,
// then along axis 1 of the result, and so on. The noise of the axes is
// independent, so each step bounds the one inside it.
//
// Partial results are computed when first needed, and kept until the side of
// their own or an earlier axis changes.
type nest struct {
	axes   []axis
	values []float64 // by place
	levels []level
	clock  uint64
}

// A level holds the results for the axes up to its own, by place on the later axes.
type level struct {
	spread  *spread
	since   uint64 // the clock when a side that they depend on last changed
	results []result
	line    []float64
}

type result struct {
	value float64
	since uint64
}

func newNest(axes []axis, values []float64) *nest {
	n := &nest{axes: axes, values: values, levels: make([]level, len(axes))}
	size := 1
	for d := len(axes) - 1; d >= 0; d-- {
		n.levels[d].results = make([]result, size)
		size *= axes[d].places()
	}
	return n
}

// reset gives the nest other values.
func (n *nest) reset(values []float64) {
	n.values = values
	n.levels[0].spread = nil
}

// set gives the box's side on axis d.
func (n *nest) set(d int, s *spread) {
	l := &n.levels[d]
	if l.spread == s {
		return
	}
	l.spread = s
	if len(l.line) < s.cells {
		l.line = make([]float64, s.cells)
	}
	n.clock++
	for ; d < len(n.levels); d++ {
		n.levels[d].since = n.clock
	}
}

// bound returns the bound for the sides that are set.
func (n *nest) bound() float64 { return n.compute(len(n.levels)-1, 0) }

// over returns the bound for a confined box.
func (n *nest) over(box problem.Box) float64 {
	for d, side := range box {
		n.set(d, n.axes[d].spread(side))
	}
	return n.bound()
}

// compute returns and records level d's result at a place on the later axes.
func (n *nest) compute(d, later int) float64 {
	a, l := &n.axes[d], &n.levels[d]
	line := l.line[:l.spread.cells]
	for j := range line {
		k := a.place(l.spread.first + j)
		switch index := k*len(l.results) + later; {
		case k < 0:
			line[j] = 1
		case d == 0:
			line[j] = n.values[index]
		case n.levels[d-1].results[index].since == n.levels[d-1].since:
			line[j] = n.levels[d-1].results[index].value
		default:
			line[j] = n.compute(d-1, index)
		}
	}
	value := l.spread.expect(line) + a.lost
	l.results[later] = result{value, l.since}
	return value
}
