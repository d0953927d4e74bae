package gp

import (
	"math"
	"math/rand/v2"
	"slices"
)

// shuffled returns the sample's rows in an order that depends only on their
// number, so that no rhythm in a log decides which are picked.
func (s *sample) shuffled() []int { return rand.New(rand.NewPCG(1, 2)).Perm(len(s.steps)) }

// scattered returns at most limit of the rows, which come near all of them: the
// first in each box of a lattice. Lengths give the boxes' proportions.
func (s *sample) scattered(rows []int, lengths []float64, limit int) []int {
	if len(rows) <= limit {
		return rows
	}
	side := math.Inf(1)
	for _, l := range lengths {
		side = min(side, 1/l)
	}
	seen := make(map[uint64]bool, limit+1)
	var picked []int
	for side /= float64(limit); ; side *= 1.25 {
		clear(seen)
		picked = picked[:0]
		for _, row := range rows {
			var key uint64
			for d, l := range lengths {
				box := min((s.z[d][row]+reach)/(side*l), 1<<40)
				key = (key ^ key>>29 + uint64(box)) * 0x9e3779b97f4a7c15
			}
			if !seen[key] {
				seen[key], picked = true, append(picked, row)
			}
			if len(picked) > limit {
				break
			}
		}
		if len(picked) <= limit {
			return picked
		}
	}
}

// representative returns at most limit rows, in random order. Up to half are
// scattered, so that a log that mostly rests at one point keeps its excursions.
func (s *sample) representative(limit int) []int {
	order := s.shuffled()
	if len(order) <= limit {
		return order
	}
	lengths := slices.Repeat([]float64{1}, len(s.z))
	picked := s.scattered(order, lengths, limit/2)
	for _, row := range order {
		if len(picked) < limit && !slices.Contains(picked, row) {
			picked = append(picked, row)
		}
	}
	rand.New(rand.NewPCG(3, 4)).Shuffle(limit, func(i, j int) { picked[i], picked[j] = picked[j], picked[i] })
	return picked
}
