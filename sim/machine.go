package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A machine is a plant in one run, behind the problem's actuators and sensors.
type machine struct {
	*world
	plant Plant

	state []float64 // the true states, and then the plant's hidden values
	next  []float64 // as the plant gives it, before it is settled
	input []float64 // the controls that act in this step, and then the disturbances

	outputs []float64 // the controller's latest, newest first, back to the longest delay
}

// A move is all that is decided in a step by neither the controller nor the
// law of the noise. The guarantee holds for every move.
type move struct {
	misreading  statePoint // the error of each sensor
	lean        statePoint // 1 or -1: the way that a discrete state rounds, or an envelope's noise points
	disturbance [problem.MaxDisturbances]float64
}

func newMachine(w *world, plant Plant) *machine {
	return &machine{
		world: w, plant: plant,
		input:   make([]float64, len(w.Controls)+len(w.Disturbances)),
		outputs: make([]float64, len(w.Controls)*(1+w.maxDelay())),
	}
}

// rest starts a run, as if the state and the control had never been other.
func (m *machine) rest(state, control []float64) {
	m.state = append(m.state[:0], state...)
	if hidden, ok := m.plant.(HiddenPlant); ok {
		m.state = append(m.state, hidden.Rest(state, control)...)
	}
	m.next = append(m.next[:0], m.state...)
	for past := range slices.Chunk(m.outputs, len(control)) {
		copy(past, control)
	}
}

func (m *machine) copyFrom(other *machine) {
	m.state, m.next = append(m.state[:0], other.state...), append(m.next[:0], other.next...)
	copy(m.input, other.input)
	copy(m.outputs, other.outputs)
}

func (m *machine) states() []float64 { return m.state[:len(m.States)] }

// read sets reading to what the sensors give.
func (m *machine) read(mv *move, reading []float64) {
	for d := range reading {
		if reading[d] = m.state[d]; mv.misreading[d] != 0 {
			reading[d] = axes.Wrap(&m.States[d].Axis, reading[d]+mv.misreading[d])
		}
	}
}

// actuate takes the controller's output, and cuts it in place to max_step.
func (m *machine) actuate(output []float64) {
	_, delaysItself := m.plant.(*linearPlant)
	if len(m.outputs) > len(output) {
		copy(m.outputs[len(output):], m.outputs)
	}
	for d := range output {
		c := &m.Controls[d]
		if c.MaxStep > 0 {
			output[d] = slew(c, m.outputs[d], output[d])
		}
		if m.outputs[d], m.input[d] = output[d], output[d]; c.Delay > 0 && !delaysItself {
			m.input[d] = m.outputs[c.Delay*len(output)+d]
		}
	}
}

// slew returns how far a control gets in one step from last towards wanted.
func slew(c *artifact.Control, last, wanted float64) float64 {
	reach := c.MaxStep * (1 + 1e-9) // what a shield outputs is never cut for its rounding
	if math.Abs(wanted-last) <= reach {
		return wanted
	}
	if c.Values == nil {
		return last + math.Copysign(c.MaxStep, wanted-last)
	}
	best := last
	for _, v := range c.Values {
		if math.Abs(v-last) <= reach && math.Abs(v-wanted) < math.Abs(best-wanted) {
			best = v
		}
	}
	return best
}

// push sets next to where the plant goes under the last output and a move.
func (m *machine) push(mv *move, rng *rand.Rand) (err error) {
	for d := range m.Disturbances {
		m.input[len(m.Controls)+d] = mv.disturbance[d]
	}
	if own, ok := m.plant.(*noisyPlant); ok {
		err = own.stepLeaning(m.state, m.input, m.next, mv.lean[:], rng)
	} else {
		err = m.plant.Step(m.state, m.input, m.next, rng)
	}
	if err != nil {
		return fmt.Errorf("the plant failed at %s: %w", describe(m.Problem, m.states(), m.input), err)
	}
	for d, x := range m.next[:len(m.States)] {
		if !(math.Abs(x) <= math.MaxFloat64) {
			return fmt.Errorf("the plant gives %v for %q at %s; it must be finite over the whole of the ranges",
				x, m.States[d].Name, describe(m.Problem, m.states(), m.input))
		}
	}
	return nil
}

// arrive completes the step that push began, and judges the new state.
func (m *machine) arrive(mv *move) fate {
	m.settle(m.next, mv.lean[:])
	m.state, m.next = m.next, m.state
	return m.fateOf(m.state)
}

// hasMoves reports whether one move differs from another for this machine.
func (m *machine) hasMoves() bool {
	if own, ok := m.plant.(*noisyPlant); ok && own.envelope != nil {
		return true
	}
	return len(m.Disturbances) > 0 || m.hasSensorErrors() ||
		slices.ContainsFunc(m.States, func(s problem.State) bool { return s.Values != nil })
}

// drawMove draws a move uniformly.
func (w *world) drawMove(rng *rand.Rand, mv *move) {
	for d := range w.States {
		mv.misreading[d], mv.lean[d] = w.States[d].Sensor*(2*rng.Float64()-1), drawSign(rng)
	}
	drawAll(rng, w.Disturbances, mv.disturbance[:])
}

// describe names a point for a message; input may be nil.
func describe(p *problem.Problem, state, input []float64) string {
	inputs := p.Inputs()
	var parts []string
	for d, v := range slices.Concat(state, input) {
		name := strconv.Quote(inputs[d].Name)
		parts = append(parts, numfmt.Range(name[1:len(name)-1], v, v, 6))
	}
	return strings.Join(parts, ", ")
}
