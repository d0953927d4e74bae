// Package horizon bounds the risk of exactly one horizon, by dynamic programming.
//
// V_0 is 1 outside the safe set and 0 within, and V_n is the least Q(V_(n-1))
// over a cell's controls. From these the permitted controls are chosen, once and
// for every step. The recursion is then run again with the largest Q over the
// permitted controls. The guarantee rests on that second run alone: its V_n
// bounds the chance of leaving within n steps, whatever is proposed.
package horizon

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// slack is the share added to every bound in every step, so that a verifier's
// own recursion stays below this one.
const slack = 1e-6

// maxBounds limits pairs times steps, where there is noise. Without noise the
// recursion ends when nothing changes.
const maxBounds = 2e11

// keptShare is the share of the cells that the best controls certify which must
// stay certified when more controls are permitted.
const keptShare = 0.99

// SweepEffort returns how much more than usual a sweep may cost. A short horizon
// takes few sweeps, and so can afford image boxes that are rounded more finely.
func SweepEffort(task barrier.Task) float64 {
	const usualSweeps, most = 300, 30
	return min(max(usualSweeps/float64(task.Horizon), 1), most)
}

// Solve returns the bounds and the permitted pairs, or a [*barrier.Infeasible].
func Solve(ctx context.Context, task barrier.Task, table *expectation.Table) (*barrier.Solution, error) {
	s, err := newSolver(ctx, task, table)
	if err != nil {
		return nil, err
	}
	var best *barrier.Solution
	mostCells := 0
	for _, allowance := range s.allowances {
		solution, err := s.permit(ctx, allowance)
		if err != nil {
			return nil, err
		}
		hardest, cells := task.Hardest(solution.Values), certifiedCells(solution)
		if !solution.Certified(hardest) && best == nil {
			return nil, &barrier.Infeasible{Best: solution.Values[hardest], Reason: task.Failure(hardest)}
		}
		if mostCells = max(mostCells, cells); !solution.Certified(hardest) || float64(cells) < keptShare*float64(mostCells) {
			break
		}
		best = solution
	}
	work.Report(ctx, "barrier", 1)
	return best, nil
}

// Feasible reports whether Solve would certify the task.
func Feasible(ctx context.Context, task barrier.Task, table *expectation.Table) (bool, error) {
	s, err := newSolver(ctx, task, table)
	if err != nil {
		return false, err
	}
	solution, err := s.permit(ctx, 0)
	return err == nil && solution.Certified(task.Hardest(solution.Values)), err
}

func certifiedCells(s *barrier.Solution) (n int) {
	for cell := range s.Values {
		if s.Certified(cell) {
			n++
		}
	}
	return n
}

type solver struct {
	barrier.Task
	menu     *barrier.Menu
	sweeper  *expectation.Sweeper
	frontier *expectation.Frontier
	cells    []int32 // those that have pairs
	cutMass  float64 // added in every step, for the tails that a verifier cuts off

	// outlook ranks the cells as places to land in; it is nil if there is only
	// one control. A control is permitted if it is the best for the outlook, or
	// if its bound is within an allowance. Those to try rise from 0.
	outlook    []float64
	allowances []float64

	runs, plannedRuns int // of the recursion, for progress
}

func newSolver(ctx context.Context, task barrier.Task, table *expectation.Table) (s *solver, err error) {
	g := task.Grid
	s = &solver{Task: task, menu: task.Menu(), sweeper: table.NewSweeper(), allowances: []float64{0}, plannedRuns: 1}
	if !task.Noiseless() {
		if float64(g.Pairs())*float64(task.Horizon) > maxBounds {
			return nil, fmt.Errorf("method: horizon takes at most %.0g pairs times steps, and this is %d pairs for %d steps: use method: region, or fewer cells",
				maxBounds, g.Pairs(), task.Horizon)
		}
		s.cutMass = expectation.CutMass(task)
	}
	for cell := range g.Cells {
		if !g.Avoided[cell] && !g.Goal[cell] {
			s.cells = append(s.cells, int32(cell))
		}
	}
	if s.frontier, err = table.NewFrontier(ctx); err != nil || s.menu.Choices() == 1 {
		return s, err
	}
	if steps := float64(task.Horizon); !task.Noiseless() {
		s.allowances = slices.Compact([]float64{0, task.Risk / (2 * steps), task.Risk / (2 * math.Sqrt(steps)), task.Risk / 2})
	}
	s.plannedRuns += len(s.allowances)
	return s, s.findOutlook(ctx)
}

// findOutlook runs the recursion under the best controls. The outlook is mostly
// V_(N-1), the risk after the first step. A share of it is the mean of the
// earlier values: among doomed cells, that prefers those which last longest.
func (s *solver) findOutlook(ctx context.Context) error {
	const earlier = 0.1
	unsafe := s.Unsafe()
	mean := slices.Clone(unsafe)
	pick := func(cell int, choices []int32) []int32 { return append(choices, s.menu.Dependable(cell, 0)...) }
	last, err := s.recurse(ctx, unsafe, s.Horizon-1, pick, slices.Min, func(step int, cell int32, rise float64) {
		mean[cell] += rise * float64(s.Horizon-step) / float64(s.Horizon)
	})
	for cell, v := range last {
		mean[cell] = min((1-earlier)*v+earlier*mean[cell], v)
	}
	s.outlook = mean
	return err
}

// permit chooses the controls for an allowance, and bounds the risk under them.
func (s *solver) permit(ctx context.Context, allowance float64) (*barrier.Solution, error) {
	kept, err := s.choose(ctx, allowance)
	if err != nil {
		return nil, err
	}
	pick := func(cell int, choices []int32) []int32 { return kept.AppendControls(choices, cell) }
	values, err := s.recurse(ctx, s.Unsafe(), s.Horizon, pick, slices.Max, nil)
	if err != nil {
		return nil, err
	}
	solution := &barrier.Solution{Values: values, Kept: kept, Expires: true}
	solution.CertifyUpTo(math.Min(s.Risk, math.Nextafter(1, 0)))
	return solution, nil
}

func (s *solver) choose(ctx context.Context, allowance float64) (*barrier.Pairs, error) {
	const tie = 1e-6
	kept := s.menu.NewPairs()
	for cell := range s.Grid.Cells {
		if s.outlook == nil || s.Grid.Avoided[cell] || s.Grid.Goal[cell] {
			kept.AddAll(cell, s.menu.Offered(cell, 0))
		}
	}
	if s.outlook == nil {
		return kept, nil
	}
	pick := func(cell int, choices []int32) []int32 { return append(choices, s.menu.Offered(cell, 0)...) }
	return kept, s.sweeper.Sweep(ctx, s.outlook, s.cells, pick, func(k int, choices []int32, bounds []float64) {
		cell, least := int(s.cells[k]), 1.0
		dependable := s.menu.Dependable(cell, 0)
		for l, choice := range choices { // both lists ascend
			if len(dependable) > 0 && dependable[0] == choice {
				least, dependable = min(least, bounds[l]), dependable[1:]
			}
		}
		for l, q := range bounds {
			if q <= max(least*(1+tie), allowance) {
				kept.Add(cell, int(choices[l]))
			}
		}
	})
}
