// Package recovery chooses the controls that lead back to the certified cells.
//
// Where the barrier is near 1 every control meets its inequality, full throttle
// towards the wall included. Recovery controls are those, among the kept ones,
// whose image lies nearest the certified cells or deepest within them. Where
// none gets any nearer, they lead by the shortest way to a cell where one does.
// Being kept, they are covered by the certificate however they are chosen.
package recovery

import (
	"context"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A Plan holds the recovery controls of the cells that need them: those that
// are uncertified, at an unsafe end, or nearest to an avoided cell. With a
// sensor error an avoided cell has its own, as the true state may be safe.
type Plan struct {
	Controls *barrier.Pairs
	Nearest  []int32 // by cell: the nearest safe cell; nil when none is avoided
}

// tie is the difference within which two heights are equal.
const tie = 1e-9

// New returns the plan for a solution.
func New(ctx context.Context, task barrier.Task, table *expectation.Table, s *barrier.Solution) (*Plan, error) {
	g, menu := task.Grid, task.Menu()
	plan := &Plan{Controls: s.Kept.Empty()}
	borders, err := plan.findNearest(ctx, g)
	if err != nil {
		return nil, err
	}
	land, err := newLandscape(ctx, g, s)
	if err != nil {
		return nil, err
	}
	const chunk = 1 << 12
	centres, creeping := newCentres(task), creepingChoices(task)
	stalls := make([][]stall, (g.Cells+chunk-1)/chunk)
	rankers := make([]*ranker, work.Workers())
	err = work.For(ctx, g.Cells, chunk, func(worker, lo, hi int) error {
		if rankers[worker] == nil {
			rankers[worker] = newRanker(table, land, centres)
		}
		r, walker, nearest := rankers[worker], g.WalkFrom(lo), make([]int, len(g.States))
		var choices []int32
		for cell := lo; cell < hi; cell++ {
			if cell > lo {
				walker.Next()
			}
			if borders == nil { // the cells that are certified and inside need nothing
				inside := land.heights[cell:min(cell+walker.Inside(), hi-1)]
				deep := 0
				for deep < len(inside) && inside[deep] < 0 {
					deep++
				}
				cell += deep
				walker.Skip(deep)
			}
			position, certified := walker.Position, land.heights[cell] < 0
			switch {
			case g.Avoided[cell] && s.Readings != nil:
				position = nearest
				grid.Split(g.States, int(plan.Nearest[cell]), position)
			case g.Avoided[cell] || certified && !walker.AtUnsafeEnd && (borders == nil || !borders[cell]):
				continue
			}
			choices = candidates(s.Kept.AppendControls(choices[:0], cell), menu, cell, creeping)
			heights, err := r.rank(position, choices, certified)
			if err != nil {
				return err
			}
			stalls[lo/chunk] = plan.keepLowest(r, cell, position, choices, heights, stalls[lo/chunk])
		}
		return nil
	})
	plan.leaveStalls(slices.Concat(stalls...))
	return plan, err
}

// keepLowest gives a cell the lowest of the choices just ranked, and appends those that stall.
func (p *Plan) keepLowest(r *ranker, cell int, position []int, choices []int32, heights []float64, stalls []stall) []stall {
	lowest, g := math.Inf(1), r.land.grid
	for _, height := range heights {
		if height < lowest {
			lowest = height
		}
	}
	stalled := !g.Avoided[cell] && math.Abs(lowest-float64(r.land.heights[cell])) <= tie
	for k, choice := range choices {
		if heights[k] > lowest+tie {
			continue
		}
		if p.Controls.Add(cell, int(choice)); stalled {
			stalls = append(stalls, stall{int32(cell), choice, headedFor(g, position, r.centreOf(k))})
		}
	}
	return stalls
}

// candidates narrows a cell's kept choices to those that the runtime can always
// make, and to those that do not creep if there are any.
func candidates(kept []int32, menu *barrier.Menu, cell int, creeping map[int32]bool) []int32 {
	if len(creeping) > 0 && slices.ContainsFunc(kept, func(choice int32) bool { return !creeping[choice] }) {
		return slices.DeleteFunc(kept, func(choice int32) bool { return creeping[choice] })
	}
	if !menu.Slewed() {
		return kept
	}
	return slices.DeleteFunc(kept, func(choice int32) bool { return !menu.IsDependable(cell, choice) })
}

// creepingChoices returns, for a machine that can stand still, the choices with
// a control cell that ends its range at 0. They promise some progress, but in
// recovery the runtime outputs a range's end, and so would make none.
func creepingChoices(task barrier.Task) map[int32]bool {
	creeping := map[int32]bool{}
	if !slices.ContainsFunc(task.Others, func(f action.Family) bool { return f.Zeroed != 0 }) {
		return creeping
	}
	position, choice := make([]int, len(task.Grid.Controls)), int32(0)
	for _, f := range task.Families() {
		for control := range f.Grid.ControlCells {
			grid.Split(f.Grid.Controls, control, position)
			for d, a := range f.Grid.Controls {
				if lo, hi := a.Bounds(position[d]); a.Values == nil && a.Cells > 1 && (lo == 0 && a.Min == 0 || hi == 0 && a.Max == 0) {
					creeping[choice] = true
				}
			}
			choice++
		}
	}
	return creeping
}

// findNearest sets Nearest, and marks the cells that occur in it for an
// avoided cell.
func (p *Plan) findNearest(ctx context.Context, g *grid.Grid) ([]bool, error) {
	if !slices.Contains(g.Avoided, true) {
		return nil, nil
	}
	f := field{make([]float32, g.Cells), make([]int32, g.Cells)}
	for cell, avoided := range g.Avoided {
		if f.nearest[cell] = int32(cell); avoided {
			f.squared[cell] = infinity
		}
	}
	if err := transform(ctx, g.States, f); err != nil {
		return nil, err
	}
	p.Nearest = f.nearest
	borders := make([]bool, g.Cells)
	for cell, avoided := range g.Avoided {
		if avoided {
			borders[p.Nearest[cell]] = true
		}
	}
	return borders, nil
}
