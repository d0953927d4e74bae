package predictive

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/models/leastsq"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// beyondLogs finds the inputs that can go well beyond their logged values, and the
// disturbances that were logged well beyond their ranges.
func beyondLogs(m *linear.Machine, plans *artifact.Plans) (findings []artifact.Finding) {
	for k, a := range m.Inputs() {
		values, reached, ends := m.Logged(k), [2]float64{a.Min, a.Max}, [2]float64{a.Min, a.Max}
		seen := [2]float64{values[0], values[len(values)-1]}
		if k < len(m.States) {
			reached = reach(m, plans, k)
		}
		slack, furthest := thresholds.UnloggedShare*(seen[1]-seen[0]), math.NaN()
		for side, sign := range [2]float64{-1, 1} {
			if !math.IsInf(ends[side], 0) && sign*(reached[side]-seen[side]) > slack {
				ends[side], furthest = numfmt.Round(seen[side], 3), reached[side]
			}
		}
		if !math.IsNaN(furthest) {
			findings = append(findings, artifact.Finding{
				Check: "coverage", State: a.Name,
				Message: fmt.Sprintf("%s can reach %.3g under the shield, and the logs keep it from %.3g to %.3g", a.Name, furthest, seen[0], seen[1]),
				Threat:  "nothing shows that the machine is linear beyond the logged values",
				Advice:  fmt.Sprintf("record a run that takes %s there, or give it the range [%v, %v] (untried)", a.Name, ends[0], ends[1]),
			})
		} else if k >= len(m.Model.Centre) && (seen[0] < a.Min-slack || seen[1] > a.Max+slack) {
			findings = append(findings, artifact.Finding{
				Check: "coverage", State: a.Name,
				Message: fmt.Sprintf("the logs have %s from %.3g to %.3g, beyond its range", a.Name, seen[0], seen[1]),
				Threat:  "the guarantee holds only while a disturbance keeps to its range",
				Advice:  fmt.Sprintf("give %s the range [%v, %v] (untried)", a.Name, numfmt.Round(min(a.Min, seen[0]), 3), numfmt.Round(max(a.Max, seen[1]), 3)),
			})
		}
	}
	return findings
}

// gentleControls finds the controls that were logged too slowly for the margins to allow
// for a rate limit in their actuators.
func gentleControls(m *linear.Machine) (findings []artifact.Finding) {
	for d, c := range m.Controls {
		if jump := linear.LargestJump(m.Log.Data, len(m.States)+d); !m.CatchesUp(d) {
			findings = append(findings, artifact.Finding{
				Check: "speed", State: c.Name,
				Message: fmt.Sprintf("the logs never move %s by more than %.3g in a step, and the shield can move it by %.3g", c.Name, jump, min(c.Max-c.Min, cmp.Or(c.MaxStep, math.Inf(1)))),
				Threat:  "a lag or a rate limit in the actuator would not have shown",
				Advice:  fmt.Sprintf("record a run in which %s jumps between its extremes, or give it max_step: %v (untried)", c.Name, numfmt.Round(jump, 2)),
			})
		}
	}
	return findings
}

// missingCorners finds two controls that were never logged at some pair of their extremes.
func missingCorners(m *linear.Machine) []artifact.Finding {
	states := len(m.States)
	near := func(control, side int) func(step int) bool {
		values, column := m.Logged(states+control), m.Log.Data.Inputs[states+control]
		ends := [2]float64{values[0], values[len(values)-1]}
		return func(step int) bool {
			return math.Abs(column[step]-ends[side]) <= thresholds.CornerShare*(ends[1]-ends[0])
		}
	}
	for first, a := range m.Controls {
		for second, b := range m.Controls[:first] {
			for corner := range 4 {
				one, other, words := near(first, corner%2), near(second, corner/2), [2]string{"low", "high"}
				if !slices.ContainsFunc(m.Log.Steps, func(step int) bool { return one(step) && other(step) }) {
					return []artifact.Finding{{
						Check:   "coverage",
						Message: fmt.Sprintf("the logs never have %s %s while %s is %s", b.Name, words[corner/2], a.Name, words[corner%2]),
						Threat:  "together the two may do more than the sum of what each does alone",
						Advice:  "record a run in which the controls jump between their extremes at random, each by itself (untried)",
					}}
				}
			}
		}
	}
	return nil
}

// fewLevels finds the controls with a wide gap between their logged values. That is
// how most tests are run, so it is no evidence against the guarantee; but the logs
// are none for it either, within the gap.
func fewLevels(m *linear.Machine) (findings []artifact.Finding) {
	for d, c := range m.Controls {
		if lo, hi := m.LevelGap(d); hi-lo > thresholds.LevelGap*(c.Max-c.Min) {
			findings = append(findings, artifact.Finding{
				Check: "levels", State: c.Name,
				Message: fmt.Sprintf("the logs never have %s between %.3g and %.3g", c.Name, lo, hi),
				Threat:  "nothing shows that its effect is linear there; the shield allows for a mild curve, and the guarantee fails if the curve is stronger",
				Advice:  fmt.Sprintf("record a run with %s at levels in between, or list its logged values under values in place of its range (untried)", c.Name),
			})
		}
	}
	return findings
}

// reach returns how far a state can go under the plans: where they can hold it,
// or where a swinging control takes it, within its margins.
func reach(m *linear.Machine, plans *artifact.Plans, state int) [2]float64 {
	l, held := &m.Limits[state], plans.Figures.Holdable[state]
	var swing float64
	for _, p := range m.Log.Probes {
		var sum float64
		for _, swings := range p.Swing {
			sum += swings[state] * math.Pi / 4
		}
		swing = max(swing, sum)
	}
	below, above := math.Inf(1), math.Inf(1)
	for _, g := range plans.Gains {
		below, above = min(below, g.Below[state]), min(above, g.Above[state])
	}
	middle := held[0]/2 + held[1]/2
	return [2]float64{min(held[0], max(middle-swing, l.Lo+below)), max(held[1], min(middle+swing, l.Hi-above))}
}

// tooSlow finds the states that a permitted control can move far faster than any
// logged one did.
func tooSlow(m *linear.Machine) (findings []artifact.Finding) {
	data := m.Log.Data
	earlier := leastsq.Runs(data.Len(), func(step int) bool { return data.Origins[step].Follows })
	for d, s := range m.States {
		var worst struct{ ratio, permitted, logged, steps float64 }
		for _, p := range m.Log.Probes {
			var permitted, logged float64
			for _, swings := range p.Swing {
				permitted = max(permitted, swings[d]*math.Pi/2)
			}
			steps := int(math.Round(math.Pi / p.Frequency))
			for step, before := range earlier {
				logged = max(logged, math.Abs(data.Next[d][step]-data.Inputs[d][step-min(before, steps-1)]))
			}
			if permitted > thresholds.LargeSwing*m.Limits[d].Width() && permitted > worst.ratio*logged {
				worst.ratio, worst.permitted, worst.logged, worst.steps = permitted/logged, permitted, logged, float64(steps)
			}
		}
		if worst.ratio > thresholds.UnloggedSpeed {
			findings = append(findings, artifact.Finding{
				Check: "speed", State: s.Name,
				Message: fmt.Sprintf("the controls can move %s by %.3g in %s, and in the logs it moves by at most %.3g",
					s.Name, worst.permitted, numfmt.Plural(int(worst.steps), "step"), worst.logged),
				Threat: "the machine may respond differently at speeds that were never logged",
				Advice: "record a run in which each control is held at its extremes, or narrow the controls' ranges (untried)",
			})
		}
	}
	return findings
}
