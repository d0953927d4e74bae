// Package grid numbers the cells and pairs of a problem.
//
// Cells are numbered with the last axis varying fastest. The pair of state
// cell i and control cell l is number i*ControlCells + l.
package grid

import (
	"fmt"
	"math"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Grid is the partition of the states and controls. Avoided, Goal and Initial
// are about true states: a sensor's error is left to the method.
type Grid struct {
	Layout       axes.Layout
	Inputs       []artifact.Axis // States, then Controls, then Disturbances
	States       []artifact.Axis
	Controls     []artifact.Axis
	Disturbances []artifact.Axis // a range is one cell

	Cells        int // state cells, avoided ones included
	ControlCells int

	Avoided []bool // by state cell: some of it may be unsafe
	Goal    []bool // by state cell: all of it is in a goal, and it is not avoided
	Initial []int  // the cells that the runtime can pick for an initial state
}

// New returns the grid of a valid problem whose states and controls all have
// their cells.
func New(p *problem.Problem) *Grid {
	g := &Grid{Layout: axes.NewLayout(p.Counts()), Inputs: p.Inputs()}
	g.States = axes.Of(g.Layout, axes.State, g.Inputs)
	g.Controls = axes.Of(g.Layout, axes.Control, g.Inputs)
	g.Disturbances = axes.Of(g.Layout, axes.Disturbance, g.Inputs)
	for d, a := range g.Disturbances {
		g.Disturbances[d].Cells = max(len(a.Values), 1)
	}
	g.Cells, g.ControlCells = Count(g.States), Count(g.Controls)
	g.Avoided, g.Goal = make([]bool, g.Cells), make([]bool, g.Cells)
	for _, box := range p.Avoid {
		g.visit(box, avoided, func(cell int) { g.Avoided[cell] = true })
	}
	g.markShapes(p)
	if p.Initial != nil {
		g.visit(p.Initial, picked, func(cell int) { g.Initial = append(g.Initial, cell) })
	}
	return g
}

// Pairs returns the number of pairs, those of avoided cells included.
func (g *Grid) Pairs() int { return g.Cells * g.ControlCells }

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
// for it, with room for the rounding of the edges themselves. On a discrete
// axis, a number that is this near to a value is that value.
func Pad(a artifact.Axis) float64 {
	width := Width(a)
	for k := 1; k < len(a.Values); k++ {
		if gap := a.Values[k] - a.Values[k-1]; k == 1 || gap < width {
			width = gap
		}
	}
	return 1e-9*width + 0x1p-48*max(math.Abs(a.Min), math.Abs(a.Max))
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
