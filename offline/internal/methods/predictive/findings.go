package predictive

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Findings tests, in every way that the logs allow, the assumption that the
// misses to come are no worse than those logged. With no plans it makes the tests
// that need none.
func (t *Task) Findings(plans *artifact.Plans) (findings []artifact.Finding) {
	m := t.Machine
	if m.Log == nil {
		return nil
	}
	findings = slices.Concat(curved(m), unexcited(m))
	if plans != nil {
		findings = slices.Concat(findings, unlogged(m, plans), tooSlow(m), t.heldOut(plans))
	}
	for i := range findings {
		findings[i].Undermines = true
	}
	return findings
}

func curved(m *linear.Machine) []artifact.Finding {
	if m.Log.BendShare < thresholds.LargeBend {
		return nil
	}
	return []artifact.Finding{{
		Check:   "curvature",
		Message: fmt.Sprintf("the machine is curved: squares, cubes and products of its states and controls explain %s of what a linear model misses", numfmt.Percent(m.Log.BendShare)),
		Threat:  "held at a limit, the machine may be further from the model than it ever was in the logs",
		Advice:  "narrow the ranges and record within them, or use method: region, which follows curves (untried)",
	}}
}

func unexcited(m *linear.Machine) (findings []artifact.Finding) {
	for d, share := range m.Log.Excitation {
		if name := m.Controls[d].Name; share < thresholds.LeastExcitation {
			findings = append(findings, artifact.Finding{
				Check: "excitation", State: name,
				Message: fmt.Sprintf("in the logs %s follows from the past alone, to within %.2g of its spread", name, share),
				Threat:  "the effect of " + name + " cannot be told from that of the loop which chose it",
				Advice:  fmt.Sprintf("record again with a random signal added to %s (untried)", name),
			})
		}
	}
	return findings
}

// unlogged finds the states that the shield can hold, and the controls that it
// can output, well beyond the logged ones.
func unlogged(m *linear.Machine, plans *artifact.Plans) (findings []artifact.Finding) {
	for k, l := range m.Limits[:len(m.Model.Centre)] {
		logged := slices.Sorted(slices.Values(m.Log.Data.Inputs[k]))
		stray := int(thresholds.StrayShare * float64(len(logged)))
		lo, hi := logged[stray], logged[len(logged)-1-stray]
		reached := [2]float64{l.Lo, l.Hi}
		if k < len(m.States) {
			reached = reach(m, plans, k)
		}
		slack := thresholds.UnloggedShare * (hi - lo)
		low, high := !l.Far[0] && reached[0] < lo-slack, !l.Far[1] && reached[1] > hi+slack
		if !low && !high {
			continue
		}
		within := [2]float64{l.Lo, l.Hi}
		for side, beyond := range [2]bool{low, high} {
			if beyond {
				within[side] = numfmt.Round([2]float64{lo, hi}[side], 3)
			} else if l.Far[side] {
				within[side] = math.Inf(2*side - 1)
			}
		}
		furthest := reached[1]
		if !high {
			furthest = reached[0]
		}
		findings = append(findings, artifact.Finding{
			Check: "coverage", State: l.Name,
			Message: fmt.Sprintf("the shield lets %s reach %.3g, and the logs keep it from %.3g to %.3g", l.Name, furthest, lo, hi),
			Threat:  "a linear model promises anything where there is no data",
			Advice:  fmt.Sprintf("record a run that takes %s there, or give it the range [%v, %v] (untried)", l.Name, within[0], within[1]),
		})
	}
	return findings
}

// reach returns how far a state can go under the plans: where they can hold it,
// or where a swinging control takes it, within its margins.
func reach(m *linear.Machine, plans *artifact.Plans, state int) [2]float64 {
	l, held := &m.Limits[state], plans.Figures.Holdable[state]
	swing := l.Width()
	if m.Log.Probes != nil {
		swing = 0
		for _, p := range m.Log.Probes {
			var sum float64
			for _, swings := range p.Swing {
				sum += swings[state] * math.Pi / 4
			}
			swing = max(swing, sum)
		}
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
	for d, s := range m.States {
		var worst struct{ ratio, permitted, logged, steps float64 }
		for _, p := range m.Log.Probes {
			var permitted, logged float64
			for _, swings := range p.Swing {
				permitted = max(permitted, swings[d]*math.Pi/2)
			}
			steps, depth := int(math.Round(math.Pi/p.Frequency)), 0
			for step, origin := range data.Origins {
				if depth++; !origin.Follows {
					depth = 1
				}
				logged = max(logged, math.Abs(data.Next[d][step]-data.Inputs[d][step+1-min(depth, steps)]))
			}
			if permitted > thresholds.UnloggedShare*m.Limits[d].Width() && permitted > worst.ratio*logged {
				worst.ratio, worst.permitted, worst.logged, worst.steps = permitted/logged, permitted, logged, float64(steps)
			}
		}
		if worst.ratio > thresholds.UnloggedSpeed {
			findings = append(findings, artifact.Finding{
				Check: "speed", State: s.Name,
				Message: fmt.Sprintf("the controls can move %s by %.3g in %s, and in the logs it moves by at most %.3g",
					s.Name, worst.permitted, numfmt.Plural(int(worst.steps), "step"), worst.logged),
				Threat: "the machine may answer differently at speeds that were never logged",
				Advice: "record a run in which each control is held at its extremes, or narrow the controls' ranges (untried)",
			})
		}
	}
	return findings
}

// heldOut takes margins from the first two thirds of the logs, and tries them on the rest.
func (t *Task) heldOut(plans *artifact.Plans) []artifact.Finding {
	e := t.Machine.Log
	split := 2 * len(e.Steps) / 3
	early, late := slices.Clone(e.Residuals), slices.Clone(e.Residuals)
	for d, residuals := range e.Residuals {
		early[d], late[d] = residuals[:split], residuals[split:]
	}
	use := t.marginUse(plans, early, late)
	if floats.Max(use) <= 1 {
		return nil
	}
	origin := e.Data.Origins[e.Steps[split+floats.MaxIdx(use)]]
	return []artifact.Finding{{
		Check: "held-out",
		Message: fmt.Sprintf("margins taken from the first two thirds of the logs are too narrow for the rest, which needs %s times as much at %s",
			numfmt.Bound(floats.Max(use)), e.Data.Place(origin.File, origin.NextLine)),
		Threat: "the shield's margins cover that step, but the next run may bring a worse one",
		Advice: "if the reading there is a glitch, remove its row; otherwise record for longer, until the worst has been seen twice (untried)",
	}}
}

// MarginUse returns, for each step of the evidence, the largest share of a margin
// that the misses up to that step take.
func (t *Task) MarginUse(plans *artifact.Plans) []float64 {
	return t.marginUse(plans, t.Machine.Log.Residuals, t.Machine.Log.Residuals)
}

// marginUse takes the margins from some residuals, and tries them on others.
func (t *Task) marginUse(plans *artifact.Plans, known, residuals [][]float64) []float64 {
	use := make([]float64, len(residuals[0]))
	for _, g := range plans.Gains {
		m := *t.Machine.Under(&g)
		m.Log = new(*m.Log)
		m.Log.Residuals = known
		l := newClosedLoop(&m, mat.NewDense(len(g.Feedback), m.Model.Size(), slices.Concat(g.Feedback...)))
		if l == nil {
			continue
		}
		tracks := l.tracks()
		l.setMargins(tracks, g.Slop, t.chance())
		for _, tr := range tracks {
			tr.walk(residuals, func(age int, values []float64) { tr.score(use, values, tr.margins[0][age], tr.margins[1][age]) })
		}
	}
	return use
}
