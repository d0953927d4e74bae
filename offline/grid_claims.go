package offline

import (
	"context"
	"fmt"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// layGrid lays out the grid of the problem, whose axes have the shield's cells.
func (v *verifier) layGrid(context.Context) error {
	if err := v.problem.Validate(); err != nil {
		return falseClaim("the shield's cells do not suit the problem: %v", err)
	}
	v.grid = grid.New(v.problem)
	if len(v.shield.Cells) != v.grid.Cells {
		return falseClaim("the shield has rules for %d cells, and its grid has %d", len(v.shield.Cells), v.grid.Cells)
	}
	return nil
}

// checkCells checks each cell's kind and level against the safe set and the barrier.
func (v *verifier) checkCells(context.Context) error {
	a := v.shield
	fail := func(cell int, format string, args ...any) error {
		where := grid.Describe(v.grid.States, cell)
		return &Rejection{Check: "claim", Cell: where, Reason: fmt.Sprintf("the cell (%s) %s", where, fmt.Sprintf(format, args...))}
	}
	for cell, b := range v.cert.Values {
		switch rule, avoided := a.Rules[a.Cells[cell]], v.grid.Avoided[cell]; {
		case avoided && rule.Kind != artifact.Avoided:
			return fail(cell, "overlaps an avoid box, and the shield counts it as safe")
		case !avoided && rule.Kind == artifact.Avoided:
			return fail(cell, "is in the safe set, and the shield counts it as avoided")
		case avoided && b != 1:
			return fail(cell, "is avoided, so its barrier value must be 1, not %v", b)
		case rule.Kind == artifact.Certified && b > a.Guarantee.Eta:
			return fail(cell, "is marked certified, and its barrier value %v is above eta, %v", b, a.Guarantee.Eta)
		case b > a.Levels[rule.Level]:
			return fail(cell, "has the barrier value %v, above the level %v that the shield reports for it", b, a.Levels[rule.Level])
		}
	}
	for _, cell := range v.grid.Initial {
		if a.Rules[a.Cells[cell]].Kind != artifact.Certified {
			return fail(cell, "is initial, and not certified")
		}
	}
	return nil
}

// checkAssumptions checks that the shield states the premises of its image boxes.
func (v *verifier) checkAssumptions(context.Context) error {
	return v.checkPremises(v.system.assumptions)
}
