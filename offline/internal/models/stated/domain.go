package stated

import (
	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A domain finds where a formula may have no value. It halves the grid and drops
// each block that has an enclosure, so it visits few cells.
type domain struct {
	*part
	grid *grid.Grid
}

// findFault describes a pair, neither avoided nor in a goal, at which the formula of p may be
// undefined, and why. Both are empty if there is no such pair.
func findFault(f *formula.Formula, p *part, g *grid.Grid) (place, fault string) {
	s := domain{p, g}
	b, found := s.search(wholeGrid(g))
	if !found {
		return "", ""
	}
	var axes []artifact.Axis
	for _, d := range p.depends {
		axes = append(axes, g.Inputs[d])
	}
	if place = grid.Describe(axes, p.entry(&b.first)); place == "" {
		place = "any state"
	}
	box := b.box(s.spans)
	p.over(box)
	return place, f.Fault(box)
}

// search returns a block of one entry that has no enclosure, if b holds one.
func (s domain) search(b block) (block, bool) {
	if s.over(b.box(s.spans)).Defined() || b.ended(s.grid, 0, 0) {
		return b, false
	}
	d := s.cut(&b)
	if d < 0 {
		return b, true
	}
	low, high := b.halves(d)
	if entry, found := s.search(low); found {
		return entry, true
	}
	return s.search(high)
}

// cut picks the input to halve, or -1 for a single entry. Discrete ones go
// first, since a formula need have no value between theirs.
func (s domain) cut(b *block) int {
	input, most := -1, 0
	for _, d := range s.depends {
		switch extent := b.last[d] - b.first[d]; {
		case extent > 0 && s.grid.Inputs[d].Values != nil:
			return d
		case extent > most:
			input, most = d, extent
		}
	}
	return input
}
