package inequality

import (
	"context"
	"sync"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A batch has about as many pairs as share a cell of the first axis, since those
// share the most work, but no fewer and no more than these.
const (
	fewestBatchPairs = 1 << 14
	mostBatchPairs   = 1 << 15
)

// A batch is a box of state cells whose numbers are consecutive. So its entries
// in any image table lie together, and are no more than its pairs.
type batch struct {
	index, first, end int
	corner, extent    []int // by state
}

// A partition cuts a grid into batches. Each has one cell on the axes before
// along, up to length cells on that axis, and all cells on the later ones.
type partition struct {
	grid          *grid.Grid
	along, length int
	later         int // the cells that the later axes span
	parts         int // of the axis along
}

func newPartition(g *grid.Grid) partition {
	pairs := min(max(int64(g.Cells/g.States[0].Cells)*int64(g.ControlCells), fewestBatchPairs), mostBatchPairs)
	cells := max(1, min(int(pairs)/g.ControlCells, g.Cells/8)) // even a small grid is to occupy several cores
	p := partition{grid: g, along: len(g.States) - 1, later: 1}
	for ; p.along > 0 && p.later*g.States[p.along].Cells <= cells; p.along-- {
		p.later *= g.States[p.along].Cells
	}
	n := g.States[p.along].Cells
	p.length = min(cells/p.later, n)
	p.parts = (n + p.length - 1) / p.length
	return p
}

// batches returns their number, and cells the most that one has.
func (p partition) batches() int { return grid.Count(p.grid.States[:p.along]) * p.parts }
func (p partition) cells() int   { return p.length * p.later }

func (p partition) batch(index int) *batch {
	states := p.grid.States
	n, from := states[p.along].Cells, index%p.parts*p.length
	b := &batch{index: index, first: (index/p.parts*n + from) * p.later, corner: make([]int, len(states)), extent: make([]int, len(states))}
	grid.Split(states, b.first, b.corner)
	for d, a := range states {
		if b.extent[d] = 1; d > p.along {
			b.extent[d] = a.Cells
		}
	}
	b.extent[p.along] = min(p.length, n-from)
	b.end = b.first + b.extent[p.along]*p.later
	return b
}

// inBatches shares the state cells out among workers, and adds up their tallies.
// Each call of do gets a checker that has moved to a batch.
func (c *Claim) inBatches(ctx context.Context, action Action, model *Model, axes []axis, report func(share float64),
	do func(*checker) (Tally, error),
) (total Tally, err error) {
	var (
		cut     = newPartition(c.Grid)
		workers = make([]*checker, work.Workers())
		mu      sync.Mutex
		done    int
	)
	fillers := make([]filler, len(axes))
	for d := range fillers {
		if fillers[d], err = newFiller(ctx, model, d, cut); err != nil {
			return total, err
		}
	}
	err = work.For(ctx, cut.batches(), 1, func(worker, index, _ int) error {
		if workers[worker] == nil {
			workers[worker] = newChecker(c, action, model, axes, fillers)
		}
		workers[worker].moveTo(cut.batch(index))
		tally, err := do(workers[worker])
		mu.Lock()
		defer mu.Unlock()
		total.add(tally)
		done++
		report(float64(done) / float64(cut.batches()))
		return err
	})
	return total, err
}

// Memory estimates the bytes that Check holds on a grid, whatever the noise.
func Memory(g *grid.Grid) int64 {
	const perPair, perSide, perEntry, perResult = 72, 52, 16, 9
	cut := newPartition(g)
	shared := 8 * int64(g.Cells) // the barrier by place
	for _, a := range g.States[:cut.along] {
		shared += min(int64(g.Cells/a.Cells)*int64(g.ControlCells), int64(mostStored(g))) * perEntry
	}
	bytes := int64(cut.cells()*g.ControlCells) * (perPair + perSide*int64(len(g.States)))
	bytes += 2 * 8 * mostWeights // each list leaves the last one's as garbage
	row := g.States[len(g.States)-1].Cells
	results := int64(g.Cells/row) * int64(row+blockLanes-1)
	for _, a := range g.States[:len(g.States)-1] {
		results /= int64(a.Cells)
		bytes += results * perResult
	}
	return int64(work.Workers())*bytes + shared
}
