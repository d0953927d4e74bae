package grid

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/problem"
)

// onEdge is how near, in cells, a face of an avoid box must be to a cell edge
// to lie on it.
const onEdge = 1e-9

// visit calls f, in ascending order, for each cell that the box selects on
// every axis.
func (g *Grid) visit(box problem.Box, selects func(artifact.Axis, problem.Interval) []int, f func(cell int)) {
	along := make([][]int, len(g.States))
	for d, a := range g.States {
		along[d] = selects(a, box[d])
	}
	g.walk(along, 0, f)
}

// walk calls f for each choice of a cell along the last len(along) axes. The
// choice along those before them has the number prefix.
func (g *Grid) walk(along [][]int, prefix int, f func(cell int)) {
	if len(along) == 0 {
		f(prefix)
		return
	}
	for _, k := range along[0] {
		g.walk(along[1:], prefix*g.States[len(g.States)-len(along)].Cells+k, f)
	}
}

// avoided returns the cells that an open interval overlaps. One so thin that it
// lies all on an edge still takes the cells that its points are put in. On a
// discrete axis the interval is closed.
func avoided(a artifact.Axis, in problem.Interval) []int {
	if a.Values != nil {
		return valuesIn(a, in)
	}
	parts := unroll(a, in)
	cells := cellsWhere(a, func(k int) bool {
		return slices.ContainsFunc(parts, func(part problem.Interval) bool {
			lo, hi := (part.Lo-a.Min)/Width(a), (part.Hi-a.Min)/Width(a)
			return lo < float64(k+1)-onEdge && hi > float64(k)+onEdge
		})
	})
	if cells == nil && (a.Periodic || in.Lo < a.Max && in.Hi > a.Min) {
		return picked(a, in)
	}
	return cells
}

// picked returns the cells that the runtime picks for the points of a closed
// interval that meets the range. Locate is monotone, so the ends decide.
func picked(a artifact.Axis, in problem.Interval) []int {
	if a.Values != nil {
		return valuesIn(a, in)
	}
	from, to := max(in.Lo, a.Min), min(in.Hi, a.Max)
	if a.Periodic {
		if in.Hi-in.Lo >= a.Max-a.Min-Width(a)/2 {
			return cellsWhere(a, func(int) bool { return true })
		}
		from, to = axes.Wrap(&a, in.Lo), axes.Wrap(&a, in.Hi)
		if from > to && from-to < Width(a)/4 { // a tiny arc, whose ends rounding has swapped
			from, to = to, from
		}
	}
	first, last := a.Locate(from), a.Locate(to)
	onSeam := a.Periodic && (from == a.Min || to == a.Max)
	return cellsWhere(a, func(k int) bool {
		if from > to {
			return first <= k || k <= last
		}
		return first <= k && k <= last || onSeam && (k == 0 || k == a.Cells-1)
	})
}

func cellsWhere(a artifact.Axis, wanted func(k int) bool) (cells []int) {
	for k := range a.Cells {
		if wanted(k) {
			cells = append(cells, k)
		}
	}
	return cells
}

// unroll returns the copies of an interval that can meet the axis's range: the
// interval itself, or on a periodic axis its shifts by whole turns.
func unroll(a artifact.Axis, in problem.Interval) []problem.Interval {
	turn := a.Max - a.Min
	if !a.Periodic {
		return []problem.Interval{in}
	}
	if in.Hi-in.Lo >= turn {
		return []problem.Interval{{Lo: a.Min, Hi: a.Max}}
	}
	shift := turn * math.Floor((in.Lo-a.Min)/turn)
	return []problem.Interval{
		{Lo: in.Lo - shift, Hi: in.Hi - shift},
		{Lo: in.Lo - shift - turn, Hi: in.Hi - shift - turn},
		{Lo: in.Lo - shift + turn, Hi: in.Hi - shift + turn},
	}
}

// valuesIn returns the cells of a discrete axis that a closed interval holds.
func valuesIn(a artifact.Axis, in problem.Interval) []int {
	return cellsWhere(a, func(k int) bool { return in.Lo <= a.Values[k] && a.Values[k] <= in.Hi })
}
