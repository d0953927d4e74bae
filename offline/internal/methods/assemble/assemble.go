// Package assemble turns a solution into the tables of an artifact.
package assemble

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/recovery"
)

// Tables sets the artifact's levels, sets, rules and cells. The controls of an
// uncertified cell are taken from uncertified: its recovery controls or all
// that it keeps.
func Tables(a *artifact.Artifact, g *grid.Grid, s *barrier.Solution, plan *recovery.Plan, uncertified *barrier.Pairs) error {
	a.Levels, a.Cells = levels(s.Eta), make([]uint32, g.Cells)
	sets := setTable{grid: g, index: map[string]int{}}
	rules := map[artifact.Rule]uint32{}
	position := make([]int, len(g.States))
	var last artifact.Rule
	for cell := range g.Cells {
		var rule artifact.Rule
		switch {
		case g.Avoided[cell]:
			rule.Kind, rule.Set = artifact.Avoided, sets.of(plan.Controls, int(plan.Nearest[cell]))
		case s.Certified(cell):
			rule.Kind, rule.Set = artifact.Certified, sets.of(s.Kept, cell)
		default:
			rule.Kind, rule.Set = artifact.Uncertified, sets.of(uncertified, cell)
		}
		rule.Recovery = rule.Set
		if grid.Split(g.States, cell, position); !g.Avoided[cell] && g.OnEdge(position) {
			rule.Recovery = sets.of(plan.Controls, cell)
		}
		for a.Levels[rule.Level] < s.Values[cell] {
			rule.Level++
		}
		if cell > 0 && rule == last {
			a.Cells[cell] = a.Cells[cell-1]
			continue
		}
		if len(sets.sets[rule.Set]) == 0 || len(sets.sets[rule.Recovery]) == 0 {
			return fmt.Errorf("internal error: no control meets the barrier's inequality at %s", grid.Describe(g.States, cell))
		}
		number, ok := rules[rule]
		if !ok {
			number = uint32(len(a.Rules))
			rules[rule], a.Rules = number, append(a.Rules, rule)
		}
		a.Cells[cell], last = number, rule
	}
	a.Sets = sets.sets
	return nil
}

// levels returns the few values that barrier values are rounded up to. More
// would break the runs of equal cells that keep an artifact small.
func levels(eta float64) []float64 {
	levels := slices.Compact([]float64{0, eta / 10, eta})
	for _, level := range []float64{1e-3, 1e-1, 1} {
		if level > eta {
			levels = append(levels, level)
		}
	}
	return levels
}

// A setTable stores each distinct control set once.
type setTable struct {
	grid    *grid.Grid
	sets    []artifact.Set
	index   map[string]int
	lastRow []byte
	last    int
}

// of returns the number of the set of a cell's controls.
func (t *setTable) of(pairs *barrier.Pairs, cell int) int {
	row := pairs.Row(cell)
	if bytes.Equal(row, t.lastRow) {
		return t.last
	}
	number, ok := t.index[string(row)]
	if !ok {
		number = len(t.sets)
		t.index[string(row)] = number
		t.sets = append(t.sets, boxes(t.grid.Controls, 0, func(control int) bool { return pairs.Has(cell, control) }))
	}
	t.lastRow, t.last = row, number
	return number
}

// boxes covers with disjoint boxes the control cells that has accepts, among
// those whose position on the axes before these is numbered prefix. It cuts
// along the first axis, and joins equal boxes of neighbouring slices.
func boxes(axes []artifact.Axis, prefix int, has func(control int) bool) artifact.Set {
	if len(axes) == 0 {
		if has(prefix) {
			return artifact.Set{{}}
		}
		return nil
	}
	var set artifact.Set
	for k := range axes[0].Cells {
		for _, slice := range boxes(axes[1:], prefix*axes[0].Cells+k, has) {
			continues := func(b artifact.Box) bool {
				return b.Last[0] == k-1 && slices.Equal(b.First[1:], slice.First) && slices.Equal(b.Last[1:], slice.Last)
			}
			if at := slices.IndexFunc(set, continues); at >= 0 {
				set[at].Last[0] = k
			} else {
				set = append(set, artifact.Box{First: slices.Concat([]int{k}, slice.First), Last: slices.Concat([]int{k}, slice.Last)})
			}
		}
	}
	return set
}
