package linear

import (
	"cmp"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// mostCatchUp is the most past controls that a history is lengthened to, so that it
// shows when an actuator with a hidden rate limit has caught up.
const mostCatchUp = 32

// setSlews finds the rate limits that the logs cannot rule out.
func (m *Machine) setSlews(data *logs.Transitions) {
	m.Slews = make([]float64, len(m.Controls))
	for d, c := range m.Controls {
		length, jump := c.Max-c.Min, LargestJump(data, len(m.States)+d)
		if permitted := min(length, cmp.Or(c.MaxStep, length)); jump < thresholds.FullJump*permitted {
			m.Slews[d] = max(thresholds.HiddenSlew*jump, 1e-3*length)
		}
	}
}

// LargestJump returns the most that an input changes from one logged step to the next.
func LargestJump(data *logs.Transitions, input int) (jump float64) {
	for step, column := 1, data.Inputs[input]; step < len(column); step++ {
		if data.Origins[step].Follows {
			jump = max(jump, math.Abs(column[step]-column[step-1]))
		}
	}
	return jump
}

// catchUp returns how many steps a control's actuator may take to cross its range.
func (m *Machine) catchUp(control int) int {
	if m.Slews[control] == 0 {
		return 0
	}
	return int(math.Ceil((m.Controls[control].Max - m.Controls[control].Min) / m.Slews[control]))
}

// CatchesUp reports whether the history is as long as a control's actuator may take
// to catch up with a jump.
func (m *Machine) CatchesUp(control int) bool { return m.catchUp(control) <= m.Model.Memory }

// lengthen returns a memory that covers every actuator that it can.
func (m *Machine) lengthen(order, memory int) int {
	for d := range m.Controls {
		if steps := m.catchUp(d); steps <= mostCatchUp && order*len(m.States)+steps*len(m.Controls) <= mostEntries {
			memory = max(memory, steps)
		}
	}
	return memory
}

// Lag returns how far a control's actuator may be behind, step by step after a
// commit, if it has the hidden rate limit and was at the other end of its range.
func (m *Machine) Lag(control int) (behind []float64) {
	if m.Slews == nil || m.Slews[control] == 0 || !m.CatchesUp(control) {
		return nil
	}
	c := m.Controls[control]
	for step := range m.catchUp(control) {
		behind = append(behind, max(0, c.Max-c.Min-float64(step+1)*m.Slews[control]))
	}
	return behind
}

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
	slews := slices.Clone(m.Slews)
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
		pace := max(changes[int((1-thresholds.StrayShare)*float64(len(changes)-1))], length/mostCatchUp/2)
		if c.Values == nil && pace < length*thresholds.FullJump && (c.MaxStep == 0 || pace < c.MaxStep) {
			calm.Controls[d].MaxStep, calm.Limits = pace, append(calm.Limits, changeLimit(d, c.Name, pace))
			if m.CatchesUp(d) {
				slews[d] = 0
			}
		}
	}
	if len(calm.Limits) == len(m.Limits) {
		return nil
	}
	calm.Slews = slews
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
