package plans

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"gonum.org/v1/gonum/mat"
)

// A plan is followed until every deviation has shrunk to this share of its size,
// for at most so many steps.
const (
	shrunk    = 1e-8
	mostSteps = 1 << 20
	mostCells = 1 << 24 // steps times the entries of a history
)

// A loop is the machine under one gain.
type loop struct {
	*linear.Machine
	gain   *artifact.Gain
	n      int       // entries in a history
	spans  []float64 // of those, and then of the controls
	period int       // steps in which a deviation shrinks
}

// stepBack returns the weights of a history, of the controls and of 1, for the
// weights of the next history when nothing is missed.
func (l *loop) stepBack(next []float64) (history, controls []float64, constant float64) {
	states, inputs := len(l.States), len(l.Controls)
	readings := l.Model.Order * states
	all := make([]float64, l.n+inputs+1)
	for d, weights := range l.Model.Next {
		for j, w := range weights {
			all[j] += next[d] * w
		}
	}
	for j := states; j < l.n; j++ {
		switch {
		case j < readings:
			all[j-states] += next[j]
		case j < readings+inputs:
			all[l.n+j-readings] += next[j]
		default:
			all[j-inputs] += next[j]
		}
	}
	return all[:l.n], all[l.n : l.n+inputs], all[l.n+inputs]
}

// stepBackUnderPlan is stepBack with the plan's own control, so that the controls'
// weights are those of the offset.
func (l *loop) stepBackUnderPlan(next []float64) (history, offset []float64, constant float64) {
	history, offset, constant = l.stepBack(next)
	for d, feedback := range l.gain.Feedback {
		for j, w := range feedback {
			history[j] += offset[d] * w
		}
	}
	for j, x := range history {
		if math.Abs(x) < 1e-200 { // subnormal numbers are slow
			history[j] = 0
		}
	}
	return history, offset, constant
}

func newLoop(m *linear.Machine, g *artifact.Gain) (*loop, error) {
	l := &loop{Machine: m, gain: g, n: m.Model.Size(), spans: m.History(m.Model.Span), period: 1}
	power := mat.NewDense(l.n, l.n, nil)
	for i := range l.n {
		unit := make([]float64, l.n)
		unit[i] = 1 / l.spans[i]
		row, _, _ := l.stepBackUnderPlan(unit)
		for j, w := range row {
			power.Set(i, j, w*l.spans[j])
		}
	}
	ones := slices.Repeat([]float64{1}, l.n)
	for row := 0; row < l.n; {
		if largestSum(power.RawRowView(row), ones) <= shrunk {
			row++
			continue
		}
		if l.period, row = 2*l.period, 0; l.period > mostSteps || l.period*l.n > mostCells {
			return nil, &Fault{"violation", "under its plans the machine does not come to rest"}
		}
		power.Mul(mat.DenseCopyOf(power), mat.DenseCopyOf(power))
	}
	for d, c := range m.Controls {
		terms := largestSum(g.Feedback[d], l.spans) + math.Abs(g.Home[d]) + g.Spread[d] + max(math.Abs(c.Min), math.Abs(c.Max))
		if g.Slop[d] < 0x1p-51*float64(l.n+8)*terms {
			return nil, falseClaim("it allows too little for the rounding of %s", c.Name)
		}
	}
	return l, nil
}

// A track is one limited value under the gain's plans. With the history s at
// which a plan takes over, and its offset v, the value k steps later is
//
//	rows[k]·s + offsets[k]·v + constants[k]
//
// when nothing is missed. The last of these stands for the value at rest.
type track struct {
	limit     *linear.Limit
	rows      [][]float64
	offsets   [][]float64
	constants []float64

	kept  []kept       // the shield's rows, by step
	needs [2][]float64 // by side and step, the margin
}

func (l *loop) follow(limit *linear.Limit) *track {
	row, offset, constant := make([]float64, l.n), make([]float64, len(l.Controls)), limit.Centre
	switch limit.Kind {
	case artifact.StateLimit:
		row[limit.Axis] = 1
	case artifact.HalfSpaceLimit:
		copy(row, limit.Normal)
	case artifact.ControlLimit, artifact.ChangeLimit:
		copy(row, l.gain.Feedback[limit.Axis])
		offset[limit.Axis] = 1
	}
	if limit.Kind == artifact.ChangeLimit {
		row[l.Model.Order*len(l.States)+limit.Axis]--
	}
	t := &track{limit: limit}
	for k := range 2*l.period + l.Model.Order {
		if k <= l.period+l.Model.Order {
			t.rows, t.offsets, t.constants = append(t.rows, row), append(t.offsets, slices.Clone(offset)), append(t.constants, constant)
		}
		earlier, more, added := l.stepBackUnderPlan(row)
		for d := range offset {
			offset[d] += more[d]
		}
		row, constant = earlier, constant+added
	}
	// After two periods the square of shrunk is left, which is below rounding.
	t.rows, t.offsets, t.constants = append(t.rows, make([]float64, l.n)), append(t.offsets, offset), append(t.constants, constant)
	return t
}

// atRest returns the step that stands for the value at rest.
func (t *track) atRest() int { return len(t.rows) - 1 }
