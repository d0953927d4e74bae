package paper

import (
	"cmp"
	"math/bits"
	"slices"
)

// A ranking is a barrier with its cells sorted, once for all pairs.
type ranking struct {
	values  []float64 // by cell, in [0, 1]
	order   []int     // the cells, by descending value
	place   []int     // the inverse of order
	highest float64   // the greatest value of a safe cell
}

func (s *system) rank(values []float64) *ranking {
	b := &ranking{values: values, order: make([]int, len(values)), place: make([]int, len(values))}
	for cell := range b.order {
		b.order[cell] = cell
	}
	slices.SortFunc(b.order, func(i, j int) int { return cmp.Or(cmp.Compare(values[j], values[i]), i-j) })
	for place, cell := range b.order {
		b.place[cell] = place
	}
	for _, cell := range s.safe {
		b.highest = max(b.highest, values[cell])
	}
	return b
}

// A target is a cell with the bounds on the chance of moving to it.
type target struct {
	cell int
	interval
}

// A distribution says where one step leads.
type distribution struct {
	exit  float64 // the chance of leaving the grid
	moves []move
}

type move struct {
	cell   int
	chance float64
}

// A workspace is the scratch memory of one goroutine.
type workspace struct {
	targets, previous []target
	byPlace           []interval
	present           []uint64 // the places in use, as bits; clear between calls
}

func newWorkspace(cells int) *workspace {
	return &workspace{
		targets: make([]target, cells), previous: make([]target, cells),
		byPlace: make([]interval, cells), present: make([]uint64, (cells+63)/64),
	}
}

// feasibleSet returns a pair's transition intervals, the products of its
// landings: the cells that it can reach, an upper bound on reaching none of
// them, and an upper bound on the mass that their lower bounds leave free.
func (s *system) feasibleSet(space *workspace, cell, control int) (targets []target, exit, spare float64) {
	targets, next := space.targets[:1], space.previous
	targets[0] = target{0, interval{1, 1}}
	for d := range s.tables {
		t, n := &s.tables[d], s.Grid.States[d].Cells
		l := &t.landings[s.bases[cell*len(s.tables)+d]+t.Controls[control]]
		// These are 1 - (1-x)(1-y), without the cancellation.
		exit += (1 - exit) * l.exit
		spare += (1 - spare) * l.spare
		next = next[:len(targets)*len(l.cells)]
		for i, from := range targets {
			row, k := next[i*len(l.cells):], l.first
			for j, in := range l.cells {
				row[j] = target{from.cell*n + k, interval{from.lower * in.lower, from.upper * in.upper}}
				if k++; k == n {
					k = 0
				}
			}
		}
		targets, next = next, targets
	}
	return targets, exit, spare
}

// expectation returns Q, the greatest expected value of the barrier after one
// step over a pair's feasible distributions. The true distribution from any
// point of the pair is one of them, so Q bounds the true expectation. If worst
// is not nil, it is set to the distribution that attains Q.
//
// Every cell gets its lower bound, and the free mass goes to the highest values
// first. The outside, at 1, is the highest of all, so its own lower bound never
// binds.
func (s *system) expectation(space *workspace, b *ranking, cell, control int, worst *distribution) float64 {
	targets, exit, spare := s.feasibleSet(space, cell, control)
	q := min(exit, spare)
	spare -= q
	if worst != nil {
		worst.exit, worst.moves = q, worst.moves[:0]
	}
	// Setting bits and reading them back in order sorts in linear time.
	for _, t := range targets {
		if worst != nil || b.values[t.cell] > 0 {
			place := b.place[t.cell]
			space.byPlace[place] = t.interval
			space.present[place>>6] |= 1 << (place & 63)
		}
	}
	for w, word := range space.present {
		for ; word != 0; word &= word - 1 {
			place := w<<6 + bits.TrailingZeros64(word)
			in, to := space.byPlace[place], b.order[place]
			extra := in.upper - in.lower
			if extra > spare {
				extra = spare
			}
			spare -= extra
			q += (in.lower + extra) * b.values[to]
			if worst != nil && in.lower+extra > 0 {
				worst.moves = append(worst.moves, move{to, in.lower + extra})
			}
		}
		space.present[w] = 0
	}
	return min(q, 1)
}
