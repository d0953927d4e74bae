// Package recovery chooses the controls that lead back to the certified cells.
//
// Where the barrier is near 1 every control meets its inequality, full throttle
// towards the wall included. Recovery controls are those, among the kept ones,
// whose image lies nearest the certified cells or deepest within them. Being
// kept, they are covered by the certificate however they are chosen.
package recovery

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A Plan holds the recovery controls of the cells that need them: those that
// are uncertified, at an unsafe end, or nearest to an avoided cell. With a
// sensor error an avoided cell has its own, as the true state may be safe.
type Plan struct {
	Controls *barrier.Pairs
	Nearest  []int32 // by cell: the nearest safe cell; nil when none is avoided
}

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
	return plan, work.For(ctx, g.Cells, 1<<12, func(_, lo, hi int) error {
		position, centre := make([]int, len(g.States)), make([]float64, len(g.States))
		var choices []int32
		var heights []float64
		for cell := lo; cell < hi; cell++ {
			grid.Split(g.States, cell, position)
			switch {
			case g.Avoided[cell] && s.Readings != nil:
				grid.Split(g.States, int(plan.Nearest[cell]), position)
			case g.Avoided[cell] || s.Certified(cell) && !AtUnsafeEnd(g, position) && !borders[int32(cell)]:
				continue
			}
			choices, heights = candidates(s.Kept.AppendControls(choices[:0], cell), menu, cell, g.ControlCells), heights[:0]
			lowest := math.Inf(1)
			for _, choice := range choices {
				table.Centre(position, choice, centre)
				heights = append(heights, land.at(centre))
				lowest = min(lowest, heights[len(heights)-1])
			}
			for k, choice := range choices {
				if heights[k] <= lowest+1e-9 {
					plan.Controls.Add(cell, int(choice))
				}
			}
		}
		return nil
	})
}

// candidates narrows a cell's kept choices to those that the runtime can always
// make, and to whole control cells if there are any.
func candidates(kept []int32, menu *barrier.Menu, cell, controlCells int) []int32 {
	if len(kept) > 0 && int(kept[0]) < controlCells {
		return slices.DeleteFunc(kept, func(choice int32) bool { return int(choice) >= controlCells || !menu.IsDependable(cell, choice) })
	}
	return kept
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

// findNearest sets Nearest, and returns the cells that occur in it for an
// avoided cell.
func (p *Plan) findNearest(ctx context.Context, g *grid.Grid) (map[int32]bool, error) {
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
	borders := map[int32]bool{}
	for cell, avoided := range g.Avoided {
		if avoided {
			borders[p.Nearest[cell]] = true
		}
	}
	return borders, nil
}

// A landscape is the distance to the certified cells, and within them minus the
// distance to anywhere else.
type landscape struct {
	grid    *grid.Grid
	heights []float32
}

func newLandscape(ctx context.Context, g *grid.Grid, s *barrier.Solution) (landscape, error) {
	outer := newField(g.Cells, s.Certified)
	inner := newField(g.Cells, func(cell int) bool { return !s.Certified(cell) })
	if err := errors.Join(transform(ctx, g.States, outer, false), transform(ctx, g.States, inner, true)); err != nil {
		return landscape{}, err
	}
	for cell, depth := range inner.squared {
		// No depth reaches the number of axes, unless there is no way out at all.
		depth = min(depth, float32(len(g.States)))
		outer.squared[cell] = float32(math.Sqrt(float64(outer.squared[cell])) - math.Sqrt(float64(depth)))
	}
	return landscape{g, outer.squared}, nil
}

// at returns the height at a point given in cells: that of the nearest cell,
// sloped towards its neighbours, plus the distance beyond unsafe ends. The slope
// tells apart controls whose images lie less than a cell apart.
func (l landscape) at(point []float64) float64 {
	var offsets [artifact.MaxSlots + artifact.MaxStates]float64
	var neighbours [artifact.MaxSlots + artifact.MaxStates]int
	cell, stride, beyond := 0, l.grid.Cells, 0.0
	for d := range l.grid.States {
		a := &l.grid.States[d]
		n, x := a.Cells, point[d]
		stride /= n
		if a.Periodic {
			x = math.Mod(x, float64(n))
		} else {
			inside := min(max(x, 0.5), float64(n)-0.5)
			if gap := (x - inside) / float64(n); gap < 0 && a.Low == artifact.Unsafe || gap > 0 && a.High == artifact.Unsafe {
				beyond += gap * gap
			}
			x = inside
		}
		k := int(x)
		offset, next := x-float64(k)-0.5, k+1
		if offset < 0 {
			offset, next = -offset, k-1+n
		}
		cell, offsets[d], neighbours[d] = cell+k*stride, offset, (next%n-k)*stride
	}
	base := float64(l.heights[cell])
	height := base + math.Sqrt(beyond)
	for d := range l.grid.States {
		height += offsets[d] * (float64(l.heights[cell+neighbours[d]]) - base)
	}
	return height
}
