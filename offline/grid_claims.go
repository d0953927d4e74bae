package offline

import (
	"context"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/verifying/inequality"
	"github.com/parapet-shield/parapet/offline/problem"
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

// checkCombination rejects a shield that holds controls against its problem's
// wishes, or joins features for which the inequality proves nothing.
func (v *verifier) checkCombination(context.Context) error {
	p, a := v.problem, v.shield
	longest := 1
	for _, rule := range a.Rules {
		longest = max(longest, rule.Hold)
	}
	var (
		holds   = longest > 1
		expires = a.Guarantee.Expires
		memory  = slices.ContainsFunc(a.Controls, func(u artifact.Control) bool { return u.Slots() > 0 })
		sensor  = !inequality.NewSensor(a.States).Exact()
		ends    = slices.Contains(v.grid.Goal, true) ||
			slices.ContainsFunc(a.States, func(x artifact.Axis) bool { return x.Low == artifact.Exit || x.High == artifact.Exit })
	)
	switch {
	case expires != (p.Method == problem.Horizon):
		return falseClaim("a guarantee expires with method horizon, and with no other; this shield's method is %s", a.Method)
	case p.Hold != problem.HoldAuto && longest > max(p.Hold, 1):
		return falseClaim("the shield holds a control for %d steps, and the problem allows %d", longest, max(p.Hold, 1))
	case expires && (holds || sensor):
		return falseClaim("method horizon gives no guarantee with hold or sensor")
	case holds && (memory || sensor): // a reading that seems unsafe ends a hold, whatever the true state is
		return falseClaim("hold gives no guarantee with delay, max_step or sensor")
	case sensor && ends: // the runtime would release a run that only seems to have ended
		return falseClaim("sensor gives no guarantee with a goal or an exit")
	}
	return checkSupport(p, v.opts) // what the compiler refuses, the model may not cover
}

// checkCells checks each cell's kind and level against the safe set and the barrier.
func (v *verifier) checkCells(context.Context) error {
	a, g := v.shield, v.grid
	rows, sensor := inequality.Rows(a), inequality.NewSensor(g.States)
	fail := func(row int, format string, args ...any) error {
		where := v.describeRow(row)
		return &Rejection{Check: "claim", Cell: where, Reason: fmt.Sprintf("the cell (%s) %s", where, fmt.Sprintf(format, args...))}
	}
	cell := -1
	for row, b := range v.cert.Values {
		if cell++; cell == g.Cells {
			cell = 0
		}
		switch kind := a.Rules[rows[row]].Kind; {
		case g.Avoided[cell] && kind != artifact.Avoided:
			return fail(row, "overlaps an avoid box or shape, and the shield counts it as safe")
		case !g.Avoided[cell] && kind == artifact.Avoided:
			return fail(row, "is in the safe set, and the shield counts it as avoided")
		case g.Goal[cell] && kind != artifact.Goal:
			return fail(row, "is in a goal, and the shield does not release a run there")
		case !g.Goal[cell] && kind == artifact.Goal:
			return fail(row, "is not wholly in a goal, and the shield releases a run there")
		case g.Avoided[cell] && b != 1:
			return fail(row, "is avoided, so its barrier value must be 1, not %v", b)
		}
		for _, reading := range sensor.Readings(cell) {
			seen := row - cell + reading
			switch rule := &a.Rules[rows[seen]]; {
			case rule.Kind == artifact.Certified && b > a.Guarantee.Eta:
				return fail(seen, "is marked certified, and %s %v is above eta, %v", whose(seen, row), b, a.Guarantee.Eta)
			case b > a.Levels[rule.Level]:
				return fail(seen, "reports too low a risk: %s %v is above the level %v", whose(seen, row), b, a.Levels[rule.Level])
			}
		}
	}
	rest := restingMemory(a) * g.Cells
	if !slices.Equal(a.Cells, rows[rest:rest+g.Cells]) {
		return falseClaim("the shield's cells are not those of its table at the start of a run")
	}
	for _, cell := range g.Initial {
		for _, reading := range sensor.Readings(cell) {
			if kind := a.Rules[a.Cells[reading]].Kind; kind != artifact.Certified && kind != artifact.Goal {
				return fail(rest+reading, "is initial, and not certified")
			}
		}
	}
	return nil
}

// whose names the barrier value of a row, in a sentence about the row that it is seen in.
func whose(seen, row int) string {
	if seen == row {
		return "its barrier value"
	}
	return "it can be the reading of a state whose barrier value"
}

// restingMemory returns what a shield remembers at the start of a run: the
// fallback, in every slot.
func restingMemory(a *artifact.Artifact) (memory int) {
	for _, u := range a.Controls {
		for range u.Slots() {
			memory = memory*u.Cells + u.Locate(u.Fallback)
		}
	}
	return memory
}

// checkAssumptions checks that the shield states the premises of its image boxes.
func (v *verifier) checkAssumptions(context.Context) error {
	return v.checkPremises(v.system.assumptions)
}
