package recovery

import (
	"context"
	"errors"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
)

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
