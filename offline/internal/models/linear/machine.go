// Package linear describes a machine as the predictive method sees it: a linear
// model of its recent past, the limits to keep, and all that is known of what the
// model misses. docs/explanation/predictive.md explains it.
package linear

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
	"gonum.org/v1/gonum/mat"
)

// A Machine moves to its model's prediction plus a miss. The miss is
// the sum of the Pushes and a random part, which Noise and Log each describe; a
// margin must cover the larger.
type Machine struct {
	States   []artifact.Axis
	Controls []artifact.Control
	Model    artifact.LinearModel

	// Limits has one for each state, then one for each control, then the others.
	Limits []Limit

	Pushes []Push
	Noise  []noise.Law // by state; none where none is stated

	// Slews has, by control, a rate limit that the actuator may have for all that
	// the logs show, or 0 if none can matter. It is nil without logs.
	Slews []float64

	Disturbances []artifact.Axis

	Log *Evidence // nil without logs

	// Calm, unless it is nil, is the same machine with further limits on how fast
	// its controls change, within which more is known of it.
	Calm *Machine

	Assumptions []artifact.Assumption
	Notes       []string
}

// A Push is a number, of at most Size either way, that takes any value in any
// step. Taps[lag][state] is its weight in the miss that many steps later.
type Push struct {
	Cause Cause
	Size  float64
	Taps  [][]float64
}

// A Cause is one of the things that a margin makes room for.
type Cause uint8

// The causes.
const (
	Noise       Cause = iota // the random part of a miss
	Parameters               // the error of a fitted model
	ShortLog                 // the doubt that few observations leave about the noise
	Curvature                // what a linear model cannot follow
	Disturbance              // the problem's disturbances
	Sensor                   // a stated error in the readings
	Path                     // the room for the path between two steps
	Rounding                 // of a control to its values, and in arithmetic
	Causes                   // their number
)

// New describes the machine of a problem: by its formulas if it has any, and
// else by a model fitted to data. With both, the data show what the formulas miss.
func New(ctx context.Context, p *problem.Problem, data *logs.Transitions) (*Machine, error) {
	return describe(ctx, p, data, nil)
}

// Rebuild is [New] for the model of a shield. It trusts nothing in that model:
// whatever is wrong with it goes into the machine's misses. If the model is laid
// out for some other problem, the error is [ErrOtherModel].
func Rebuild(ctx context.Context, p *problem.Problem, data *logs.Transitions, model *artifact.LinearModel) (*Machine, error) {
	return describe(ctx, p, data, model)
}

// ErrOtherModel is the error of [Rebuild] for a model that does not suit the problem.
var ErrOtherModel = errors.New("the shield's model does not have the history, start, centres or spans that the problem and its logs give")

func describe(ctx context.Context, p *problem.Problem, data *logs.Transitions, given *artifact.LinearModel) (*Machine, error) {
	widths := make([]float64, len(p.States))
	endless := func(s problem.State) bool { return math.IsInf(s.Max-s.Min, 0) }
	if data == nil && slices.ContainsFunc(p.States, endless) {
		guess, err := describeWith(ctx, p, nil, nil, widths)
		if err != nil {
			return nil, err
		}
		widths = guess.travel(p.Horizon)
	}
	return describeWith(ctx, p, data, given, widths)
}

// describeWith takes, for each state with an infinite end, how wide its usual range
// is, or 0 for a guess.
func describeWith(ctx context.Context, p *problem.Problem, data *logs.Transitions, given *artifact.LinearModel, widths []float64) (*Machine, error) {
	m := &Machine{Controls: p.Controls, Disturbances: p.Disturbances, Noise: make([]noise.Law, len(p.States))}
	for d, s := range p.States {
		if m.States = append(m.States, s.Axis); s.Noise != nil {
			m.Noise[d] = noise.New(s.Noise.SD, s.Noise.Bound)
			m.assume("noise", s.Name, m.Noise[d].String(), false)
		}
	}
	if err := m.setLimits(p, data, widths); err != nil {
		return nil, err
	}
	if given != nil && !m.sameFrame(given) {
		return nil, ErrOtherModel
	}
	if data != nil {
		m.setSlews(data)
	}
	if p.Stated() {
		return m, m.linearise(p, data, given)
	}
	return m, m.learn(ctx, p, data, given)
}

func (m *Machine) assume(name, state, value string, estimated bool) {
	m.Assumptions = append(m.Assumptions, artifact.Assumption{Name: name, State: state, Value: value, Estimated: estimated})
}

// push adds a bounded miss of one state.
func (m *Machine) push(cause Cause, state int, size float64) {
	if size > 0 {
		taps := [][]float64{make([]float64, len(m.States))}
		taps[0][state] = 1
		m.Pushes = append(m.Pushes, Push{cause, size, taps})
	}
}

// Inputs returns the axes of the states, the controls and the disturbances.
func (m *Machine) Inputs() []artifact.Axis {
	inputs := slices.Clone(m.States)
	for _, c := range m.Controls {
		inputs = append(inputs, c.Axis)
	}
	return append(inputs, m.Disturbances...)
}

// Size returns the number of entries in a history.
func (m *Machine) Size() int { return m.Model.Order*len(m.States) + m.Model.Memory*len(m.Controls) }

// Reading returns the place in a history of a state's reading, lag steps old.
func (m *Machine) Reading(state, lag int) int { return lag*len(m.States) + state }

// Applied returns the place in a history of a control, lag steps old, from 1.
func (m *Machine) Applied(control, lag int) int {
	return m.Model.Order*len(m.States) + (lag-1)*len(m.Controls) + control
}

// Signal returns which state, or after them which control, an entry of a history
// holds. The entries after the history are the controls of the step itself.
func (m *Machine) Signal(entry int) int {
	if readings := m.Model.Order * len(m.States); entry >= readings {
		return len(m.States) + (entry-readings)%len(m.Controls)
	}
	return entry % len(m.States)
}

// Dynamics returns the matrices in next history = A history + B control + c.
func (m *Machine) Dynamics() (a, b *mat.Dense, c []float64) {
	n, controls := m.Size(), len(m.Controls)
	a, b, c = mat.NewDense(n, n, nil), mat.NewDense(n, controls, nil), make([]float64, n)
	for d, weights := range m.Model.Next {
		a.SetRow(d, weights[:n])
		b.SetRow(d, weights[n:n+controls])
		c[d] = weights[n+controls]
		for lag := 1; lag < m.Model.Order; lag++ {
			a.Set(m.Reading(d, lag), m.Reading(d, lag-1), 1)
		}
	}
	for d := range controls {
		for lag := 1; lag <= m.Model.Memory; lag++ {
			if lag == 1 {
				b.Set(m.Applied(d, 1), d, 1)
			} else {
				a.Set(m.Applied(d, lag), m.Applied(d, lag-1), 1)
			}
		}
	}
	return a, b, c
}

// leastMemory returns how many past controls a history needs for their delays
// and rate limits.
func leastMemory(controls []artifact.Control) (memory int) {
	for _, c := range controls {
		if memory = max(memory, c.Delay); c.MaxStep > 0 {
			memory = max(memory, 1)
		}
	}
	return memory
}
