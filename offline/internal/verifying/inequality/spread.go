package inequality

import (
	"math"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A spread says where one side of a box can land.
type spread struct {
	first int // the lowest cell that the moved side can touch
	*weights
}

// weights bound the chances of the cells that a moved side touches, counted from
// a spread's first. It touches no more than the width cells from k on with the
// chance narrow[k], and no more than those and the next with the chance wide[k].
//
// So, with high(k, n) the greatest value of the n cells from k on,
//
//	lost + Σ narrow[k] × high(k, width) + wide[k] × high(k, width+1)
//
// is at least the expected value after the noise from every point of the side:
// it lets the point be chosen once the noise is known.
type weights struct {
	narrow, wide []float64 // padded with zeros to a multiple of alongLanes
	lost         float64   // the chance of the noise that is not followed
	taps         int       // the length of narrow and wide without their padding
	width        int
	cells        int // no cell from this one on has any weight
}

// size returns about how many numbers would take the same memory.
func (w *weights) size() int {
	const overhead = 16 // of the struct and its key
	return overhead + 2*len(w.narrow)
}

// A piece of the noise line has at most the given probability. Within it the
// moved side touches the cells from..to.
type piece struct {
	probability float64
	from, to    int
}

// pieces cuts the noise line wherever an end of a confined side crosses an edge.
func (a *axis) pieces(s problem.Interval) []piece {
	first, last, ok := a.window(s)
	if a.law.none() || !ok {
		return []piece{{1, first, last}}
	}
	pieces := make([]piece, 0, 2*a.crossings())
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
			pieces = append(pieces, piece{p, from, to})
			w = next
		}
		if enters <= leaves {
			to++
		} else {
			from++
		}
	}
	return pieces
}

// spread returns the spread of a confined side.
func (a *axis) spread(s problem.Interval) spread { return a.weigh(a.pieces(s)) }

// weigh gives the probability of each piece to a stretch of cells that holds the
// piece's own. That stretch is longer only for the slivers that rounding leaves,
// and beyond an end of the range, where all cells are the same place.
func (a *axis) weigh(pieces []piece) spread {
	shortest, longest := math.MaxInt, 0
	for _, p := range pieces {
		shortest, longest = min(shortest, p.to-p.from+1), max(longest, p.to-p.from+1)
	}
	w := &weights{width: max(shortest, longest-1)}
	start := func(p piece) int {
		if !a.Periodic && p.from < 0 {
			return min(p.from, p.to+1-w.width)
		}
		return p.from
	}
	first := start(pieces[0])
	w.taps = start(pieces[len(pieces)-1]) - first + 1
	padded := (w.taps + alongLanes - 1) / alongLanes * alongLanes
	both := make([]float64, 2*padded)
	w.narrow, w.wide = both[:padded], both[padded:]

	// More than the sums here and in the kernels can lose to rounding.
	roundUp := 1 + 0x1p-51*float64(len(pieces)+2)
	w.lost = a.lost * roundUp
	for _, p := range pieces {
		k, cells, chances := start(p)-first, w.width, w.narrow
		if p.to-p.from == w.width {
			cells, chances = w.width+1, w.wide
		}
		chances[k] += float64(p.probability * roundUp)
		w.cells = max(w.cells, k+cells)
	}
	return spread{first, w}
}
