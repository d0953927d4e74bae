package findings

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// An Edit is a change to the problem that may answer a finding.
type Edit struct {
	Name, Words string // in short, and as advice
	Cause       string // of a refusal that the edit lifts
	Problem     *problem.Problem
}

// NeedsMending reports whether a finding is a fault of the log itself, which no
// method can learn around.
func NeedsMending(f artifact.Finding) bool {
	return f.Check == "resets" || f.Check == "constant_column"
}

// SuggestsMemory reports whether a finding looks like a hidden state.
func SuggestsMemory(f artifact.Finding) bool {
	return f.Undermines && (showsHiddenState(f) || f.Check == "autocorrelation")
}

// CauseOfRefusal returns the cause of a refusal that a finding is enough to
// explain, and is empty for any other.
func CauseOfRefusal(f artifact.Finding) string {
	switch {
	case NeedsMending(f):
		return "log"
	case showsHiddenState(f):
		return "hidden_state"
	}
	return ""
}

// Edits returns the edits that may answer the first finding, the likeliest first.
func (r Report) Edits(ctx context.Context) (edits []Edit) {
	e, first := r.evidence, r.Findings[0]
	add := func(cause string, change func(p *problem.Problem) (name, words string)) {
		p := e.problem.WithDefaults()
		if name, words := change(p); name != "" {
			edits = append(edits, Edit{name, words, cause, p})
		}
	}
	switch {
	case first.Check == "resets":
		add("log", e.splitRuns)
	case first.Check == "delay":
		add("hidden_state", r.delayControl)
	case first.Check == "coverage" || first.Check == "unvisited_end":
		add("data", e.narrowRanges)
	case first.Check == "noise_too_small" || first.Check == "noise_too_large" || aboutShape(first):
		add("noise", r.freeNoise)
	}
	if SuggestsMemory(first) {
		edits = append(edits, e.lengthenSteps(ctx)...)
	}
	return edits
}

// splitRuns names the column that seems to number the runs.
func (e evidence) splitRuns(p *problem.Problem) (name, words string) {
	column := e.data.RunColumn()
	if column == "" {
		return "", ""
	}
	p.Data.Run = problem.Column{Name: column}
	return "data.run: " + column, "set data.run: " + column
}

// delayControl states the delay that the first finding shows.
func (r Report) delayControl(p *problem.Problem) (name, words string) {
	state := slices.IndexFunc(r.states, func(s *residuals) bool { return s.name == r.Findings[0].State })
	cause := r.states[state].foretoldBy
	k := cause.input - len(p.States)
	if k < 0 || k >= len(p.Controls) || cause.Lag == 0 {
		return "", ""
	}
	p.Controls[k].Delay += cause.Lag
	name = fmt.Sprintf("delay: %d", p.Controls[k].Delay)
	return name, fmt.Sprintf("give the control %s %s, and run the shield through a Loop", cause.name, name)
}

// narrowRanges cuts every range back to what the logs visit.
func (e evidence) narrowRanges(p *problem.Problem) (name, words string) {
	var ranges []string
	safe := safePoints(p)
	for d, a := range p.Inputs()[:len(p.States)+len(p.Controls)] {
		lo, hi, short := e.visitedRange(d, a, safe)
		if short == nil || a.Values != nil || a.Periodic {
			continue
		}
		ranges = append(ranges, fmt.Sprintf("%s the range [%.6g, %.6g]", a.Name, lo, hi))
		if d < len(p.States) {
			p.States[d].Min, p.States[d].Max = lo, hi
		} else {
			c := &p.Controls[d-len(p.States)]
			if c.Min, c.Max = lo, hi; c.Fallback < lo || c.Fallback > hi {
				c.Fallback = min(max(c.Fallback, lo), hi)
				ranges[len(ranges)-1] += " with a fallback in it"
			}
		}
	}
	if ranges == nil {
		return "", ""
	}
	return "narrower ranges", "give " + strings.Join(ranges, " and ") + ", or log runs that go further"
}

// freeNoise lets the logs speak for the noise that the findings are about.
func (r Report) freeNoise(p *problem.Problem) (name, words string) {
	var steps []string
	for d, s := range p.States {
		concerns := func(f artifact.Finding) bool {
			return (f.State == s.Name || f.State == "") && (aboutShape(f) || strings.HasPrefix(f.Check, "noise_too"))
		}
		if s.Noise != nil && slices.ContainsFunc(r.Findings, concerns) {
			p.States[d].Noise, steps = nil, append(steps, "remove the noise of "+s.Name)
		}
	}
	if p.Learn.Noise == problem.GaussianNoise && slices.ContainsFunc(r.Findings, aboutShape) {
		p.Learn.Noise, steps = problem.AutoNoise, append(steps, "set learn.noise: auto")
	}
	if steps == nil {
		return "", ""
	}
	return "taking the noise from the logs", strings.Join(steps, " and ") + ", so that the noise is taken from the logs"
}

// lengthenSteps makes a step as long as the logs hold their controls, which gives
// a lag time to die away. What a problem states of its steps would then be wrong.
func (e evidence) lengthenSteps(ctx context.Context) []Edit {
	p := e.problem.WithDefaults()
	if p.Stated() || len(p.Learn.States) > 0 || p.Period != 0 || slices.ContainsFunc(p.States, func(s problem.State) bool { return s.Noise != nil }) ||
		slices.ContainsFunc(p.Controls, func(c artifact.Control) bool { return c.Delay > 0 || c.MaxStep > 0 }) {
		return nil
	}
	data, factor := heldStride(ctx, p, e.data)
	if data == nil {
		return nil
	}
	name := fmt.Sprintf("data.stride: %d", data.Stride)
	if p.Data.Stride = data.Stride; data.Stride == 0 {
		name, p.Data.Period = fmt.Sprintf("data.period: %.6g", data.Period), data.Period
	}
	p.Horizon = (p.Horizon + factor - 1) / factor
	words := fmt.Sprintf("set %s and horizon: %d, and run the shield %d times less often", name, p.Horizon, factor)
	return []Edit{{name, words, "hidden_state", p}}
}

// WhatToRecord says what kind of log could answer the first finding, when no edit does.
func (r Report) WhatToRecord() string {
	switch first := r.Findings[0]; {
	case first.Check == "resets":
		return "put each run in a file of its own"
	case SuggestsMemory(first):
		return fmt.Sprintf("record a log with a column for what lies between the controls and %s, such as a speed, a flow or an inner temperature, and make that a state", first.State)
	case first.Check == "coverage" || first.Check == "unvisited_end":
		return "record runs that go all over the ranges, with random controls from end to end"
	}
	return "record a longer log, with columns for what else moves the machine, and make those states or disturbances"
}
