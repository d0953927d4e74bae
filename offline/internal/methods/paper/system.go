package paper

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A system is the pairs that Algorithm 1 still keeps, each with its set of
// feasible transition distributions.
type system struct {
	barrier.Task
	tables        []table // by state
	bases         []int   // [cell][state]: the cell's part of its entry in each table
	safe, initial []int   // cells
	kept          *barrier.Pairs
	hazard        []float64 // by pair: the greatest chance of leaving the safe set in one step

	// negligible is the mass cut off each tail of the noise, and the least beta.
	negligible float64

	spaces []*workspace // by worker
}

func newSystem(ctx context.Context, t barrier.Task) (*system, error) {
	g := t.Grid
	s := &system{Task: t, kept: barrier.NewPairs(g), hazard: make([]float64, g.Pairs())}
	s.negligible = min(1e-18, 1e-9*t.Risk/float64(t.Horizon))
	var err error
	if s.tables, err = newTables(ctx, t, s.negligible); err != nil {
		return nil, err
	}

	position := make([]int, len(g.States))
	unsafe := make([]float64, g.Cells)
	for cell := range g.Cells {
		grid.Split(g.States, cell, position)
		for d := range s.tables {
			s.bases = append(s.bases, s.tables[d].Base(position))
		}
		if g.Avoided[cell] {
			unsafe[cell] = 1
		} else {
			s.safe = append(s.safe, cell)
		}
	}
	if s.safe == nil {
		return nil, &barrier.Infeasible{Best: 1, Reason: "the avoid boxes cover every cell"}
	}
	if s.initial = g.Initial; len(s.initial) == 0 {
		s.initial = s.safe
	}
	if k := slices.IndexFunc(s.initial, func(cell int) bool { return g.Avoided[cell] }); k >= 0 {
		return nil, &barrier.Infeasible{Best: 1, Reason: fmt.Sprintf(
			"the initial cell %s overlaps an avoid box", grid.Describe(g.States, s.initial[k]))}
	}

	for range work.Workers() {
		s.spaces = append(s.spaces, newWorkspace(g.Cells))
	}
	ranked := s.rank(unsafe)
	return s, s.forCells(ctx, func(space *workspace, cell int) {
		for control := range g.ControlCells {
			s.kept.Add(cell, control)
			s.hazard[cell*g.ControlCells+control] = s.expectation(space, ranked, cell, control, nil)
		}
	})
}

// forCells calls f for each safe cell, in parallel.
func (s *system) forCells(ctx context.Context, f func(space *workspace, cell int)) error {
	return work.For(ctx, len(s.safe), 32, func(worker, lo, hi int) error {
		for _, cell := range s.safe[lo:hi] {
			f(s.spaces[worker], cell)
		}
		return nil
	})
}

// controls yields the controls that a cell keeps.
func (s *system) controls(cell int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for control := range s.Grid.ControlCells {
			if s.kept.Has(cell, control) && !yield(control) {
				return
			}
		}
	}
}

// remove drops a pair, and its transition intervals with it. It returns how
// many controls the cell has left.
func (s *system) remove(cell, control int) (left int) {
	s.kept.Remove(cell, control)
	for range s.controls(cell) {
		left++
	}
	return left
}

// riskyPairs counts the pairs whose hazard exceeds a step's share of the risk.
func (s *system) riskyPairs() (n int) {
	for _, hazard := range s.hazard {
		if hazard > s.Risk/float64(s.Horizon) {
			n++
		}
	}
	return n
}

// greatestHazard returns the greatest hazard of a kept pair.
func (s *system) greatestHazard() (greatest float64) {
	for _, cell := range s.safe {
		for control := range s.controls(cell) {
			greatest = max(greatest, s.hazard[cell*s.Grid.ControlCells+control])
		}
	}
	return greatest
}

// worstControl returns the kept control of a cell with the greatest expectation,
// and that expectation. The control is -1 if no expectation exceeds floor.
func (s *system) worstControl(space *workspace, b *ranking, cell int, floor float64) (worst int, q float64) {
	worst, q = -1, floor
	for control := range s.controls(cell) {
		// What does not leave the safe set meets at most the highest value in it.
		if hazard := s.hazard[cell*s.Grid.ControlCells+control]; hazard+(1-hazard)*b.highest <= q {
			continue
		}
		if e := s.expectation(space, b, cell, control, nil); e > q {
			worst, q = control, e
		}
	}
	return worst, q
}

// leastExpectation returns the least expectation over a cell's kept controls.
func (s *system) leastExpectation(space *workspace, b *ranking, cell int) float64 {
	least := 1.0
	for control := range s.controls(cell) {
		if s.hazard[cell*s.Grid.ControlCells+control] < least {
			least = min(least, s.expectation(space, b, cell, control, nil))
		}
	}
	return least
}
