// Package describe puts what a shield holds into plain words, for the terminal
// and for the report alike.
package describe

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

// Axis gives an axis's range and cells, or its values, and then its ends and sensor.
func Axis(a artifact.Axis) string {
	text := strings.NewReplacer("+Inf", "inf", "-Inf", "-inf").Replace(fmt.Sprintf("[%v, %v]", a.Min, a.Max)) // as in a problem
	switch {
	case a.Values != nil:
		text = values(a.Values)
	case a.Cells > 0:
		text += fmt.Sprintf(" in %d cells", a.Cells)
	}
	if a.Periodic {
		text += ", periodic"
	}
	for i, end := range [...]artifact.End{a.Low, a.High} {
		switch which := [...]string{"low", "high"}[i]; end {
		case artifact.Stop:
			text += ", stops at its " + which + " end"
		case artifact.Exit:
			text += ", may leave by its " + which + " end"
		case artifact.Unsafe:
		}
	}
	if a.Sensor > 0 {
		text += fmt.Sprintf(", read to within %v", a.Sensor)
	}
	return text
}

// values lists a few values, or many that are not evenly spaced.
func values(all []float64) string {
	const few = 8
	n := len(all)
	step := (all[n-1] - all[0]) / float64(max(n-1, 1))
	even := n > few
	for k, v := range all {
		off := v - (all[0] + float64(k)*step)
		even = even && -1e-9*step <= off && off <= 1e-9*step
	}
	if even {
		return fmt.Sprintf("values %v to %v in steps of %.12g", all[0], all[n-1], step)
	}
	return "values " + strings.ReplaceAll(fmt.Sprint(all), " ", ", ")
}

// Control adds a control's weight, fallback and actuator to [Axis].
func Control(c artifact.Control) string {
	text := fmt.Sprintf("%s, weight %v, fallback %v", Axis(c.Axis), c.Weight, c.Fallback)
	if c.Delay > 0 {
		text += ", acts " + numfmt.Plural(c.Delay, "step") + " late"
	}
	if c.MaxStep > 0 {
		text += fmt.Sprintf(", changes by at most %v a step", c.MaxStep)
	}
	return text
}

// Start says where the guarantee begins. It follows the words "a run that starts".
func Start(a *artifact.Artifact) string {
	if a.Plans != nil {
		return "where the shield certifies it"
	}
	return "in a certified cell"
}

// Certain reports whether the guarantee is that no run ever leaves the safe set.
func Certain(g artifact.Guarantee) bool { return g.Risk == 0 && !g.Expires }

// Confidence says how far a learned model can be trusted. nominal is whether that
// figure rests on estimates.
func Confidence(confidence float64, nominal bool) string {
	text := fmt.Sprintf("%.12g%% that the learned model is as accurate as assumed", 100*confidence)
	if nominal {
		text += "; that is an estimate from the same logs, and may be too high"
	}
	return text
}

// Nominal reports whether any assumption was estimated from the logs.
func Nominal(a *artifact.Artifact) bool {
	return slices.ContainsFunc(a.Assumptions, func(as artifact.Assumption) bool { return as.Estimated })
}

// Undermining counts the findings that put the guarantee in doubt.
func Undermining(findings []artifact.Finding) (n int) {
	for _, f := range findings {
		if f.Undermines {
			n++
		}
	}
	return n
}

// Volume says what the permitted volume is a share of.
const Volume = "of the controls, on average over the safe set"

// Premises returns, as sentences, what the guarantee assumes beside the
// artifact's Assumptions.
func Premises(a *artifact.Artifact) []string {
	learned := a.Guarantee.Confidence > 0
	fromMisses := a.Plans != nil && a.Plans.Figures.LogPassed >= 0
	var all []string
	switch {
	case fromMisses:
		all = append(all, "The model will predict no worse in future than it did in the logs, whatever controls are applied. No log can prove that.",
			"The limits apply to the readings, which may lag behind what they measure.")
	case slices.ContainsFunc(a.States, func(s artifact.Axis) bool { return s.Sensor > 0 }):
		all = append(all, "The states named below are the whole state, and each reading is within its stated error.")
	default:
		all = append(all, "The states named below are the whole state, and are measured exactly.")
	}

	held := "held for one step"
	if period := a.Guarantee.Period; period > 0 {
		held += fmt.Sprintf(" of %.6g s; the guarantee holds at no other rate", period)
	}
	switch {
	case fromMisses:
		all = append(all, "Each control acts as it did in the logs, and is "+held+".")
	case slices.ContainsFunc(a.Controls, func(c artifact.Control) bool { return c.Delay > 0 }):
		all = append(all, "Each control acts after exactly its stated delay, and is "+held+".")
	default:
		all = append(all, "Each control acts at once, and is "+held+".")
	}

	switch {
	case fromMisses:
	case slices.ContainsFunc(a.Assumptions, isEnvelope):
		all = append(all, "The noise stays within the envelope below. It may be skewed, and may depend on the past and on the other states' noise.")
	default:
		all = append(all, "The noise is independent between steps and between states, and has the law below.")
	}
	if learned && a.Plans == nil {
		all = append(all, "The true dynamics are as smooth as the kernel and the norm bound below say. No log can prove that.")
	}
	if a.NeedsLoop() {
		all = append(all, "The shield has memory: it runs through a Loop, which sees every step of the run.")
	}
	return all
}

func isEnvelope(as artifact.Assumption) bool {
	return as.Name == "noise" && strings.HasPrefix(as.Value, "envelope")
}

// Special counts the cells of a grid that do more than permit controls for one step.
type Special struct {
	Goal, Holding int64
	LongestHold   int // steps
}

// SpecialCells counts a grid's goal cells, and its safe cells that hold a control.
func SpecialCells(a *artifact.Artifact) (s Special) {
	for _, index := range a.Cells {
		switch r := &a.Rules[index]; {
		case r.Kind == artifact.Goal:
			s.Goal++
		case r.Kind != artifact.Avoided && r.Hold > 1:
			s.Holding, s.LongestHold = s.Holding+1, max(s.LongestHold, r.Hold)
		}
	}
	return s
}
