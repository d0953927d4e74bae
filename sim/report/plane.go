package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

// A plane is the slice of the state cells that maps show.
type plane struct {
	states []artifact.Axis
	x, y   int   // the states across and up; they are the same if there is only one
	at     []int // a cell of each state; those of x and y are unused
}

func newPlane(states []artifact.Axis, across [2]int, at []int) (plane, error) {
	p := plane{states: states, x: across[0], y: across[1], at: slices.Clone(at)}
	if across == [2]int{} && !p.line() {
		p.y = 1
	}
	if min(p.x, p.y) < 0 || max(p.x, p.y) >= len(states) || p.x == p.y && !p.line() {
		return p, fmt.Errorf("the plane %v does not name two of the %d states", across, len(states))
	}
	if at == nil {
		for _, s := range states {
			p.at = append(p.at, s.Cells/2)
		}
	}
	if len(p.at) != len(states) {
		return p, fmt.Errorf("the slice %v does not have a cell for each of the %d states", at, len(states))
	}
	for d, k := range p.at {
		if k < 0 || k >= states[d].Cells {
			return p, fmt.Errorf("the slice is at cell %d of %q, which has %d", k, states[d].Name, states[d].Cells)
		}
	}
	return p, nil
}

// line reports whether there is only one state.
func (p plane) line() bool { return len(p.states) == 1 }

// held returns the states that the plane does not run along.
func (p plane) held() []int {
	var held []int
	for d := range p.states {
		if d != p.x && d != p.y {
			held = append(held, d)
		}
	}
	return held
}

// stride returns how far apart neighbours along a state are in the artifact's cells.
func (p plane) stride(state int) int {
	n := 1
	for _, s := range p.states[state+1:] {
		n *= s.Cells
	}
	return n
}

// cell returns the index of the cell in a column and a row, from the bottom left.
func (p plane) cell(column, row int) int {
	index := 0
	for d, s := range p.states {
		k := p.at[d]
		switch d {
		case p.x:
			k = column
		case p.y:
			k = row
		}
		index = index*s.Cells + k
	}
	return index
}

// where names the slice, or is empty if the plane is all there is.
func (p plane) where() string {
	var parts []string
	for _, d := range p.held() {
		s := p.states[d]
		lo, hi := s.Bounds(p.at[d])
		side := fmt.Sprintf("[%s, %s]", coordinate(s, lo), coordinate(s, hi))
		if s.Values != nil {
			side = "{" + coordinate(s, lo) + "}" // as the page's script writes it
		}
		parts = append(parts, label(s.Name)+" in "+side)
	}
	return strings.Join(parts, ", ")
}

// middle returns the state in the middle of the cells at which the slice is held.
func (p plane) middle() []float64 {
	state := make([]float64, len(p.states))
	for d, s := range p.states {
		state[d] = axes.ValueAt(&s, (float64(p.at[d])+0.5)/float64(s.Cells))
	}
	return state
}

// through is where for a shield without cells: it names the point that the plane passes through.
func (p plane) through() string {
	const mostNamed = 4
	var parts []string
	for _, d := range p.held() {
		if s := p.states[d]; len(p.held()) <= mostNamed || p.at[d] != s.Cells/2 {
			parts = append(parts, label(s.Name)+" = "+numfmt.ToPlace(p.middle()[d], (s.Max-s.Min)/100))
		}
	}
	if len(parts) < len(p.held()) {
		parts = append(parts, "other states mid-range")
	}
	return strings.Join(parts, ", ")
}
