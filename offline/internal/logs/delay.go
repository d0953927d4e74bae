package logs

import (
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

// Delayed returns the steps with each control as it acts: the one that was output
// its Delay steps earlier. The first steps of each stretch have none, and are
// dropped. Without a delay it returns t.
func (t *Transitions) Delayed(controls []artifact.Control) (*Transitions, error) {
	longest := 0
	for _, c := range controls {
		longest = max(longest, c.Delay)
	}
	if longest == 0 {
		return t, nil
	}
	d := *t
	d.delayed, d.Origins = true, nil
	d.Inputs, d.Next = make([][]float64, len(t.Inputs)), make([][]float64, len(t.Next))
	lags := make([]int, len(t.Inputs))
	for k, c := range controls {
		lags[len(t.Next)+k] = c.Delay
	}
	before := 0 // steps of the stretch before this one
	for i, origin := range t.Origins {
		if before++; !origin.Follows {
			before = 0
		}
		if before < longest {
			continue
		}
		for input, column := range t.Inputs {
			d.Inputs[input] = append(d.Inputs[input], column[i-lags[input]])
		}
		for state, column := range t.Next {
			d.Next[state] = append(d.Next[state], column[i])
		}
		origin.Follows = before > longest
		d.Origins = append(d.Origins, origin)
	}
	if d.Len() == 0 {
		return nil, fmt.Errorf("a control acts %s late, and no run in the logs has more steps than that; a delay needs consecutive steps, not a table of separate samples", numfmt.Plural(longest, "step"))
	}
	d.Varied = slices.Clone(t.Varied)
	for k := range d.Varied {
		d.Varied[k] = min(d.Varied[k], d.Len())
	}
	d.Notes = append(slices.Clone(t.Notes), fmt.Sprintf("dropped %s at the start of runs, where the delayed control is not logged", numfmt.Plural(t.Len()-d.Len(), "transition")))
	return &d, nil
}
