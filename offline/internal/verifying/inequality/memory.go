package inequality

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// A shield with a delay or a max_step remembers the cells of its last outputs.
// The content of its memory is a number with a digit for each slot: the controls
// in order, and the slots of each from the oldest.

// Rows returns the rule of each row of a shield.
func Rows(a *artifact.Artifact) []uint32 {
	if a.Table != nil {
		return a.Table
	}
	return a.Cells
}

// memories returns how many contents the shield's memory has.
func (c *Claim) memories() int { return len(c.Values) / c.Grid.Cells }

// ofMemory returns the part of some values by place that is for one content.
func (c *Claim) ofMemory(values []float64, memory int) []float64 {
	size := len(values) / c.memories()
	return values[size*memory:][:size]
}

// contents returns how many contents a control's slots have.
func contents(u *artifact.Control) int {
	n := 1
	for range u.Slots() {
		n *= u.Cells
	}
	return n
}

// A position has a cell on each control's axis, or anyCell.
type position [artifact.MaxControls]int

const anyCell = -1

// lastOutput returns the newest slots of a memory.
func (c *Claim) lastOutput(memory int) (output position) {
	for d := len(c.Shield.Controls) - 1; d >= 0; d-- {
		u := &c.Shield.Controls[d]
		if output[d] = anyCell; u.Slots() > 0 {
			output[d] = memory % u.Cells
		}
		memory /= contents(u)
	}
	return output
}

// A past is a memory before a step.
type past struct {
	memory int
	acting position // the delayed controls' cells in that step; anyCell for the others
}

// pasts returns the memories that a step can turn into the given one. They differ
// in the slots that the step forgets.
func (c *Claim) pasts(memory int) []past {
	all, stride := []past{{}}, 1
	for d := len(c.Shield.Controls) - 1; d >= 0; d-- {
		u := &c.Shield.Controls[d]
		size, choices := contents(u), 1
		if u.Slots() > 0 {
			choices = u.Cells
		}
		kept := memory / stride % size / choices
		var longer []past
		for _, p := range all {
			for oldest := range choices {
				q := p
				q.memory += (oldest*(size/choices) + kept) * stride
				if q.acting[d] = anyCell; u.Delay > 0 {
					q.acting[d] = oldest
				}
				longer = append(longer, q)
			}
		}
		all, stride = longer, stride*size
	}
	return all
}

// outOfReach returns the safe rows in which max_step can keep the shield from its
// permitted controls. The output is then one that no pair covers.
func (c *Claim) outOfReach() (stuck []int) {
	a := c.Shield
	if !slices.ContainsFunc(a.Controls, func(u artifact.Control) bool { return u.MaxStep > 0 }) {
		return nil
	}
	rows, sensor := Rows(a), NewSensor(c.Grid.States)
	for start := 0; start < len(rows); start += c.Grid.Cells {
		reaches := c.reachesFrom(c.lastOutput(start / c.Grid.Cells))
		misses := func(reading int) bool {
			rule := &a.Rules[rows[start+reading]]
			return !reaches(rule.Set) || !sensor.Exact() && !reaches(rule.Recovery)
		}
		for cell := range c.Grid.Cells {
			if !c.ended(cell) && slices.ContainsFunc(sensor.Readings(cell), misses) {
				stuck = append(stuck, start+cell)
			}
		}
	}
	return stuck
}

// reachesFrom returns whether every output in some cells can reach a set.
func (c *Claim) reachesFrom(output position) func(set int) bool {
	var first, last position
	for d, u := range c.Shield.Controls {
		first[d], last[d] = u.Reachable(output[d])
	}
	return func(set int) bool {
		return slices.ContainsFunc(c.Shield.Sets[set], func(box artifact.Box) bool {
			for d := range box.First {
				if box.Last[d] < first[d] || last[d] < box.First[d] {
					return false
				}
			}
			return true
		})
	}
}
