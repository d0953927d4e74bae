package region

import (
	"context"
	"iter"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A kernel is the solver for a task without noise or sensor error. The least
// barrier is then 0 on the viability kernel, the largest set of cells from which
// some choice stays within the set, and 1 elsewhere. It is found by losing cells
// until each that is left has a clear choice. The result does not depend on the
// order of the losses, so workers see each other's at once.
type kernel struct {
	barrier.Task
	menu   *barrier.Menu
	mask   *expectation.Mask
	probes []*expectation.Probe // by worker
}

const blockCells = expectation.BlockCells

// kernelChunk is the blocks that a worker takes at a time.
const kernelChunk = 1 << 10

// newKernel returns nil if the task is not of the kind.
func newKernel(task barrier.Task, table *expectation.Table) *kernel {
	if !task.Noiseless() || newSensor(task.Grid) != nil {
		return nil
	}
	k := &kernel{Task: task, menu: task.Menu(), mask: table.NewMask()}
	if k.mask == nil {
		return nil
	}
	for range work.Workers() {
		k.probes = append(k.probes, k.mask.NewProbe())
	}
	return k
}

func (k *kernel) solve(ctx context.Context) (*barrier.Solution, error) {
	if err := k.shrink(ctx); err != nil {
		return nil, err
	}
	s := &barrier.Solution{Lost: make([]bool, k.Grid.Cells)}
	for block := range k.mask.Blocks() {
		for cell := range cellsOf(block, k.mask.Lost(block)) {
			s.Lost[cell] = true
		}
	}
	if !k.feasible() {
		return nil, &barrier.Infeasible{Best: 1, Reason: k.Failure(k.Hardest(s.Barrier()))}
	}
	var err error
	s.Kept, err = k.prune(ctx)
	work.Report(ctx, "barrier", 1)
	return s, err
}

func cellsOf(block int, word uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := word; rest != 0 && yield(block*blockCells+bits.TrailingZeros64(rest)); {
			rest &= rest - 1
		}
	}
}

func (k *kernel) lost(cell int) bool { return k.mask.Lost(cell/blockCells)>>(cell%blockCells)&1 != 0 }

// feasible reports whether the cell that [barrier.Task.Hardest] names is left.
func (k *kernel) feasible() bool {
	if len(k.Grid.Initial) > 0 {
		return !slices.ContainsFunc(k.Grid.Initial, k.lost)
	}
	first, end := k.Starts()
	for cell := first; cell < end; cell++ {
		if !k.lost(cell) && !k.Grid.Goal[cell] {
			return true
		}
	}
	return !slices.Contains(k.Grid.Goal[first:end], false)
}

// shrink loses cells until a whole pass loses none. Passes go up and down by
// turns, so that losses can spread either way within one.
func (k *kernel) shrink(ctx context.Context) error {
	const usualPasses = 10
	blocks := k.mask.Blocks()
	for pass := 0; ; pass++ {
		work.Report(ctx, "barrier", float64(pass)/float64(pass+usualPasses))
		var changed atomic.Bool
		err := work.For(ctx, blocks, kernelChunk, func(worker, lo, hi int) error {
			for place := lo; place < hi; place++ {
				block := place
				if pass%2 == 1 {
					block = blocks - 1 - place
				}
				if stranded := k.stranded(k.probes[worker], block); stranded != 0 {
					k.mask.Lose(block, stranded)
					changed.Store(true)
				}
			}
			return nil
		})
		if err != nil || !changed.Load() {
			return err
		}
	}
}

// alike splits some cells of a block into those that share a menu, and yields
// one cell of each part with the part.
func (k *kernel) alike(block int, cells uint64) iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		for rest := cells; rest != 0; {
			cell := block*blockCells + bits.TrailingZeros64(rest)
			part := rest & (1<<uint(k.menu.SharedUpTo(cell)-block*blockCells) - 1)
			if rest &^= part; !yield(cell, part) {
				return
			}
		}
	}
}

// stranded returns the live cells of a block that have no clear, dependable choice.
func (k *kernel) stranded(probe *expectation.Probe, block int) (stranded uint64) {
	for cell, cells := range k.alike(block, k.mask.Live(block)) {
		for _, choice := range k.menu.AllDependable(cell) {
			if cells &^= probe.Clear(block, choice, cells); cells == 0 {
				break
			}
		}
		stranded |= cells
	}
	return stranded
}

// prune is [solver.prune] for the mask.
func (k *kernel) prune(ctx context.Context) (*barrier.Pairs, error) {
	kept := k.menu.NewPairs()
	return kept, work.For(ctx, k.mask.Blocks(), kernelChunk, func(worker, lo, hi int) error {
		for block := lo; block < hi; block++ {
			live := k.mask.Live(block)
			for cell := range cellsOf(block, ^live) {
				if cell < k.Grid.Cells {
					kept.AddAll(cell, k.menu.Offered(cell, 0))
				}
			}
			for cell, cells := range k.alike(block, live) {
				for tier := 0; tier < k.menu.Tiers() && cells != 0; tier++ {
					cells &^= keepClear(kept, k.probes[worker], block, cells, k.menu.Offered(cell, tier))
				}
			}
		}
		return nil
	})
}

// keepClear keeps the clear pairs among some cells and choices, and returns the cells that have one.
func keepClear(kept *barrier.Pairs, probe *expectation.Probe, block int, cells uint64, choices []int32) (served uint64) {
	for _, choice := range choices {
		safe := probe.Clear(block, choice, cells)
		kept.AddWord(block*blockCells, safe, int(choice))
		served |= safe
	}
	return served
}
