package linear

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// calmer returns the machine with its controls held to the pace of the logs, or nil
// if the logs move them about as fast as they can go.
//
// A log of slow controls says little of what fast ones do, so the margins for any
// control at all are wide. A plan that keeps to the logged pace, after a history
// that did too, needs far less.
func (m *Machine) calmer() *Machine {
	if m.Model.Memory == 0 {
		return nil
	}
	calm, evidence := *m, *m.Log
	calm.Log, calm.Controls, calm.Limits = &evidence, slices.Clone(m.Controls), slices.Clip(m.Limits)
	for d, c := range m.Controls {
		column := m.Log.Data.Inputs[len(m.States)+d]
		changes := make([]float64, len(m.Log.Steps))
		for place, step := range m.Log.Steps {
			changes[place] = math.Abs(column[step] - column[step-1])
		}
		slices.Sort(changes)
		length := c.Max - c.Min
		pace := max(1.25*changes[int((1-thresholds.StrayShare)*float64(len(changes)-1))], length/50)
		if c.Values == nil && pace < length/3 && (c.MaxStep == 0 || pace < c.MaxStep) {
			calm.Controls[d].MaxStep, calm.Limits = pace, append(calm.Limits, changeLimit(d, c.Name, pace))
		}
	}
	if len(calm.Limits) == len(m.Limits) {
		return nil
	}
	return &calm
}

// FileLimits returns the limits of a shield, with calm gains or without. Those
// that only the calm machine has come after the others, each twice: for a plan's
// changes, and then for those of the history.
func (m *Machine) FileLimits(calm bool) (limits []artifact.Limit) {
	for _, l := range m.Limits {
		limits = append(limits, l.Limit)
	}
	if calm && m.Calm != nil {
		for _, kind := range [...]artifact.LimitKind{artifact.CalmLimit, artifact.CalmPastLimit} {
			for _, l := range m.Calm.Limits[len(m.Limits):] {
				l.Kind = kind
				limits = append(limits, l.Limit)
			}
		}
	}
	return limits
}

// Under returns the machine that a gain of a shield is for: the calm one if the
// gain has a row for any of its limits.
func (m *Machine) Under(g *artifact.Gain) *Machine {
	if m.Calm != nil && slices.ContainsFunc(g.Rows, func(r artifact.Row) bool { return r.Limit >= len(m.Limits) }) {
		return m.Calm
	}
	return m
}
