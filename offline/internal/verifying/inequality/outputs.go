package inequality

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A pair is a step that the shield can take. Control cells are on the action's grid.
type pair struct {
	cell, control int32 // the state cell, from the batch's first, and the control cell that acts
	row, output   int32 // the row, and the control cell that is output there
}

// ended reports whether a run in a cell is over, for good or ill.
func (c *Claim) ended(cell int) bool { return c.Grid.Avoided[cell] || c.Grid.Goal[cell] }

// trivial reports whether a row's limit is one that no expectation can exceed.
func (c *Claim) trivial(row int) bool {
	b := c.Values[row]
	return b+c.Beta >= 1 && 1-max(b, c.Beta) <= min(b, c.Beta) // the second test is exact wherever it can hold
}

// actionOf returns the action of a box in one of a rule's sets.
func actionOf(rule *artifact.Rule, box artifact.Box) Action {
	action := Action{Steps: max(rule.Hold, 1)}
	for d, first := range box.First {
		action.Zeroed[d] = box.Last[d] < first
	}
	return action
}

// actions returns the plain step, and each other action that the shield uses.
func (c *Claim) actions() []Action {
	actions := []Action{{Steps: 1}}
	for k := range c.Shield.Rules {
		rule := &c.Shield.Rules[k]
		for _, set := range [...]int{rule.Set, rule.Recovery} {
			for _, box := range c.Shield.Sets[set] {
				if action := actionOf(rule, box); !slices.Contains(actions, action) {
					actions = append(actions, action)
				}
			}
		}
	}
	return actions
}

// A collector lists the pairs of one action.
type collector struct {
	*Claim
	action   Action
	controls []artifact.Axis // of the action's grid
	sensor   *Sensor

	// expires says that the pairs are for the recursion over a horizon. It needs
	// every pair of a row's own set, and none for a state beyond an unsafe end.
	expires bool

	// inStrips says that the pairs of a strip are to be collected as one.
	inStrips bool

	batch  *batch
	pairs  []pair
	strips []pair  // see stripCells
	cells  []int32 // of the pairs and the strips, counted from the batch's first

	outputs []int32  // of the last cell
	rules   []uint32 // those that gave outputs
	reading []uint32
}

// collect lists the pairs, in the batch, whose step leaves the given memory. It
// leaves out, and counts, those that need no bound of their own.
func (c *collector) collect(memory int) (trivial int64) {
	first, end := c.batch.first, c.batch.end
	c.pairs = slices.Grow(c.pairs[:0], (end-first)*grid.Count(c.controls))
	c.strips, c.cells, c.rules = c.strips[:0], c.cells[:0], c.rules[:0]
	pinned, pasts, rows := c.lastOutput(memory), c.pasts(memory), Rows(c.Shield)
	for cell := first; cell < end; cell++ {
		if c.ended(cell) {
			continue
		}
		if c.inStrips && c.takeStrip(rows, cell, &pinned) {
			cell += stripCells - 1
			continue
		}
		known := len(c.pairs)
		for k := range pasts {
			start := pasts[k].memory * c.Grid.Cells
			if c.findOutputs(rows[start:], cell, &pinned); !c.expires && c.trivial(start+cell) {
				trivial += int64(len(c.outputs))
				continue
			}
			for _, output := range c.outputs {
				p := pair{int32(cell - first), output, int32(start + cell), output}
				if len(pasts) > 1 {
					if p.control = c.acting(output, &pasts[k].acting); !c.expires && c.merge(p) {
						trivial++
						continue
					}
				}
				c.pairs = append(c.pairs, p)
			}
		}
		if len(c.pairs) > known {
			c.cells = append(c.cells, int32(cell-first))
		}
	}
	return trivial
}

// merge folds p into the last pair if both take the same step, and keeps the row
// whose limit is lower.
func (c *collector) merge(p pair) bool {
	if len(c.pairs) == 0 {
		return false
	}
	last := &c.pairs[len(c.pairs)-1]
	same := last.cell == p.cell && last.control == p.control
	if same && c.Values[p.row] < c.Values[last.row] {
		*last = p
	}
	return same
}

// acting returns the control cell that acts while another is output.
func (c *collector) acting(output int32, delayed *position) int32 {
	control, stride := int(output), 1
	for d := len(c.controls) - 1; d >= 0; d-- {
		if delayed[d] != anyCell {
			control += (delayed[d] - int(output)/stride%c.controls[d].Cells) * stride
		}
		stride *= c.controls[d].Cells
	}
	return int32(control)
}

// findOutputs lists, in order, the control cells at the pinned position that the
// rules of a cell's readings can output.
func (c *collector) findOutputs(rows []uint32, cell int, pinned *position) {
	if c.sensor.Exact() && len(c.rules) == 1 && c.rules[0] == rows[cell] {
		return
	}
	c.reading = c.reading[:0]
	for _, reading := range c.sensor.Readings(cell) {
		if !slices.Contains(c.reading, rows[reading]) {
			c.reading = append(c.reading, rows[reading])
		}
	}
	if slices.Equal(c.reading, c.rules) {
		return
	}
	c.rules, c.reading, c.outputs = c.reading, c.rules, c.outputs[:0]
	for _, k := range c.rules {
		rule := &c.Shield.Rules[k]
		if c.addSet(rule, rule.Set, pinned); rule.Recovery != rule.Set && !c.expires {
			c.addSet(rule, rule.Recovery, pinned)
		}
	}
	slices.Sort(c.outputs)
	c.outputs = slices.Compact(c.outputs)
}

func (c *collector) addSet(rule *artifact.Rule, set int, pinned *position) {
	for _, box := range c.Shield.Sets[set] {
		if actionOf(rule, box) == c.action {
			c.addBox(box, pinned, 0, 0)
		}
	}
}

// addBox adds the control cells of a box whose axes before d are at prefix.
func (c *collector) addBox(box artifact.Box, pinned *position, d, prefix int) {
	if d == len(box.First) {
		c.outputs = append(c.outputs, int32(prefix))
		return
	}
	first, last := box.First[d], box.Last[d]
	if c.action.Zeroed[d] {
		first, last = 0, 0
	} else if pinned[d] != anyCell {
		first, last = max(first, pinned[d]), min(last, pinned[d])
	}
	for k := first; k <= last; k++ {
		c.addBox(box, pinned, d+1, prefix*c.controls[d].Cells+k)
	}
}
