package stated

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A block is the cells from first to last, both included, along each input.
type block struct{ first, last position }

// A domain finds where a formula may have no value. It halves the grid and drops
// each block that has an enclosure, so it visits few cells.
type domain struct {
	*part
	grid *grid.Grid
}

// findFault describes a pair, not avoided, at which the formula of p may be
// undefined, and why. Both are empty if there is no such pair.
func findFault(f *formula.Formula, p *part, g *grid.Grid) (place, fault string) {
	var all block
	for d, a := range g.Inputs {
		all.last[d] = a.Cells - 1
	}
	s := domain{p, g}
	b, found := s.search(all)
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
	return place, f.Fault(s.box(&b))
}

// search returns a block of one entry that has no enclosure, if b holds one.
func (s domain) search(b block) (block, bool) {
	if s.encloser.Enclose(s.box(&b)).Defined() || s.avoided(&b, 0, 0) {
		return b, false
	}
	d := s.cut(&b)
	if d < 0 {
		return b, true
	}
	low, high := b, b
	low.last[d] = (b.first[d] + b.last[d]) / 2
	high.first[d] = low.last[d] + 1
	if entry, found := s.search(low); found {
		return entry, true
	}
	return s.search(high)
}

func (s domain) box(b *block) *formula.Box {
	var box formula.Box
	for _, d := range s.depends {
		box[d] = interval.Interval{Lo: s.spans[d][b.first[d]].Lo, Hi: s.spans[d][b.last[d]].Hi}
	}
	return &box
}

// cut picks the input to halve, or -1 for a single entry. Discrete controls go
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

// avoided reports whether all of b's state cells are avoided, given the number
// that the states before d make up.
func (s domain) avoided(b *block, d, cell int) bool {
	cell *= s.grid.States[d].Cells
	if d == len(s.grid.States)-1 {
		return !slices.Contains(s.grid.Avoided[cell+b.first[d]:cell+b.last[d]+1], false)
	}
	for k := b.first[d]; k <= b.last[d]; k++ {
		if !s.avoided(b, d+1, cell+k) {
			return false
		}
	}
	return true
}
