// Package grid numbers the cells and pairs of a problem.
//
// Cells are numbered with the last axis varying fastest. The pair of state
// cell i and control cell l is number i*ControlCells + l.
package grid

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/problem"
)

// onEdge is how near, in cells, a face of an avoid box must be to a cell edge
// to lie on it.
const onEdge = 1e-9

// A Grid is the partition of the states and controls.
type Grid struct {
	Inputs   []artifact.Axis // States, then Controls
	States   []artifact.Axis
	Controls []artifact.Axis

	Cells        int // state cells, avoided ones included
	ControlCells int

	Avoided []bool // by state cell
	Initial []int  // the cells that the runtime can pick for an initial state
}

// New returns the grid of a problem whose axes all have their cells.
func New(p *problem.Problem) *Grid {
	g := &Grid{Inputs: p.Inputs()}
	g.States, g.Controls = g.Inputs[:len(p.States)], g.Inputs[len(p.States):]
	g.Cells, g.ControlCells = Count(g.States), Count(g.Controls)
	g.Avoided = make([]bool, g.Cells)
	for _, box := range p.Avoid {
		g.visit(box, avoided, func(cell int) { g.Avoided[cell] = true })
	}
	if p.Initial != nil {
		g.visit(p.Initial, picked, func(cell int) { g.Initial = append(g.Initial, cell) })
	}
	return g
}

// Pairs returns the number of pairs, those of avoided cells included.
func (g *Grid) Pairs() int { return g.Cells * g.ControlCells }

// OnEdge reports whether the state cell at a position touches an end of a range.
func (g *Grid) OnEdge(position []int) bool {
	for d := range g.States {
		if a := &g.States[d]; !a.Periodic && (position[d] == 0 || position[d] == a.Cells-1) {
			return true
		}
	}
	return false
}

// visit calls f, in ascending order, for each cell that the box selects on
// every axis.
func (g *Grid) visit(box problem.Box, selects func(artifact.Axis, problem.Interval) []int, f func(cell int)) {
	along := make([][]int, len(g.States))
	for d, a := range g.States {
		along[d] = selects(a, box[d])
	}
	var walk func(d, cell int)
	walk = func(d, cell int) {
		if d == len(along) {
			f(cell)
			return
		}
		for _, k := range along[d] {
			walk(d+1, cell*g.States[d].Cells+k)
		}
	}
	walk(0, 0)
}

// avoided returns the cells that an open interval overlaps. One so thin that it
// lies all on an edge still takes the cells that its points are put in.
func avoided(a artifact.Axis, in problem.Interval) []int {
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

// Count returns the number of cells that the axes span together.
func Count(axes []artifact.Axis) int {
	n := 1
	for _, a := range axes {
		n *= a.Cells
	}
	return n
}

// Split writes a cell's position along each axis to index.
func Split(axes []artifact.Axis, cell int, index []int) {
	for d := len(axes) - 1; d >= 0; d-- {
		cell, index[d] = cell/axes[d].Cells, cell%axes[d].Cells
	}
}

// Width returns the width of a cell of a continuous axis.
func Width(a artifact.Axis) float64 { return (a.Max - a.Min) / float64(a.Cells) }

// Pad bounds how far a value can lie outside the cell that the runtime picks
// for it, with room for the rounding of the edges themselves.
func Pad(a artifact.Axis) float64 {
	return 1e-9*Width(a) + 0x1p-48*max(math.Abs(a.Min), math.Abs(a.Max))
}

// Span returns cell k, closed and padded but within the axis's range. An image
// box must hold over all of it.
func Span(a artifact.Axis, k int) (lo, hi float64) {
	lo, hi = a.Bounds(k)
	if a.Values != nil {
		return lo, hi
	}
	return max(lo-Pad(a), a.Min), min(hi+Pad(a), a.Max)
}

// Describe gives a cell in words, such as "x in [0.1, 0.2], mode = 1".
func Describe(axes []artifact.Axis, cell int) string {
	index := make([]int, len(axes))
	Split(axes, cell, index)
	parts := make([]string, len(axes))
	for d, a := range axes {
		if lo, hi := a.Bounds(index[d]); a.Values != nil {
			parts[d] = fmt.Sprintf("%s = %v", a.Name, lo)
		} else {
			parts[d] = fmt.Sprintf("%s in [%.6g, %.6g]", a.Name, lo, hi)
		}
	}
	return strings.Join(parts, ", ")
}
