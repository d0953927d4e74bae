package region

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
)

// An attempt is a barrier for one beta, with its pairs once pruned.
type attempt struct {
	beta   float64
	limit  float64   // the largest value of a certified cell
	values []float64 // by cell
	policy []uint16  // by cell: the control that set its value

	kept       *barrier.Pairs
	permitted  int64       // kept pairs of certified cells
	candidates []candidate // the pruned pairs that might return, unless too many
	restorable int64       // how many might
}

// A candidate is a pruned pair of a certified cell, and how far it would raise
// that cell's value at once.
type candidate struct {
	cell, control int32
	rise          float64
}

// maxCandidates bounds the memory that the candidates take.
const maxCandidates = 1 << 22

func (a *attempt) certified(cell int) bool { return a.values[cell] <= a.limit }

// meets reports whether a pair with bound q meets the inequality in a cell of
// value b, with the slack that a verifier is promised.
func (a *attempt) meets(q, b float64) bool { return q-a.beta*(1-barrier.Slack) <= b }

// needs returns the value to give a cell for a pair with bound q. It is a
// little more than meets asks for, so that iteration ends.
func (a *attempt) needs(q float64) float64 { return q - a.beta*(1-2*barrier.Slack) }

// hardest returns the cell that decides feasibility: the initial cell of the
// largest value or, with no initial set, the cell of the least.
func (a *attempt) hardest(g *grid.Grid) int {
	if len(g.Initial) == 0 {
		return slices.Index(a.values, slices.Min(a.values))
	}
	hardest := g.Initial[0]
	for _, cell := range g.Initial {
		if a.values[cell] > a.values[hardest] {
			hardest = cell
		}
	}
	return hardest
}

func (a *attempt) feasible(g *grid.Grid) bool { return a.certified(a.hardest(g)) }

// leastBarrier approaches from below the least b with b = max(0, min Q - beta)
// in every safe cell, the minimum over the cell's controls. An attempt at a
// larger beta, if given, is the starting point.
func (s *solver) leastBarrier(ctx context.Context, beta float64, from *attempt) (*attempt, error) {
	a := &attempt{beta: beta, limit: s.Risk - float64(s.Horizon)*beta - s.Risk*0x1p-50}
	a.limit = math.Min(a.limit, doomedAbove)
	if from != nil {
		a.values, a.policy = slices.Clone(from.values), slices.Clone(from.policy)
	} else {
		a.values, a.policy = make([]float64, s.Grid.Cells), make([]uint16, s.Grid.Cells)
		for cell, avoided := range s.Grid.Avoided {
			if avoided {
				a.values[cell] = 1
			}
		}
	}
	c := s.newClimb(a, nil)
	if _, err := c.run(ctx, s.cellsWhere(func(cell int) bool { return a.values[cell] < 1 }), math.MaxInt64); err != nil {
		return nil, err
	}
	if !c.overshot {
		return a, nil
	}
	return a, s.descend(ctx, a)
}

// descend takes back some of the overshoot. Lowering a cell to what its
// policy needs only lowers other bounds, so the inequality goes on holding.
func (s *solver) descend(ctx context.Context, a *attempt) error {
	const rounds = 8
	cells := s.cellsWhere(func(cell int) bool { return 0 < a.values[cell] && a.values[cell] < 1 })
	for range rounds {
		for slab := range slices.Chunk(cells, len(s.bounds)) {
			err := s.sweeper.Sweep(ctx, a.values, slab, a.pickPolicy, func(k int, _ []int32, q []float64) { s.bounds[k] = q[0] })
			if err != nil {
				return err
			}
			for k, cell := range slab {
				a.values[cell] = min(a.values[cell], max(0, a.needs(s.bounds[k])))
			}
		}
	}
	return nil
}

// prune bounds every pair afresh and keeps exactly those that meet the
// inequality. The guarantee rests on this sweep alone, not on how the barrier
// was found.
func (s *solver) prune(ctx context.Context, a *attempt) error {
	a.kept, a.permitted, a.restorable, a.candidates = barrier.NewPairs(s.Grid), 0, 0, nil
	for cell, b := range a.values {
		if b == 1 && !s.Grid.Avoided[cell] { // no bound exceeds 1
			for l := range s.every {
				a.kept.Add(cell, l)
			}
		}
	}
	var mu sync.Mutex
	cells := s.cellsWhere(func(cell int) bool { return a.values[cell] < 1 })
	err := s.sweeper.Sweep(ctx, a.values, cells, s.pickEvery, func(k int, _ []int32, bounds []float64) {
		cell := int(cells[k])
		b := a.values[cell]
		for l, q := range bounds {
			if a.meets(q, b) {
				a.kept.Add(cell, l)
			} else if b <= a.limit && a.needs(q) <= a.limit {
				mu.Lock()
				if a.restorable++; a.restorable <= maxCandidates {
					a.candidates = append(a.candidates, candidate{int32(cell), int32(l), a.needs(q) - b})
				}
				mu.Unlock()
			}
		}
	})
	if a.restorable > maxCandidates {
		a.candidates = nil
	}
	for _, cell := range cells {
		if a.certified(int(cell)) {
			a.permitted += int64(a.kept.Count(int(cell)))
		}
	}
	return err
}

func (s *solver) cellsWhere(wanted func(cell int) bool) []int32 {
	s.list = s.list[:0]
	for cell := range s.Grid.Cells {
		if wanted(cell) {
			s.list = append(s.list, int32(cell))
		}
	}
	return s.list
}

func (s *solver) pickEvery(_ int, controls []int32) []int32 { return append(controls, s.every...) }

func (a *attempt) pickPolicy(cell int, controls []int32) []int32 {
	return append(controls, int32(a.policy[cell]))
}
