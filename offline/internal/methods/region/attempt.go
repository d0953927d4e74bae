package region

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
)

// An attempt is a barrier for one beta, with its pairs once pruned.
type attempt struct {
	beta   float64
	limit  float64   // the largest value of a certified cell
	values []float64 // by cell
	policy []uint16  // by cell: the choice that set its value

	// hopeless holds pairs whose bound would doom a cell. The barrier only rises,
	// so they are not bounded again.
	hopeless *barrier.Pairs

	flat     bool      // no cell had to rise
	givenUp  bool      // the climb was cut short, and values are only a lower bound
	readings []float64 // with a sensor: by cell, the largest value that a reading there allows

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

// hardest returns the cell that decides feasibility, and the least eta that
// certifies it.
func (s *solver) hardest(a *attempt) (cell int, eta float64) {
	values := a.values
	if a.readings != nil {
		if values = a.readings; len(s.Grid.Initial) > 0 {
			values = s.sensor.spread(values) // every reading of an initial state must be certified
		}
	}
	cell = s.Hardest(values)
	return cell, values[cell]
}

func (s *solver) feasible(a *attempt) bool {
	_, eta := s.hardest(a)
	return !a.givenUp && eta <= a.limit
}

// leastBarrier approaches from below the least b with b = max(0, min Q - beta)
// in every safe cell, the minimum over the cell's choices. An attempt at a
// larger beta, if given, is the starting point. It gives up once the hardest
// cell is above the ceiling.
func (s *solver) leastBarrier(ctx context.Context, beta float64, from *attempt, ceiling float64) (*attempt, error) {
	a := &attempt{flat: from == nil && s.sensor == nil}
	s.setBeta(a, beta)
	if from != nil {
		a.values, a.policy, a.hopeless = slices.Clone(from.values), slices.Clone(from.policy), from.hopeless.Clone()
	} else {
		a.values, a.policy, a.hopeless = s.Unsafe(), make([]uint16, s.Grid.Cells), s.menu.NewPairs()
		for cell := range a.policy {
			choices := s.menu.Dependable(cell, 0)
			a.policy[cell] = uint16(choices[len(choices)/2]) // a mild control fails in fewest cells
		}
	}
	c := s.newClimb(a, nil)
	c.giveUpAbove(ceiling)
	if err := c.finish(ctx, s.cellsWhere(a.alive)); err != nil || a.givenUp {
		return a, err
	}
	if c.overshot {
		if err := s.descend(ctx, a); err != nil {
			return nil, err
		}
	}
	if s.sensor == nil {
		return a, nil
	}
	return a, c.reconcile(ctx)
}

func (s *solver) setBeta(a *attempt, beta float64) {
	a.beta, a.limit = beta, math.Min(s.Risk-float64(s.Horizon)*beta-s.Risk*0x1p-50, doomedAbove)
}

func (a *attempt) alive(cell int) bool { return a.values[cell] < 1 }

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

// settle gives an attempt its pairs, and counts those that it permits.
func (s *solver) settle(ctx context.Context, a *attempt) error {
	levels := a.readings
	if levels == nil { // else reconcile has pruned
		if err := s.prune(ctx, a); err != nil {
			return err
		}
		levels = a.values
	}
	a.permitted = 0
	for cell, level := range levels {
		if level <= a.limit {
			a.permitted += int64(a.kept.Count(cell))
		}
	}
	return nil
}

// prune bounds every single step afresh and keeps exactly those that meet the
// inequality. A cell that is left with none takes the shortest longer actions
// that do. The guarantee rests on this alone, not on how the barrier was found.
func (s *solver) prune(ctx context.Context, a *attempt) error {
	a.kept, a.restorable, a.candidates = s.menu.NewPairs(), 0, nil
	for cell, b := range a.values {
		if b == 1 || s.Grid.Goal[cell] { // no bound exceeds 1, and in the goal none is needed
			a.kept.AddAll(cell, s.menu.Offered(cell, 0))
		}
	}
	cells := s.cellsWhere(a.alive)
	for tier := range s.menu.Tiers() {
		if err := s.pruneTier(ctx, a, cells, tier); err != nil {
			return err
		}
		cells = slices.DeleteFunc(cells, func(cell int32) bool { return a.kept.Count(int(cell)) > 0 })
	}
	if a.restorable > maxCandidates {
		a.candidates = nil
	}
	return nil
}

func (s *solver) pruneTier(ctx context.Context, a *attempt, cells []int32, tier int) error {
	var mu sync.Mutex
	pick := func(cell int, choices []int32) []int32 {
		return a.hopeless.AppendAbsent(choices, cell, s.menu.Offered(cell, tier))
	}
	restorable := func(k int) float64 { return max(a.values[cells[k]], a.limit) + a.beta }
	return s.sweeper.SweepBelow(ctx, a.values, cells, restorable, pick, func(k int, choices []int32, bounds []float64) {
		cell := int(cells[k])
		b := a.values[cell]
		for l, q := range bounds {
			if a.meets(q, b) {
				a.kept.Add(cell, int(choices[l]))
			} else if tier == 0 && b <= a.limit && a.needs(q) <= a.limit {
				mu.Lock()
				if a.restorable++; a.restorable <= maxCandidates {
					a.candidates = append(a.candidates, candidate{int32(cell), choices[l], a.needs(q) - b})
				}
				mu.Unlock()
			}
		}
	})
}

// cellsWhere lists the wanted cells, but for those of the goal.
func (s *solver) cellsWhere(wanted func(cell int) bool) []int32 {
	s.list = s.list[:0]
	for cell, goal := range s.Grid.Goal {
		if !goal && wanted(cell) {
			s.list = append(s.list, int32(cell))
		}
	}
	return s.list
}

func (a *attempt) pickPolicy(cell int, controls []int32) []int32 {
	return append(controls, int32(a.policy[cell]))
}
