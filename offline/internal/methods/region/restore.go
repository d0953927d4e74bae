package region

import (
	"cmp"
	"context"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/work"
)

// restore adds pruned pairs of certified cells back, cheapest first, raising the
// barrier as far as every certified cell can bear. It returns how many pairs
// might still return when the budget is spent.
//
// Pairs go in batches that halve on failure and double on success. A single
// pair that fails is settled for good: keeping more only raises the barrier.
func (s *solver) restore(ctx context.Context, a *attempt, budget int64) (undecided int64, err error) {
	if len(a.candidates) == 0 || !s.mayRestore(budget) {
		return a.restorable, nil
	}
	queue := a.candidates
	slices.SortFunc(queue, func(x, y candidate) int {
		return cmp.Or(cmp.Compare(x.rise, y.rise), cmp.Compare(x.cell, y.cell), cmp.Compare(x.control, y.control))
	})
	start, restored := s.spent(), int64(0)
	until := start + s.allowance(a, budget, 0)
	refuted := map[[2]int32]bool{}
	for size := (len(queue) + 3) / 4; len(queue) > 0 && s.spent() < until; {
		work.Report(ctx, "restoring", float64(s.spent()-start)/float64(budget))
		batch := queue[:min(size, len(queue))]
		result, err := s.trial(ctx, a, batch, min(s.spent()+budget/3, until))
		switch {
		case err != nil:
			return 0, err
		case result == settled:
			queue, size = queue[len(batch):], 2*len(batch)
			restored += int64(len(batch))
			until = start + s.allowance(a, budget, restored)
		case len(batch) > 1:
			size = len(batch) / 2
		default:
			queue, size = queue[1:], 1
			refuted[[2]int32{batch[0].cell, batch[0].control}] = result == broken
		}
	}
	if restored > 0 { // else the barrier and its pairs are as they were pruned
		if err := s.prune(ctx, a); err != nil {
			return 0, err
		}
	}
	work.Report(ctx, "restoring", 1)
	undecided = a.restorable
	for _, c := range a.candidates {
		if refuted[[2]int32{c.cell, c.control}] {
			undecided--
		}
	}
	return undecided, nil
}

// mayRestore reports whether restoring is worth starting. A trial ends with a sweep
// or more, and another must follow the last. With a sensor, a raised barrier could
// undo what reconcile settled.
func (s *solver) mayRestore(budget int64) bool {
	share := advance
	if s.small {
		share = 1.0 / 4
	}
	return s.sensor == nil && float64(s.fullSweep()) <= share*float64(budget)
}

// trial keeps a batch of pairs if the barrier can be raised to carry them, and
// otherwise leaves the attempt as it was.
func (s *solver) trial(ctx context.Context, a *attempt, batch []candidate, until int64) (outcome, error) {
	values, policy := slices.Clone(a.values), slices.Clone(a.policy)
	s.overhead += int64(len(values) / 16)
	cells := make([]int32, len(batch))
	for k, c := range batch {
		a.kept.Add(int(c.cell), int(c.control))
		cells[k] = c.cell
	}
	slices.Sort(cells)
	climb := s.newClimb(a, a.kept)
	result, err := climb.run(ctx, slices.Compact(cells), until)
	if result == settled {
		return settled, err
	}
	a.values, a.policy = values, policy
	for _, c := range batch {
		a.kept.Remove(int(c.cell), int(c.control))
	}
	if climb.overshot { // the overshoot may be what broke it
		result = abandoned
	}
	return result, err
}
