package describe

import (
	"fmt"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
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
		words := Limit{Range: fmt.Sprintf("%.6g to %.6g", l.Lo, l.Hi), Margins: margins(below, above)}
		switch l.Kind {
		case artifact.StateLimit:
			s := a.States[l.Axis]
			if words.Name = s.Name; l.Lo > s.Min || l.Hi < s.Max {
				words.Range += " (an infinite end is replaced by a distant one)"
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

func margins(below, above float64) string {
	if numfmt.Round(below, 3) == numfmt.Round(above, 3) {
		return fmt.Sprintf("%.3g at each end", below)
	}
	return fmt.Sprintf("%.3g at the low end, %.3g at the high", below, above)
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
// rest, and reports whether that is more than one value. A range under a millionth
// of the state's usual one is what rounding leaves of a point, such as a speed of 0.
func Holdable(a *artifact.Artifact, state int) (text string, wide bool) {
	usual, held := a.Plans.Figures.Usual[state], a.Plans.Figures.Holdable[state]
	dust := max(1e-6*(usual[1]-usual[0]), 1e-300)
	if width := held[1] - held[0]; width > dust {
		return numfmt.ToPlace(held[0], width/1000) + " to " + numfmt.ToPlace(held[1], width/1000), true
	}
	return numfmt.ToPlace(held[0], 100*dust), false
}
