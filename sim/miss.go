package sim

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	// rareTail is the chance of the noise under which a miss counts as wide.
	rareTail = 0.01

	// logRounding is the share of a state's range that a log's digits may be off by.
	logRounding = 1e-6
)

// A miss is how far one state of a logged step ended from what the model allows.
type miss struct {
	size          float64
	wide, outlier bool
}

// A stepTest sets the successive steps of logged runs against a model.
type stepTest interface {
	// reset begins a new run.
	reset()

	// misses returns the miss of each state, or nil if the model says nothing of the step.
	misses(state, control, disturbance, next []float64) []miss
}

// A bandTest is for a grid's model: a band, and noise around it.
type bandTest struct {
	*world
	model    Model
	laws     []problem.Noise
	envelope *envelope   // or nil
	rare     float64     // the chance of the noise under which a miss is an outlier
	outputs  [][]float64 // of this run, back to the longest delay
}

func newBandTest(w *world, m Model, rare float64) *bandTest {
	return &bandTest{world: w, model: m, laws: m.Noise(), envelope: envelopeOf(m), rare: rare}
}

func (b *bandTest) reset() { b.outputs = nil }

func (b *bandTest) misses(reading, control, disturbance, next []float64) []miss {
	delay := b.maxDelay()
	if b.outputs = append(b.outputs, control); len(b.outputs) <= delay {
		return nil
	}
	b.outputs = b.outputs[len(b.outputs)-1-delay:]
	point := slices.Concat(b.stateOf(reading), control, disturbance)
	for d := range control {
		point[len(reading)+d] = b.outputs[delay-b.Controls[d].Delay][d]
	}
	for d, a := range b.Inputs() {
		if point[d] = axes.Wrap(&a, point[d]); !(a.Min <= point[d] && point[d] <= a.Max) {
			return nil
		}
	}
	state, input := point[:len(reading)], point[len(reading):]
	mean, halfWidth := b.band(state, input)
	scale := make([]float64, len(state))
	if b.envelope != nil {
		b.envelope.scale(state, input, scale)
	}
	misses := make([]miss, len(state))
	for d := range misses {
		size := beyond(&b.States[d].Axis, next[d], mean[d], halfWidth[d])
		if !finite(size) {
			size = math.MaxFloat64 // a model with no answer explains nothing
		}
		unexplained := size - logRounding*b.span(d)
		tail := lawOf(b.laws[d]).TwoSidedTail(unexplained)
		if b.envelope != nil {
			tail = b.envelope.tail(unexplained / scale[d])
		}
		misses[d] = miss{size: size, wide: tail <= rareTail, outlier: tail <= b.rare}
	}
	return misses
}

// band returns the model's band, widened to first order for the sensors' errors.
func (b *bandTest) band(state, input []float64) (mean, halfWidth []float64) {
	mean, halfWidth = make([]float64, len(state)), make([]float64, len(state))
	b.model.Predict(state, input, mean, halfWidth)
	for d := range state {
		sensor := b.States[d].Sensor
		if sensor == 0 {
			continue
		}
		var ends [2]statePoint
		for i, side := range [...]float64{-sensor, sensor} {
			moved := slices.Clone(state)
			moved[d] += side
			b.model.Predict(moved, input, ends[i][:len(state)], make([]float64, len(state)))
		}
		for e := range state {
			if shift := max(math.Abs(ends[0][e]-mean[e]), math.Abs(ends[1][e]-mean[e])); finite(shift) {
				halfWidth[e] += shift
			}
		}
		halfWidth[d] += sensor
	}
	return mean, halfWidth
}

// beyond returns how far x lies outside a band, once the band is held back at
// the stops and widened to the values of a discrete state. Within, it is not positive.
func beyond(a *artifact.Axis, x, mean, halfWidth float64) float64 {
	if a.Periodic || !finite(mean, halfWidth) {
		return math.Abs(axes.Difference(a, x, mean)) - halfWidth
	}
	lo, hi := stop(a, mean-halfWidth), stop(a, mean+halfWidth)
	if a.Values != nil {
		lo, _ = neighbours(a, lo)
		_, hi = neighbours(a, hi)
	}
	x = stop(a, x)
	return max(lo-x, x-hi)
}

// A marginTest is for a predictive shield: the miss of its linear model against
// the margin that it has for one step. The runtime cannot read disturbances, so
// their effect is part of a miss.
type marginTest struct {
	*world
	past, next []float64 // as the model has them; past is nil before a run
	steps      int       // of this run
}

func (t *marginTest) reset() { t.past, t.steps = nil, 0 }

func (t *marginTest) misses(state, control, _, next []float64) []miss {
	if t.past == nil {
		t.past = planmodel.Rest(&t.plans.Model, state, control)
		t.next = make([]float64, len(t.past))
	}
	copy(t.past, state)
	planmodel.Step(&t.plans.Model, t.past, control, t.next)
	t.past, t.next = t.next, t.past
	if t.steps++; t.steps <= t.plans.Model.Warmup || t.fateOf(state) != running {
		return nil
	}
	misses := make([]miss, len(state))
	for d := range misses {
		misses[d].size = math.Abs(next[d] - t.past[d])
	}
	for _, watch := range t.plans.Watches {
		if e := next[watch.State] - t.past[watch.State]; watch.Decay == 0 && !(watch.Lo <= e && e <= watch.Hi) {
			misses[watch.State].outlier = true
		}
	}
	return misses
}
