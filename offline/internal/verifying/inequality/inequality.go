package inequality

import (
	"context"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	// margin is the relative allowance for the few roundings that no bound
	// accounts for itself, such as that of b + beta.
	margin = 1e-12

	stage = "checking the barrier"
)

// A Claim is a barrier and the shield that it is said to certify.
//
// A shield with memory has a copy of the grid for each content of its memory.
// A row is a state cell of one copy, and is numbered as in the shield's table.
type Claim struct {
	Grid   *grid.Grid
	Shield *artifact.Artifact // valid, and on Grid
	Values []float64          // the barrier by row: in [0, 1], and 1 on avoided cells
	Beta   float64
	Asked  float64 // the risk that the problem asks for

	// Model returns the model of an action that the shield uses.
	Model func(Action) (*Model, error)

	// Steps gives, by state, the parts of a cell to which boxes are rounded for
	// the first bound; nil or 0 for a default. Any values are sound.
	Steps []int
}

// An Action is a way to apply a control cell.
type Action struct {
	Steps  int                        // for which it is held, from 1
	Zeroed [artifact.MaxControls]bool // the controls that are exactly 0
}

// A Model says where the pairs of an action can land.
type Model struct {
	Grid     *grid.Grid   // the claim's, with one value on each zeroed control
	Images   image.Source // and perhaps an [image.Splitter] and an [image.Hazard]
	Noise    []problem.Noise
	Envelope *image.Envelope // in place of Noise, or nil
}

// axes returns the model's state axes. The tails of their noise that are cut off
// have a chance of at most lost in all.
func (m *Model) axes(steps []int, lost float64) (axes []axis) {
	cutoff := max(lost/float64(len(m.Grid.States)), leastCutoff)
	for d, a := range m.Grid.States {
		var (
			noise problem.Noise
			parts int
		)
		if m.Envelope == nil {
			noise = m.Noise[d]
		}
		if d < len(steps) {
			parts = steps[d]
		}
		axes = append(axes, newAxis(a, noise, parts, cutoff))
	}
	return axes
}

// A Tally counts the pairs that passed, by what decided them.
type Tally struct {
	Trivial int64 // b + beta is 1 or more, or the same step was held to a lower limit
	Rounded int64
	Exact   int64
	Sorted  int64
	Split   int64
}

// Total returns the number of pairs that passed.
func (t Tally) Total() int64 { return t.Trivial + t.Rounded + t.Exact + t.Sorted + t.Split }

func (t *Tally) add(u Tally) {
	*t = Tally{t.Trivial + u.Trivial, t.Rounded + u.Rounded, t.Exact + u.Exact, t.Sorted + u.Sorted, t.Split + u.Split}
}

// Check checks every pair that the shield can output. If any fails, the error is
// a *Failure, which does not depend on the number of processors.
func Check(ctx context.Context, c *Claim) (total Tally, err error) {
	for _, row := range c.outOfReach() {
		if !c.trivial(row) {
			return total, &Failure{Fault: OutOfReach, Row: row, Control: -1}
		}
	}
	actions := c.actions()
	for k, action := range actions {
		model, err := c.Model(action)
		if err != nil {
			return total, err
		}
		axes := model.axes(c.Steps, 1e-6*c.Beta)
		landing := c.byPlace(axes, c.Values)
		report := func(share float64) { work.Report(ctx, stage, (float64(k)+share)/float64(len(actions))) }
		tally, err := c.inBatches(ctx, action, model, axes, report, func(w *checker) (Tally, error) { return w.check(ctx, landing) })
		if total.add(tally); err != nil {
			return total, err
		}
	}
	return total, nil
}

// passes reports whether a computed bound on the expectation is within the limit.
func passes(bound, limit float64) bool { return bound*(1+margin) <= limit }
