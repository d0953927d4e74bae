// Package region finds a barrier that certifies every cell it can, and then
// permits as many pairs as that barrier can be raised to carry.
package region

import (
	"context"
	"math"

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

// On a task that is not small, only an advance on the budget is theirs at once.
// They earn the rest, all of it by permitting fullGain more pairs.
const (
	advance  = 1.0 / 8
	fullGain = 0.01
)

// Solve returns a barrier and its pairs, or a [*barrier.Infeasible].
func Solve(ctx context.Context, task barrier.Task, table *expectation.Table, effort float64) (*barrier.Solution, error) {
	if k := newKernel(task, table); k != nil {
		return k.solve(ctx)
	}
	return solveByValues(ctx, task, table, effort)
}

// solveByValues is Solve for a barrier with values anywhere from 0 to 1.
func solveByValues(ctx context.Context, task barrier.Task, table *expectation.Table, effort float64) (*barrier.Solution, error) {
	s, err := newSolver(ctx, task, table)
	if err != nil {
		return nil, err
	}
	budget := int64(min(effort*baseBudget, 1e18))
	best, err := s.search(ctx, budget)
	if err != nil {
		return nil, err
	}
	if !s.feasible(best) {
		if best, err = s.lastResort(ctx, best, budget); err != nil {
			return nil, err
		}
	}
	work.Report(ctx, s.progress.stage, 1)
	s.progress = progress{}
	undecided, err := s.restore(ctx, best, budget)
	if err != nil {
		return nil, err
	}
	solution := &barrier.Solution{Values: best.values, Readings: best.readings, Beta: best.beta, Kept: best.kept, Undecided: undecided}
	solution.CertifyUpTo(best.limit)
	return solution, nil
}

// Feasible reports whether a quick search certifies the task. A task that it
// turns down may still be within Solve's reach.
func Feasible(ctx context.Context, task barrier.Task, table *expectation.Table) (bool, error) {
	if k := newKernel(task, table); k != nil {
		err := k.shrink(ctx)
		return err == nil && k.feasible(), err
	}
	s, err := newSolver(ctx, task, table)
	if err != nil {
		return false, err
	}
	s.deadline = 10*s.fullSweep() + baseBudget
	var a *attempt
	for _, share := range []float64{shares[firstShare], 0.25} {
		if a != nil && !s.mayPay(a, share) {
			break
		}
		if a, err = s.leastBarrier(ctx, s.beta(share), a, ceiling(s.Risk)); err != nil {
			return false, err
		}
		if s.feasible(a) {
			return true, nil
		}
	}
	return false, nil
}

// A solver holds what the attempts at different betas share.
type solver struct {
	barrier.Task
	menu     *barrier.Menu
	sensor   *sensor // nil if every reading is exact
	sweeper  *expectation.Sweeper
	frontier *expectation.Frontier
	watch    *expectation.Watch
	plain    bool  // every action is one step, without an envelope
	small    bool  // the task is small enough to iterate without overshooting
	overhead int64 // work other than bounds, in the same unit
	deadline int64 // the work at which any attempt is given up
	progress progress
	list     []int32 // the result of cellsWhere

	// Cells are judged a slab at a time, which keeps these small.
	bounds  []float64 // by place in the slab
	failing []int32   // the cells whose policy fails
	places  []int32   // and their places
}

func newSolver(ctx context.Context, task barrier.Task, table *expectation.Table) (*solver, error) {
	frontier, err := table.NewFrontier(ctx)
	s := &solver{
		Task: task, menu: task.Menu(), sensor: newSensor(task.Grid), sweeper: table.NewSweeper(), frontier: frontier,
		watch: table.NewWatch(), deadline: math.MaxInt64,
		plain: task.Envelope == nil && task.Others == nil,
		list:  make([]int32, 0, task.Grid.Cells),
	}
	s.small = task.Grid.Pairs() <= smallTaskPairs && s.plain // else a round costs more
	slab := s.sweeper.Slab()
	s.bounds, s.failing, s.places = make([]float64, slab), make([]int32, slab), make([]int32, slab)
	return s, err
}

// spent returns the work done so far.
func (s *solver) spent() int64 { return s.sweeper.Work + s.overhead }

// fullSweep returns the work of bounding every pair.
func (s *solver) fullSweep() int64 { return int64(s.Grid.Cells) * int64(s.menu.Choices()) }

// allowance returns the part of a budget that a gain in permitted pairs is worth.
func (s *solver) allowance(a *attempt, budget, gain int64) int64 {
	if s.small {
		return budget
	}
	return int64(float64(budget) * min(advance+float64(gain)/(fullGain*float64(a.permitted)), 1))
}

// A progress is a stage whose length is not known beforehand, so that its share
// only approaches 1. It is a half when the expected work has been done.
type progress struct {
	stage           string // empty for no reports
	start, expected int64
}

func (s *solver) begin(ctx context.Context, stage string, expected int64) {
	s.progress = progress{stage, s.spent(), max(expected, 1)}
	s.report(ctx)
}

func (s *solver) report(ctx context.Context) {
	if p := s.progress; p.stage != "" {
		work.Report(ctx, p.stage, float64(s.spent()-p.start)/float64(s.spent()-p.start+p.expected))
	}
}

// beta returns a share of risk/horizon. Without noise the least barrier is 0 or
// 1 everywhere, and beta has nothing to pay for.
func (s *solver) beta(share float64) float64 {
	if s.Noiseless() {
		return 0
	}
	return share * s.Risk / float64(s.Horizon)
}

// ceiling returns the value of the hardest cell at which an attempt to keep it
// within eta is given up. It leaves room for an overshoot that would be taken back.
func ceiling(eta float64) float64 { return math.Min(2*max(eta, 0), doomedAbove) }

// mayPay reports whether a share below an attempt's can be feasible. A smaller
// beta only raises the barrier.
func (s *solver) mayPay(a *attempt, share float64) bool {
	_, eta := s.hardest(a)
	return !s.Noiseless() && eta <= (1+maxOvershoot)*(1-share)*s.Risk
}

// search returns the best attempt over the shares. It walks down from the first
// share while that pays, and up if the first step down did not. Until some
// attempt is feasible it ignores the budget.
func (s *solver) search(ctx context.Context, budget int64) (*attempt, error) {
	var best *attempt
	var gain int64 // in permitted pairs, of the last attempt over the best before it
	try := func(k int, from *attempt) (*attempt, error) {
		eta := (1 - shares[k]) * s.Risk
		if k == firstShare { // it also tells which smaller shares may pay
			eta = s.Risk
		}
		a, err := s.leastBarrier(ctx, s.beta(shares[k]), from, ceiling(eta))
		if err == nil && k == firstShare && a.flat && !s.mayRestore(budget) {
			// It is the least barrier for every larger beta too, and the largest permits most.
			s.setBeta(a, s.beta(shares[0]))
		}
		if err == nil && s.feasible(a) {
			err = s.settle(ctx, a)
		}
		if best != nil && err == nil {
			gain = a.permitted - best.permitted
		}
		if best == nil || err == nil && gain > 0 {
			best = a
		}
		return a, err
	}
	s.begin(ctx, "barrier", max(s.fullSweep(), min(budget, baseBudget)/4))
	first, err := try(firstShare, nil)
	if err != nil || s.Noiseless() || first.beta == s.beta(shares[0]) {
		return first, err
	}
	cost := s.spent()
	for _, step := range []int{1, -1} {
		last := first
		for k := firstShare + step; 0 <= k && k < len(shares); k += step {
			if best.permitted > 0 && (best != last || s.spent()+cost > budget) {
				break
			}
			if best.permitted > 0 && last != first && cost > s.allowance(best, budget, gain) {
				break // the last step gained too little to pay for another
			}
			if step < 0 {
				if best.permitted == 0 && last.givenUp && k > 0 {
					continue // only the largest share is worth a try
				}
				last = nil // a barrier for a smaller beta is no lower bound
			} else if best.permitted == 0 && !s.mayPay(last, shares[k]) {
				continue
			}
			if last, err = try(k, last); err != nil {
				return nil, err
			}
		}
	}
	return best, nil
}
