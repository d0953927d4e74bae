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
// are uncertified, on the grid's edge, or nearest to an avoided cell.
type Plan struct {
	Controls *barrier.Pairs
	Nearest  []int32 // by cell: the nearest safe cell; nil when none is avoided
}

// New returns the plan for a solution.
func New(ctx context.Context, g *grid.Grid, table *expectation.Table, s *barrier.Solution) (*Plan, error) {
	plan := &Plan{Controls: barrier.NewPairs(g)}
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
		var controls []int32
		var heights []float64
		for cell := lo; cell < hi; cell++ {
			grid.Split(g.States, cell, position)
			if g.Avoided[cell] || s.Certified(cell) && !g.OnEdge(position) && !borders[int32(cell)] {
				continue
			}
			controls, heights = s.Kept.AppendControls(controls[:0], cell), heights[:0]
			lowest := math.Inf(1)
			for _, l := range controls {
				table.Centre(position, int(l), centre)
				heights = append(heights, land.at(centre))
				lowest = min(lowest, heights[len(heights)-1])
			}
			for k, l := range controls {
				if heights[k] <= lowest+1e-9 {
					plan.Controls.Add(cell, int(l))
				}
			}
		}
		return nil
	})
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
// sloped towards its neighbours, plus the distance beyond the grid. The slope
// tells apart controls whose images lie less than a cell apart.
func (l landscape) at(point []float64) float64 {
	var offsets [artifact.MaxStates]float64
	var neighbours [artifact.MaxStates]int
	cell, stride, beyond := 0, l.grid.Cells, 0.0
	for d := range l.grid.States {
		a := &l.grid.States[d]
		n, x := a.Cells, point[d]
		stride /= n
		if a.Periodic {
			x = math.Mod(x, float64(n))
		} else {
			inside := min(max(x, 0.5), float64(n)-0.5)
			gap := (x - inside) / float64(n)
			x, beyond = inside, beyond+gap*gap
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
