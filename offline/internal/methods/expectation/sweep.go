package expectation

import (
	"context"
	"sync/atomic"

	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A Pick appends to choices those to bound in a state cell.
type Pick func(cell int, choices []int32) []int32

// A Use receives the bounds, at most 1, of the choices picked in the cell at
// place k of the sweep's list. The slices last until it returns.
type Use func(k int, choices []int32, bounds []float64)

// A Sweeper bounds pairs under changing barriers. It runs one sweep at a time.
type Sweeper struct {
	*Table

	// Work counts the bounds formed so far, and cellWork for each cell visited.
	Work int64

	batches  []*batch // by worker
	size     int      // pairs in a full batch
	unrolled []float64
}

// cellWork is the cost, in bounds, of the sums that a cell's pairs share.
const cellWork = 2

// NewSweeper returns a Sweeper for the table.
func (t *Table) NewSweeper() *Sweeper {
	return &Sweeper{Table: t, batches: make([]*batch, work.Workers()), size: t.batchSize}
}

// batchSize returns how many pairs a worker bounds at a time. A small batch
// stays in the processor's cache. Where the noise covers many cells, or there are
// many states, a large one gains more by sharing.
func batchSize(task barrier.Task) int {
	volume := 1.0
	for d, a := range task.Grid.States {
		l := newLattice(a, task.Noise[d], 1, cut(task))
		volume *= l.taps()
	}
	if volume > 1000 {
		return 1 << 20
	}
	if len(task.Grid.States) > 3 {
		return 1 << 16
	}
	return 1 << 14
}

// Slab returns how many cells a sweep needs to run at full speed. It does not
// depend on the processors.
func (s *Sweeper) Slab() int { return min(s.grid.Cells, max(2*s.size, s.grid.Cells/8)) }

// Sweep bounds the picked pairs of the listed cells under the barrier b, whose
// values lie in [0, 1] and must not change meanwhile. Pick and use run in
// parallel, for different cells.
func (s *Sweeper) Sweep(ctx context.Context, b []float64, cells []int32, pick Pick, use Use) error {
	return s.SweepBelow(ctx, b, cells, func(int) float64 { return 1 }, pick, use)
}

// SweepBelow is Sweep for a caller that has no use for a bound above the ceiling
// of the cell at place k. Such a bound may be given as 1, which saves work.
func (s *Sweeper) SweepBelow(ctx context.Context, b []float64, cells []int32, ceiling func(k int) float64, pick Pick, use Use) error {
	if len(cells) == 0 {
		return ctx.Err()
	}
	unrolled := s.unroll(b)
	var spent atomic.Int64
	chunk := min(max(len(cells)/work.Workers()+1, 64), s.size/2)
	err := work.For(ctx, len(cells), chunk, func(worker, lo, hi int) error {
		if s.batches[worker] == nil {
			s.batches[worker] = s.newBatch(min(s.size+s.grid.ControlCells, s.grid.Pairs()))
		}
		batch := s.batches[worker]
		for k := lo; k < hi && ctx.Err() == nil; {
			for ; k < hi && len(batch.choices) < s.size; k++ {
				batch.add(cells, k, pick)
			}
			spent.Add(batch.flush(b, unrolled, ceiling, use))
		}
		return nil
	})
	s.Work += spent.Load() + cellWork*int64(len(cells))
	return err
}
