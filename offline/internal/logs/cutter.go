package logs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// A cutter gathers the steps of a recording, and notes what it leaves out.
type cutter struct {
	*Transitions
	notes  table.Notebook
	axes   []artifact.Axis // of the inputs
	states int
	stride int
	period float64 // as stated; 0 for none

	// The step being formed: its inputs, its next states, and which of the
	// inputs after the states varied within it.
	step   []float64
	varied []bool

	timing timing
}

func newCutter(r *recording, stride int, period float64) *cutter {
	p := r.problem
	c := &cutter{axes: p.Inputs(), states: len(p.States), stride: stride, period: period}
	c.varied = make([]bool, len(c.axes)-c.states)
	c.step = make([]float64, len(c.axes)+c.states)
	c.Transitions = &Transitions{
		Inputs: make([][]float64, len(c.axes)), Next: make([][]float64, c.states), Varied: make([]int, len(p.Controls)),
		Files: r.files, Binary: r.binary, Period: period, Stride: stride, recording: r, statedPeriod: period,
	}
	return c
}

// reserve makes room for n more steps.
func (c *cutter) reserve(n int) {
	for _, columns := range [][][]float64{c.Inputs, c.Next} {
		for d := range columns {
			columns[d] = slices.Grow(columns[d], n)
		}
	}
	c.Origins = slices.Grow(c.Origins, n)
}

func (c *cutter) drop(t *extract, row int, why string) {
	c.notes.Add(why, "transition", 1, t.Source, t.lines[row])
}

const (
	droppedMissing = "dropped %s that a missing value touches"
	droppedCopy    = "dropped %s that the logs already hold, since a copy is no new evidence"
)

// keep adds the step being formed, which runs between two rows of t, unless it
// is unfit. It reports which.
func (c *cutter) keep(t *extract, from, to int, follows bool) bool {
	if slices.ContainsFunc(c.step, math.IsNaN) {
		c.drop(t, from, droppedMissing)
		return false
	}
	if t.next != nil && t.copied(from-1, to) || t.copied(from, to) {
		c.drop(t, from, droppedCopy)
		return false
	}
	for k, a := range c.axes[c.states:] {
		if c.varied[k] && a.Values != nil {
			c.drop(t, from, "dropped %s within which "+a.Name+" changes, since the mean is not one of its values")
			return false
		}
	}
	for k, a := range c.axes[c.states:][:len(c.Varied)] {
		if c.varied[k] {
			c.Varied[k]++
			c.notes.Add("took the mean of the control in %s within which "+a.Name+" changes; the guarantee is for controls that are held", "step", 1, t.Source, t.lines[from])
		}
	}
	for d := range c.Inputs {
		c.Inputs[d] = append(c.Inputs[d], c.step[d])
	}
	for d := range c.Next {
		c.Next[d] = append(c.Next[d], c.step[len(c.axes)+d])
	}
	c.Origins = append(c.Origins, Origin{File: t.file, Line: t.lines[from], NextLine: t.lines[to], Follows: follows})
	return true
}

// takeRows takes each row of a table of transitions for a step.
func (c *cutter) takeRows(t *extract) {
	c.reserve(len(t.lines))
	clear(c.varied)
	columns, kept := slices.Concat(t.inputs, t.next), false
	for row := range t.lines {
		for i, column := range columns {
			c.step[i] = column[row]
		}
		follows := kept && !t.startsRun(row)
		for d := range t.states {
			follows = follows && sameOn(c.axes[d], t.states[d][row], t.next[d][row-1])
		}
		kept = c.keep(t, row, row, follows)
	}
}

func sameOn(a artifact.Axis, x, y float64) bool {
	return x == y || a.Periodic && math.Abs(axes.Difference(&a, y, x)) < 1e-9*(a.Max-a.Min)
}

// A mean averages a control or a disturbance over a step. That of a held one is exact.
type mean struct {
	axis               artifact.Axis
	first, sum, weight float64
	varied             bool
}

func (m *mean) add(x, weight float64) {
	if m.weight == 0 {
		m.first = x
	}
	if x != m.first {
		m.sum, m.varied = m.sum+weight*axes.Difference(&m.axis, x, m.first), true
	}
	m.weight += weight
}

// value is NaN if any part was, or there was none.
func (m *mean) value() float64 {
	if x := m.first + m.sum/m.weight; !math.IsInf(x, 0) {
		return x
	}
	return math.NaN()
}

func (c *cutter) finish() (*Transitions, error) {
	c.remove(equalSteps(c.Transitions))
	if c.timing.steps > 0 {
		c.Period = c.timing.period()
		if c.timing.shortest < (1-uneven)*c.Period || c.timing.longest > (1+uneven)*c.Period {
			c.Notes = append(c.Notes, fmt.Sprintf("steps took from %.3g s to %.3g s, and all count as %v s", c.timing.shortest, c.timing.longest, c.Period))
		}
	}
	if c.timing.unknown {
		c.Period = 0
	} else if c.timing.ambiguous {
		c.Period, c.UnsurePeriod = 0, c.Period
	}
	c.Notes = slices.Concat(c.recording.notes, c.notes.Texts(), c.Notes)
	if c.Len() > 0 {
		return c.Transitions, nil
	}

	longest := slices.MaxFunc(c.recording.logs, func(a, b *extract) int { return len(a.lines) - len(b.lines) })
	text := fmt.Sprintf("the logs hold no transition: %s has %s", longest.Name, numfmt.Plural(len(longest.lines), "row"))
	switch {
	case longest.next != nil:
	case c.Stride == 0:
		text += fmt.Sprintf(", and a step takes %v s (%s)", c.period, periodKey(c.recording.problem))
	default:
		text += fmt.Sprintf(", and a step takes %d in a run (data.stride is %d)", uint(c.stride)+1, c.stride)
	}
	if runs := longest.runs; len(runs) > 1 && 2*math.Abs(runs[len(runs)-1]-runs[0]) > float64(len(runs)) {
		text += "; data.run changes in most rows, so sort the rows by run"
	}
	return nil, errors.New(strings.Join(append([]string{text}, c.Notes...), "\n  "))
}

// remove drops the steps with the given ascending numbers, which are copies.
func (c *cutter) remove(steps []int) {
	if len(steps) == 0 {
		return
	}
	for _, i := range steps {
		o := c.Origins[i]
		if c.notes.Add(droppedCopy, "transition", 1, c.source(o.File), o.Line); i+1 < c.Len() {
			c.Origins[i+1].Follows = false
		}
	}
	for _, columns := range [][][]float64{c.Inputs, c.Next} {
		for d := range columns {
			columns[d] = without(columns[d], steps)
		}
	}
	c.Origins = without(c.Origins, steps)
	for k := range c.Varied {
		c.Varied[k] = min(c.Varied[k], c.Len())
	}
}

func without[T any](s []T, ascending []int) []T {
	kept := s[:0]
	for i, x := range s {
		if len(ascending) > 0 && ascending[0] == i {
			ascending = ascending[1:]
		} else {
			kept = append(kept, x)
		}
	}
	return kept
}
