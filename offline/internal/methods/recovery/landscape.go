package recovery

import (
	"context"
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

func newLandscape(ctx context.Context, g *grid.Grid, s *barrier.Solution) (*landscape, error) {
	heights := make([]float32, g.Cells)
	for cell := range heights {
		if heights[cell] = infinity; s.Certified(cell) {
			heights[cell] = -infinity
		}
	}
	if err := transform(ctx, g.States, field{squared: heights}); err != nil {
		return nil, err
	}
	deepest := -float32(len(g.States)) // no squared depth reaches it, unless there is no way out at all
	for cell, squared := range heights {
		switch {
		case squared > 0:
			heights[cell] = float32(math.Sqrt(float64(squared)))
		case squared > deepest:
			heights[cell] = -float32(math.Sqrt(float64(-squared)))
		default:
			heights[cell] = -float32(math.Sqrt(float64(-deepest)))
		}
	}
	strides := make([]int, len(g.States))
	for d := range strides {
		strides[d] = grid.Count(g.States[d+1:])
	}
	return &landscape{g, strides, heights}, nil
}

// A place is what one coordinate of a point adds to finding its height.
type place struct {
	cell, neighbour int32   // to the nearest cell's number, and from that to the next nearest's
	offset          float64 // from the nearest cell's centre, in cells
	beyond          float64 // the squared distance beyond an unsafe end
}

// place returns that of a coordinate given in cells.
func (l *landscape) place(d int, x float64) (p place) {
	a := &l.grid.States[d]
	n := a.Cells
	switch top := float64(n) - 0.5; {
	case a.Periodic:
		x = math.Mod(x, float64(n))
	case x < 0.5:
		if gap := (x - 0.5) / float64(n); a.Low == artifact.Unsafe {
			p.beyond = gap * gap
		}
		x = 0.5
	case x > top:
		if gap := (x - top) / float64(n); a.High == artifact.Unsafe {
			p.beyond = gap * gap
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
	p.cell, p.neighbour, p.offset = int32(k*l.strides[d]), int32((next-k)*l.strides[d]), offset
	return p
}

// at returns the height at a point: that of the nearest cell, sloped towards its
// neighbours, plus the distance beyond unsafe ends. The slope tells apart
// controls whose images lie less than a cell apart.
func (l *landscape) at(point []place) float64 {
	cell, beyond := int32(0), 0.0
	for d := range point {
		cell, beyond = cell+point[d].cell, beyond+point[d].beyond
	}
	base := float64(l.heights[cell])
	height := base + math.Sqrt(beyond)
	for d := range point {
		height += float64(point[d].offset * (float64(l.heights[cell+point[d].neighbour]) - base))
	}
	return height
}
