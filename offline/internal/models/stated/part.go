package stated

import (
	"fmt"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
)

// A position is a cell along each input.
type position [formula.MaxVariables]int

// A subgrid is the cells of some of the inputs, the last varying fastest.
type subgrid struct {
	depends []int
	entries int
	spans   [][]interval.Interval // by input and cell
}

func newSubgrid(inputs formula.Set, spans [][]interval.Interval) subgrid {
	g := subgrid{depends: inputs.List(), entries: 1, spans: spans}
	for _, d := range g.depends {
		g.entries *= len(spans[d])
	}
	return g
}

// locate sets the subgrid's inputs to the cells of an entry.
func (g *subgrid) locate(entry int, at *position) {
	for k := len(g.depends) - 1; k >= 0; k-- {
		d := g.depends[k]
		entry, at[d] = entry/len(g.spans[d]), entry%len(g.spans[d])
	}
}

// entry is the inverse of locate.
func (g *subgrid) entry(at *position) int {
	entry := 0
	for _, d := range g.depends {
		entry = entry*len(g.spans[d]) + at[d]
	}
	return entry
}

func (g *subgrid) checkEntries(first int, lo, hi []float64) error {
	if first < 0 || len(lo) != len(hi) || len(lo) > g.entries-first {
		return fmt.Errorf("entries %d to %d are not all in a table of %d", first, first+len(lo)-1, g.entries)
	}
	return nil
}

// A part is a formula over the cells of a subgrid.
type part struct {
	subgrid
	encloser  *formula.Encloser
	scenarios scenarios
	stored    []interval.Interval // by entry; nil if they are computed on demand
}

func (m *Model) newPart(f *formula.Formula) *part {
	return &part{
		subgrid:  newSubgrid(f.Variables()&^m.disturbances, m.spans),
		encloser: f.Encloser(), scenarios: m.newScenarios(f.Variables()),
	}
}

// store computes every enclosure once and for all.
func (p *part) store() {
	stored := make([]interval.Interval, p.entries)
	var at position
	for entry := range stored {
		p.locate(entry, &at)
		stored[entry] = p.enclose(&at)
	}
	p.stored = stored
}

func (p *part) enclose(at *position) interval.Interval {
	if p.stored != nil {
		return p.stored[p.entry(at)]
	}
	var box formula.Box
	for _, d := range p.depends {
		box[d] = p.spans[d][at[d]]
	}
	return p.over(&box)
}

// over encloses the formula over a box of states and controls, whatever the
// disturbances are. If that is undefined, it leaves those at fault in the box.
func (p *part) over(box *formula.Box) (y interval.Interval) {
	for k := range p.scenarios.ranges {
		p.scenarios.set(k, box)
		switch next := p.encloser.Enclose(box); {
		case !next.Defined():
			return next
		case k == 0:
			y = next
		default:
			y = interval.Hull(y, next)
		}
	}
	return y
}
