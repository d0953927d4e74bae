// Package region finds a barrier that certifies every cell it can, and then
// permits as many pairs as that barrier can be raised to carry.
package region

import (
	"context"
	"slices"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// shares are the parts of risk/horizon that beta is tried at, the rest of the
// risk going to eta. The search starts at firstShare.
var shares = []float64{0.999, 0.98, 0.9, 0.75, 0.5, 0.25, 0.1, 0.01}

const firstShare = 2

// baseBudget is the work, in bounds formed, that the search over beta and the
// restoring of pairs may each spend at an effort of 1.
const baseBudget = 16e6

// Solve returns a barrier and its pairs, or a [*barrier.Infeasible].
func Solve(ctx context.Context, task barrier.Task, table *expectation.Table, effort float64) (*barrier.Solution, error) {
	s, err := newSolver(ctx, task, table)
	if err != nil {
		return nil, err
	}
	budget := int64(min(effort*baseBudget, 1e18))
	best, err := s.search(ctx, budget)
	if err != nil {
		return nil, err
	}
	if !best.feasible(task.Grid) {
		return nil, s.refuse(ctx, best)
	}
	undecided, err := s.restore(ctx, best, budget)
	if err != nil {
		return nil, err
	}
	solution := &barrier.Solution{Values: best.values, Beta: best.beta, Kept: best.kept, Undecided: undecided}
	for cell, b := range best.values {
		if best.certified(cell) {
			solution.Eta = max(solution.Eta, b)
		}
	}
	return solution, nil
}

// Feasible reports whether a quick search certifies the task. A task that it
// turns down may still be within Solve's reach.
func Feasible(ctx context.Context, task barrier.Task, table *expectation.Table) (bool, error) {
	s, err := newSolver(ctx, task, table)
	if err != nil {
		return false, err
	}
	var a *attempt
	for _, share := range []float64{shares[firstShare], 0.25} {
		if a, err = s.leastBarrier(ctx, s.beta(share), a); err != nil {
			return false, err
		}
		if a.feasible(task.Grid) {
			return true, nil
		}
	}
	return false, nil
}

// A solver holds what the attempts at different betas share.
type solver struct {
	barrier.Task
	sweeper  *expectation.Sweeper
	frontier *expectation.Frontier
	every    []int32 // the control cells
	small    bool    // the task is small enough to iterate without overshooting
	overhead int64   // work other than bounds, in the same unit
	list     []int32 // the result of cellsWhere

	// Cells are judged a slab at a time, which keeps these small.
	bounds  []float64 // by place in the slab
	failing []int32   // the cells whose policy fails
	places  []int32   // and their places
}

func newSolver(ctx context.Context, task barrier.Task, table *expectation.Table) (*solver, error) {
	frontier, err := table.NewFrontier(ctx)
	s := &solver{
		Task: task, sweeper: table.NewSweeper(), frontier: frontier,
		every: make([]int32, task.Grid.ControlCells),
		small: task.Grid.Pairs() <= smallTaskPairs,
		list:  make([]int32, 0, task.Grid.Cells),
	}
	slab := s.sweeper.Slab()
	s.bounds, s.failing, s.places = make([]float64, slab), make([]int32, slab), make([]int32, slab)
	for l := range s.every {
		s.every[l] = int32(l)
	}
	return s, err
}

// spent returns the work done so far.
func (s *solver) spent() int64 { return s.sweeper.Work + s.overhead }

// noiseless reports whether every bound is a barrier value or 1. The least
// barrier is then 0 or 1 everywhere, and beta has nothing to pay for.
func (s *solver) noiseless() bool {
	return !slices.ContainsFunc(s.Noise, func(l noise.Law) bool { return !l.None() })
}

func (s *solver) beta(share float64) float64 {
	if s.noiseless() {
		return 0
	}
	return share * s.Risk / float64(s.Horizon)
}

// search returns the best attempt over the shares. It walks down from the first
// share while that pays, and up if the first step down did not. Until some
// attempt is feasible it ignores the budget.
func (s *solver) search(ctx context.Context, budget int64) (*attempt, error) {
	var best *attempt
	try := func(k int, from *attempt) (*attempt, error) {
		a, err := s.leastBarrier(ctx, s.beta(shares[k]), from)
		if err == nil && a.feasible(s.Grid) {
			err = s.prune(ctx, a)
		}
		if best == nil || err == nil && a.permitted > best.permitted {
			best = a
		}
		work.Report(ctx, "barrier", min(float64(s.spent())/float64(budget), 0.99))
		return a, err
	}
	work.Report(ctx, "barrier", 0)
	first, err := try(firstShare, nil)
	if err != nil || s.noiseless() {
		return first, err
	}
	cost := s.spent()
	for _, step := range []int{1, -1} {
		last := first
		for k := firstShare + step; 0 <= k && k < len(shares); k += step {
			if best.permitted > 0 && (best != last || s.spent()+cost > budget) {
				break
			}
			if step < 0 {
				last = nil // a barrier for a smaller beta is no lower bound
			}
			if last, err = try(k, last); err != nil {
				return nil, err
			}
		}
	}
	work.Report(ctx, "barrier", 1)
	return best, nil
}
