package offline

import (
	"fmt"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/verifying/inequality"
)

// explain puts a failure of the inequality in words.
func (v *verifier) explain(f *inequality.Failure) *Rejection {
	r := &Rejection{Check: "violation", Cell: v.describeRow(f.Row)}
	pair := fmt.Sprintf("in the cell (%s)", r.Cell)
	if f.Control >= 0 {
		var controls []artifact.Axis
		for _, u := range zeroed(v.problem.Controls, f.Action) {
			controls = append(controls, u.Axis)
		}
		r.Control = grid.Describe(controls, f.Control)
		pair += fmt.Sprintf(" the shield can output the control (%s)", r.Control)
		if f.Action.Steps > 1 {
			pair += fmt.Sprintf(" for %d steps", f.Action.Steps)
		}
	}
	var what string
	switch f.Fault {
	case inequality.OutOfReach:
		r.Reason = pair + " max_step keeps the shield from every control that it permits"
		return r
	case inequality.OverHorizon:
		r.Check, what = "undecided", " the risk over the horizon is bounded only by"
	case inequality.Undecided:
		r.Check = "undecided"
		what = fmt.Sprintf(", which is undecided: with its image box split into up to %d parts, the expected barrier value is still bounded only by", inequality.MaxParts)
	case inequality.OnTheWay:
		what = ", which breaks the barrier: the chance that it is unsafe on the way is up to"
	case inequality.InEnvelope:
		what = ", which breaks the barrier: under the worst noise that the envelope allows, the expected barrier value is"
	case inequality.AtPoint:
		var point []string
		for d, x := range f.Point {
			point = append(point, fmt.Sprintf("%s = %.6g", v.grid.States[d].Name, x))
		}
		what = fmt.Sprintf(", which breaks the barrier: at the point (%s) of its image box the expected barrier value is", strings.Join(point, ", "))
	}
	r.Reason = fmt.Sprintf("%s%s %.9g, and the limit is %.9g", pair, what, f.Value, f.Limit)
	return r
}

// describeRow gives a state cell in words, after what the shield remembers there.
func (v *verifier) describeRow(row int) string {
	var axes []artifact.Axis
	for _, u := range v.shield.Controls {
		for age := u.Slots(); age > 0; age-- {
			slot := u.Axis
			slot.Name = fmt.Sprintf("%s[-%d]", u.Name, age)
			axes = append(axes, slot)
		}
	}
	return grid.Describe(append(axes, v.grid.States...), row)
}
