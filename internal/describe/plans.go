package describe

import (
	"fmt"
	"math"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
)

// A Limit is one of a predictive shield's limits, in words.
type Limit struct {
	Name, Range string
	Margins     string // how far inside its ends a plan rests at least
}

// Limits returns the limits of a predictive shield.
func Limits(a *artifact.Artifact) []Limit {
	var all []Limit
	for i, l := range a.Plans.Limits {
		below, above := a.Plans.Gains[0].Below[i], a.Plans.Gains[0].Above[i]
		for _, g := range a.Plans.Gains {
			below, above = min(below, g.Below[i]), min(above, g.Above[i])
		}
		words := Limit{Range: fmt.Sprintf("%.6g to %.6g", l.Lo, l.Hi), Margins: fmt.Sprintf("%.3g at the low end, %.3g at the high", below, above)}
		switch l.Kind {
		case artifact.StateLimit:
			s := a.States[l.Axis]
			if words.Name = s.Name; l.Lo > s.Min || l.Hi < s.Max {
				words.Range += " (a far end stands in for an infinite one)"
			}
		case artifact.ControlLimit:
			words.Name = a.Controls[l.Axis].Name
		case artifact.ChangeLimit:
			words.Name = "change in " + a.Controls[l.Axis].Name
		case artifact.CalmLimit:
			words.Name, words.Margins = "change in "+a.Controls[l.Axis].Name, "none"
			words.Range = fmt.Sprintf("at most %.4g a step, for the plans with the narrowest margins", l.Hi)
		case artifact.CalmPastLimit:
			continue // the same limit, on the history
		case artifact.HalfSpaceLimit:
			words.Name, words.Range = weightedSum(a.States, l.Normal), fmt.Sprintf("at most %.6g", l.Hi)
			words.Margins = fmt.Sprintf("%.3g", above)
		}
		all = append(all, words)
	}
	return all
}

func weightedSum(states []artifact.Axis, weights []float64) string {
	var terms []string
	for d, w := range weights {
		if w != 0 {
			terms = append(terms, fmt.Sprintf("%.4g %s", w, states[d].Name))
		}
	}
	return strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
}

// Holdable gives the range in which a predictive shield can keep a state at
// rest, and reports whether that is more than one value.
func Holdable(a *artifact.Artifact, state int) (text string, wide bool) {
	usual, held := a.Plans.Figures.Usual[state], a.Plans.Figures.Holdable[state]
	dust := 1e-9 * (usual[1] - usual[0]) // what rounding leaves of a speed at rest
	for i, x := range held {
		if math.Abs(x) < dust {
			held[i] = 0
		}
	}
	if held[1]-held[0] <= dust {
		return fmt.Sprintf("%.4g", held[0]), false
	}
	return fmt.Sprintf("%.4g to %.4g", held[0], held[1]), true
}
