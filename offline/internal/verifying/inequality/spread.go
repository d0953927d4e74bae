package inequality

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A spread says where one side of a box can land. The noise line is cut into
// pieces, within each of which the moved side touches the same cells.
type spread struct {
	first, cells int // the cells that any piece touches
	pieces       []piece

	// short takes the place of pieces if none touches more than three cells. It has,
	// by cell, the probability of the piece that touches just it, it and the one
	// before, and it and the two before.
	short [][3]float64
}

// size returns about how many pieces would take the same memory.
func (s *spread) size() int {
	const overhead = 8 // of a spread and its key
	return overhead + cap(s.pieces) + 2*len(s.short)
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
	if !slices.ContainsFunc(out.pieces, func(p piece) bool { return p.to-p.from > 2 }) {
		out.short = make([][3]float64, out.cells)
		for _, p := range out.pieces {
			out.short[p.to][p.to-p.from] += p.probability
		}
		out.pieces = nil
	}
	return out
}

// expect returns E[max of line over the cells touched], which is at least
// E[line(m + w)] for every m on the side: it lets m be chosen after w is known.
func (s *spread) expect(line []float64) float64 {
	if s.short != nil {
		return s.expectShort(line)
	}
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

func (s *spread) expectShort(line []float64) float64 {
	var ones, twos, threes, previous, highestOfTwo float64
	line = line[:len(s.short)]
	for k := range s.short {
		p, b := &s.short[k], line[k]
		highestOfThree := larger(highestOfTwo, b)
		highestOfTwo, previous = larger(previous, b), b
		ones, twos, threes = ones+p[0]*b, twos+p[1]*highestOfTwo, threes+p[2]*highestOfThree
	}
	return (ones + twos + threes) * (1 + 0x1p-51*float64(len(line)+2)) // more than the sums can have lost
}

// larger is max for numbers that are not NaN, and is quicker.
func larger(x, y float64) float64 {
	if x > y {
		return x
	}
	return y
}
