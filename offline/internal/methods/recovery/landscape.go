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
	strides []int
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
	strides := make([]int, len(g.States))
	for d := range strides {
		strides[d] = grid.Count(g.States[d+1:])
	}
	return landscape{g, strides, outer.squared}, nil
}

// at returns the height at a point given in cells: that of the nearest cell,
// sloped towards its neighbours, plus the distance beyond unsafe ends. The slope
// tells apart controls whose images lie less than a cell apart.
func (l *landscape) at(point []float64) float64 {
	var offsets [artifact.MaxSlots + artifact.MaxStates]float64
	var neighbours [artifact.MaxSlots + artifact.MaxStates]int
	cell, beyond := 0, 0.0
	for d, stride := range l.strides {
		a := &l.grid.States[d]
		n, x := a.Cells, point[d]
		switch top := float64(n) - 0.5; {
		case a.Periodic:
			x = math.Mod(x, float64(n))
		case x < 0.5:
			if gap := (x - 0.5) / float64(n); a.Low == artifact.Unsafe {
				beyond += gap * gap
			}
			x = 0.5
		case x > top:
			if gap := (x - top) / float64(n); a.High == artifact.Unsafe {
				beyond += gap * gap
			}
			x = top
		}
		k := int(x)
		offset, next := x-float64(k)-0.5, k+1
		if offset < 0 {
			offset, next = -offset, k-1
		}
		if next < 0 || next == n {
			next = (next + n) % n
		}
		cell, offsets[d], neighbours[d] = cell+k*stride, offset, (next-k)*stride
	}
	base := float64(l.heights[cell])
	height := base + math.Sqrt(beyond)
	for d := range l.strides {
		height += offsets[d] * (float64(l.heights[cell+neighbours[d]]) - base)
	}
	return height
}
