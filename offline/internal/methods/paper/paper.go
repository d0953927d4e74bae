// Package paper is Algorithm 1 of Mazouz et al., "Data-Driven Permissible Safe
// Control with Barrier Certificates": solve a linear program for the barrier,
// remove the worst pair, and repeat until the initial set meets the risk.
// docs/explanation/paper.md maps the theorems and the algorithm's lines to the functions.
package paper

import (
	"context"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// Limits on the grid. A round factorises a matrix with a row for each cell,
// and there can be a round for each pair.
const (
	maxCells     = 1 << 12
	maxPairs     = 1 << 18
	maxIntervals = 1 << 25 // along single axes, at 16 bytes each
)

const tooLargeAdvice = "use fewer cells, or method: region"

// CheckSize returns an error if the grid is too large for this method.
func CheckSize(g *grid.Grid) error {
	if g.Cells > maxCells || g.Pairs() > maxPairs {
		return fmt.Errorf("method: paper takes at most %d state cells and %d pairs, and this grid has %d and %d: %s",
			maxCells, maxPairs, g.Cells, g.Pairs(), tooLargeAdvice)
	}
	return nil
}

// Solve runs Algorithm 1. It protects the initial cells, or every safe cell if
// the grid names none. The error is a [*barrier.Infeasible] when a cell loses
// its last control.
func Solve(ctx context.Context, t barrier.Task) (*barrier.Solution, error) {
	if err := CheckSize(t.Grid); err != nil {
		return nil, err
	}
	work.Report(ctx, "barrier", 0)
	sys, err := newSystem(ctx, t)
	if err != nil {
		return nil, err
	}
	program, capped := newProgram(sys), newProgram(sys)
	best, expected := 1.0, sys.riskyPairs()
	for round := 0; ; round++ {
		work.Report(ctx, "barrier", progress(round, expected))
		opt, err := program.barrier(ctx)
		if err != nil {
			return nil, err
		}
		if opt.trivial {
			// Under b = 1 every slack is 0, so none is the greatest.
			if opt, err = capped.cappedBarrier(ctx); err != nil {
				return nil, err
			}
		} else if opt.risk <= t.Risk {
			solution, err := sys.confirm(ctx, opt.values)
			if err != nil {
				return nil, err
			}
			if opt.risk = barrier.Risk(solution.Eta, solution.Beta, t.Horizon); opt.risk <= t.Risk {
				work.Report(ctx, "barrier", 1)
				return solution, nil
			}
		}
		best = min(best, opt.risk)

		cell, control := sys.identifyWorst(opt)
		if left := sys.remove(cell, control); left == 0 {
			return nil, &barrier.Infeasible{Best: best, Reason: fmt.Sprintf(
				"the cell %s lost its last control in round %d", grid.Describe(t.Grid.States, cell), round+1)}
		}
		program.forget(cell, control)
		capped.forget(cell, control)
	}
}

// progress estimates the share of the rounds that is done. Their number is not
// known beforehand, so past the expected number it only creeps towards 1.
func progress(round, expected int) float64 {
	if round < expected {
		return 0.9 * float64(round) / float64(expected)
	}
	return 1 - 0.1*float64(expected+1)/float64(round+1)
}

// identifyWorst returns a pair with the greatest slack Q - b.
//
// At an optimum many pairs share that slack, one in each cell with b > 0. Of
// those it takes the one that costs most: the visits to its cell, which are the
// program's dual solution, times the excess of its Q over the cell's least.
// That spares cells which the initial set does not reach, and a cell's last
// control for as long as another removal can help.
func (s *system) identifyWorst(opt *optimum) (cell, control int) {
	type candidate struct {
		cell, control int
		q, slack      float64
	}
	var candidates []candidate
	ranked, space := s.rank(opt.values), s.spaces[0]
	greatest := 0.0
	for _, i := range s.safe {
		// No pair that is worth a look has a slack below half of beta.
		if l, q := s.worstControl(space, ranked, i, opt.values[i]+opt.beta/2); l >= 0 {
			candidates = append(candidates, candidate{i, l, q, q - opt.values[i]})
			greatest = max(greatest, q-opt.values[i])
		}
	}
	if candidates == nil {
		// Nothing is at risk, yet the margins for rounding exceed the risk asked.
		cell = s.initial[0]
		control, _ = s.worstControl(space, ranked, cell, -1)
		return cell, control
	}

	var top [3]float64
	cell = -1
	for _, c := range candidates {
		if c.slack < greatest*(1-1e-6)-1e-9*c.q {
			continue
		}
		score := [3]float64{0, opt.visits[c.cell], c.q}
		if visits := opt.visits[c.cell]; visits > 0 {
			score[0] = visits * (c.q - s.leastExpectation(space, ranked, c.cell))
		}
		if cell < 0 || slices.Compare(score[:], top[:]) > 0 {
			cell, control, top = c.cell, c.control, score
		}
	}
	return cell, control
}

// confirm returns the solution with the given barrier and the least beta that a
// sweep over every kept pair supports, with the slack that package barrier
// asks for. The guarantee rests on this sweep alone, not on the search.
func (s *system) confirm(ctx context.Context, values []float64) (*barrier.Solution, error) {
	// rounding exceeds the relative error of expectation: a sum of at most
	// maxCells non-negative terms, each a product of a few tail probabilities.
	const rounding = 1e-11

	ranked := s.rank(values)
	slack := make([]float64, s.Grid.Cells)
	err := s.forCells(ctx, func(space *workspace, cell int) {
		for control := range s.controls(cell) {
			q := s.expectation(space, ranked, cell, control, nil)
			slack[cell] = max(slack[cell], q*(1+barrier.Inflation+rounding)-values[cell])
		}
	})
	if err != nil {
		return nil, err
	}
	solution := &barrier.Solution{Values: values, Kept: s.kept}
	solution.Beta = max(slices.Max(slack), s.negligible) / (1 - barrier.Slack) * (1 + rounding)
	for _, cell := range s.initial {
		solution.Eta = max(solution.Eta, values[cell])
	}
	return solution, nil
}
