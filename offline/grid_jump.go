package offline

import (
	"context"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/problem"
)

// jumpFindings returns a finding if a shield permits a step that passes over an
// avoided cell, and the problem has not said whether that is allowed.
func jumpFindings(ctx context.Context, p *problem.Problem, s *system, a *artifact.Artifact) ([]artifact.Finding, error) {
	if p.BetweenSteps != nil || p.SafeBetweenSteps() {
		return nil, nil
	}
	g := s.grid
	// The control that acts in a cell was output before the state got there.
	delayed := slices.ContainsFunc(a.Controls, func(c artifact.Control) bool { return c.Slots() > 0 })
	pair, found, err := s.jump(ctx, func(pair int) bool {
		rule := a.Rules[a.Cells[pair/g.ControlCells]]
		return rule.Kind == artifact.Certified && rule.Hold == 0 && (delayed || setHolds(a.Sets[rule.Set], g.Controls, pair%g.ControlCells))
	})
	if !found || err != nil {
		return nil, err
	}
	advice := "set between_steps: true to forbid such steps, or between_steps: false if the path does not matter"
	if p.Method == problem.Paper {
		advice = "use method: region and " + advice
	}
	return []artifact.Finding{{
		Check: "jump",
		Message: fmt.Sprintf("from (%s) the shield permits (%s), whose step passes over a place to avoid",
			grid.Describe(g.States, pair/g.ControlCells), grid.Describe(g.Controls, pair%g.ControlCells)),
		Threat: "the guarantee covers the states at the steps alone, so the machine may go through an obstacle between two steps",
		Advice: advice,
	}}, nil
}

// setHolds reports whether a set holds a control cell.
func setHolds(set artifact.Set, controls []artifact.Axis, control int) bool {
	var position [artifact.MaxControls]int
	grid.Split(controls, control, position[:])
	return slices.ContainsFunc(set, func(box artifact.Box) bool {
		for d := range controls {
			if position[d] < box.First[d] || position[d] > box.Last[d] {
				return false
			}
		}
		return true
	})
}
