package inequality

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A sweeper holds the boxes of one action's pairs, which serve every sweep.
type sweeper struct {
	*Claim
	axes    []axis
	batches [][]keptList // no two batches share a cell
	nests   []*nest      // by worker
	results [][]float64  // by worker
}

// A keptList is sorted, and has storage of its own.
type keptList struct {
	boxList
	memory int     // that its steps leave
	rows   []int32 // by pair
}

// CheckHorizon checks that Values bound the risk from each row over the shield's
// horizon, for a shield with no sensor or hold.
//
// It repeats the recursion that defines them. The risk over no steps is 0 in the
// safe set and 1 outside. Over one step more it is at most the greatest expected
// risk after any control that the shield can output in the cell.
func CheckHorizon(ctx context.Context, c *Claim) (total Tally, err error) {
	var sweepers []*sweeper
	for _, action := range c.actions() {
		s, tally, err := c.newSweeper(ctx, action)
		if total.add(tally); err != nil {
			return total, err
		}
		sweepers = append(sweepers, s)
	}
	risk, stuck := make([]float64, len(c.Values)), c.outOfReach()
	for cell, avoided := range c.Grid.Avoided {
		for row := cell; avoided && row < len(risk); row += c.Grid.Cells {
			risk[row] = 1
		}
	}
	var landing []float64
	for step, rose := 0, true; rose && step < c.Shield.Guarantee.Horizon; step++ {
		landing, rose = c.copyByPlace(landing, sweepers[0].axes, risk), false
		for _, row := range stuck {
			risk[row], rose = 1, rose || risk[row] < 1
		}
		for _, s := range sweepers {
			raised, err := s.raise(ctx, risk, landing)
			if rose = rose || raised; err != nil {
				return total, err
			}
		}
		work.Report(ctx, stage, (1+float64(step+1)/float64(c.Shield.Guarantee.Horizon))/2)
	}
	for row, found := range risk {
		if !(found <= c.Values[row]) {
			return total, &Failure{Fault: OverHorizon, Row: row, Control: -1, Value: found, Limit: c.Values[row]}
		}
	}
	return total, nil
}

// HorizonMemory estimates the bytes that CheckHorizon holds beyond [Memory], with
// one box for a pair.
func HorizonMemory(g *grid.Grid, rows int) int64 {
	const perPair, perSide, perRow = 24, 5, 32
	return int64(rows) * (int64(g.ControlCells)*(perPair+perSide*int64(len(g.States))) + perRow)
}

func (c *Claim) newSweeper(ctx context.Context, action Action) (*sweeper, Tally, error) {
	model, err := c.Model(action)
	if err != nil {
		return nil, Tally{}, err
	}
	s := &sweeper{
		Claim: c,
		// The compiler leaves ten times as much in each sweep for the tails that are cut off.
		axes:    model.axes(c.Steps, 1e-4*c.Asked/float64(c.Shield.Guarantee.Horizon)),
		batches: make([][]keptList, newPartition(c.Grid).batches()),
		nests:   make([]*nest, work.Workers()), results: make([][]float64, work.Workers()),
	}
	report := func(share float64) {
		if action == (Action{Steps: 1}) {
			work.Report(ctx, stage, share/2)
		}
	}
	// With an envelope, or where tails are cut off, no bound is 0.
	var claimed []float64
	if model.Envelope == nil && !slices.ContainsFunc(s.axes, func(a axis) bool { return a.lost > 0 }) {
		claimed = c.byPlace(s.axes, c.Values)
	}
	tally, err := c.inBatches(ctx, action, model, s.axes, report, func(w *checker) (tally Tally, err error) {
		w.expires, w.inStrips = true, w.inStrips && claimed != nil
		for memory := 0; memory < c.memories() && err == nil; memory++ {
			if _, err = w.take(memory); err == nil {
				tally.Rounded += int64(len(w.pairs) + stripCells*len(w.strips))
				s.batches[w.batch.index], err = w.keepLists(ctx, s.batches[w.batch.index], memory, claimed)
			}
		}
		return tally, err
	})
	return s, tally, err
}

// keepLists appends the lists of the batch's pairs whose steps leave a memory.
//
// Given the claimed risks by place, it leaves out each pair whose bound on them is
// 0. No risk falls from one sweep to the next, so if the last sweep's are within
// the claim then all were, and such a pair would have raised none.
func (c *checker) keepLists(ctx context.Context, lists []keptList, memory int, claimed []float64) (_ []keptList, err error) {
	open, adders := c.pairs, c.adders()
	if claimed != nil {
		c.nest.reset(c.ofMemory(claimed, memory))
		if _, err := c.siftStrips(ctx); err != nil {
			return nil, err
		}
		if open, err = c.sift(ctx, c.pairs, adders[0]); err != nil {
			return nil, err
		}
	}
	for rest := open; len(rest) > 0; rest = rest[len(c.list.bases):] {
		if err := c.fillList(rest, adders[len(adders)-1]); err != nil {
			return nil, err
		}
		kept := keptList{c.sorter.sort(&c.list, boxList{}), memory, make([]int32, len(c.list.bases))}
		for k := range kept.rows {
			kept.rows[k] = rest[k].row
		}
		lists = append(lists, kept)
	}
	return lists, nil
}

// raise lifts the risk of each row to the bound of each of its pairs, and reports
// whether any rose.
func (s *sweeper) raise(ctx context.Context, risk, landing []float64) (bool, error) {
	var rose atomic.Bool
	err := work.For(ctx, len(s.batches), 1, func(worker, batch, _ int) (err error) {
		if s.nests[worker] == nil {
			s.nests[worker] = newNest(s.axes)
		}
		for _, list := range s.batches[batch] {
			s.nests[worker].reset(s.ofMemory(landing, list.memory))
			if s.results[worker], err = list.bounds(ctx, s.nests[worker], s.results[worker]); err != nil {
				return err
			}
			if list.raise(risk, s.results[worker]) {
				rose.Store(true)
			}
		}
		return nil
	})
	return rose.Load(), err
}

func (l *keptList) raise(risk, bounds []float64) (rose bool) {
	for k, row := range l.rows {
		bound := bounds[k] * (1 + margin)
		if !(bound < 1) {
			bound = 1
		}
		if bound > risk[row] {
			risk[row], rose = bound, true
		}
		if risk[row] == 1 {
			l.bases[k] = 1 // which spares its boxes in later sweeps
		}
	}
	return rose
}
