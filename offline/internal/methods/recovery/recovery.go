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

	"github.com/parapet-shield/parapet/artifact"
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
	err = work.For(ctx, g.Cells, chunk, func(_, lo, hi int) error {
		n := len(g.States)
		own, nearest, centre := make([]int, n), make([]int, n), make([]float64, n)
		var choices []int32
		var heights, rounded []float64
		grid.Split(g.States, lo, own)
		for cell := lo; cell < hi; cell, own = cell+1, Advance(g, own) {
			position := own
			switch {
			case g.Avoided[cell] && s.Readings != nil:
				position = nearest
				grid.Split(g.States, int(plan.Nearest[cell]), position)
			case g.Avoided[cell] || s.Certified(cell) && !AtUnsafeEnd(g, position) && (borders == nil || !borders[cell]):
				continue
			}
			choices, heights = candidates(s.Kept.AppendControls(choices[:0], cell), menu, cell, creeping), heights[:0]
			rounded = slices.Grow(rounded[:0], n*len(choices))[:n*len(choices)]
			table.Centres(position, choices, rounded)
			lowest := math.Inf(1)
			for k, choice := range choices {
				point := rounded[k*n:][:n]
				if s.Certified(cell) {
					point = append(centre[:0], point...)
					if err := centres.sharpen(position, choice, point); err != nil {
						return err
					}
				}
				heights = append(heights, land.at(point))
				lowest = min(lowest, heights[k])
			}
			for k, choice := range choices {
				if heights[k] > lowest+tie {
					continue
				}
				plan.Controls.Add(cell, int(choice))
				if !g.Avoided[cell] && math.Abs(lowest-float64(land.heights[cell])) <= tie {
					stalls[lo/chunk] = append(stalls[lo/chunk], stall{int32(cell), choice, headedFor(g, position, rounded[k*n:][:n])})
				}
			}
		}
		return nil
	})
	plan.leaveStalls(slices.Concat(stalls...))
	return plan, err
}

// candidates narrows a cell's kept choices to those that the runtime can always
// make, and to those that do not creep if there are any.
func candidates(kept []int32, menu *barrier.Menu, cell int, creeping map[int32]bool) []int32 {
	if len(creeping) > 0 && slices.ContainsFunc(kept, func(choice int32) bool { return !creeping[choice] }) {
		return slices.DeleteFunc(kept, func(choice int32) bool { return creeping[choice] })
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

// Advance moves a position on to the next cell, and returns it.
func Advance(g *grid.Grid, position []int) []int {
	for d := len(position) - 1; d >= 0; d-- {
		if position[d]++; position[d] < g.States[d].Cells {
			break
		}
		position[d] = 0
	}
	return position
}

// AtUnsafeEnd reports whether the cell at a position is the nearest to some
// states that are outside the safe set.
func AtUnsafeEnd(g *grid.Grid, position []int) bool {
	for d := range g.States {
		a := &g.States[d]
		if !a.Periodic && (position[d] == 0 && a.Low == artifact.Unsafe || position[d] == a.Cells-1 && a.High == artifact.Unsafe) {
			return true
		}
	}
	return false
}

// findNearest sets Nearest, and marks the cells that occur in it for an
// avoided cell.
func (p *Plan) findNearest(ctx context.Context, g *grid.Grid) ([]bool, error) {
	if !slices.Contains(g.Avoided, true) {
		return nil, nil
	}
	f := newField(g.Cells, func(cell int) bool { return !g.Avoided[cell] })
	f.nearest = make([]int32, g.Cells)
	for cell := range f.nearest {
		f.nearest[cell] = int32(cell)
	}
	if err := transform(ctx, g.States, f, false); err != nil {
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
