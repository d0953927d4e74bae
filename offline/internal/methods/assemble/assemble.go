// Package assemble turns a solution into the tables of an artifact.
package assemble

import (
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
func Tables(a *artifact.Artifact, task barrier.Task, s *barrier.Solution, plan *recovery.Plan, uncertified *barrier.Pairs) error {
	g := task.Grid
	a.Levels, a.Cells = levels(s.Eta), make([]uint32, g.Cells)
	sets := setTable{families: task.Families(), index: map[string]int{}}
	rules := map[artifact.Rule]uint32{}
	var last artifact.Rule
	walker := g.WalkFrom(0)
	for cell := 0; cell < g.Cells; cell++ {
		if cell > 0 {
			walker.Next()
		}
		if last.Kind == artifact.Certified && walker.Inside() > 0 {
			alike := countAlike(g, s, cell, walker.Inside())
			for k := range alike {
				a.Cells[cell+k] = a.Cells[cell-1]
			}
			cell += alike
			walker.Skip(alike)
		}
		var rule artifact.Rule
		switch {
		case g.Avoided[cell] && s.Readings != nil:
			rule.Kind, rule.Set = artifact.Avoided, sets.of(plan.Controls, cell)
		case g.Avoided[cell]:
			rule.Kind, rule.Set = artifact.Avoided, sets.of(plan.Controls, int(plan.Nearest[cell]))
		case g.Goal[cell]:
			rule.Kind, rule.Set = artifact.Goal, sets.of(s.Kept, cell)
		case s.Certified(cell):
			rule.Kind, rule.Set = artifact.Certified, sets.of(s.Kept, cell)
		default:
			rule.Kind, rule.Set = artifact.Uncertified, sets.of(uncertified, cell)
		}
		rule.Recovery = rule.Set
		if !g.Avoided[cell] {
			rule.Hold = sets.holds[rule.Set]
			if walker.AtUnsafeEnd {
				rule.Recovery = sets.of(plan.Controls, cell)
			}
		}
		for a.Levels[rule.Level] < s.Level(cell) {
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
	if len(g.States) > len(a.States) { // the grid has slots
		a.Table = a.Cells
		a.Cells = a.RestBlock()
	}
	return nil
}

// countAlike returns how many cells from one on, and at most so many, are certified
// just as the cell before them is.
func countAlike(g *grid.Grid, s *barrier.Solution, first, most int) int {
	level := s.Level(first - 1)
	avoided, goal := g.Avoided[first:][:most], g.Goal[first:][:most]
	for k := range avoided {
		if avoided[k] || goal[k] || s.Level(first+k) != level || !s.Kept.AsBefore(first+k) {
			return k
		}
	}
	return most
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
