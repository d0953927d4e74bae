package sim

import (
	"math/rand/v2"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Model is what is believed about a plant. offline.OpenModel returns one.
type Model interface {
	// Predict sets mean to the expected next state, without wrapping, and
	// halfWidth to a bound on its error, noise apart. It is called from many
	// goroutines. control is as for [Plant].
	Predict(state, control, mean, halfWidth []float64)

	// Noise returns the law of each state's noise.
	Noise() []problem.Noise
}

// An envelopeModel may bound its noise by an envelope in place of its laws, as
// an offline.Model does.
type envelopeModel interface {
	Envelope() (radii, tails []float64)
	NoiseScale(state, control, scale []float64)
}

// ModelPlant returns the plant that follows a model's mean, with the model's
// noise. Where that is an envelope, it is the widest that the envelope allows.
// Running a shield on the model that it was compiled from is no independent
// check of either.
func ModelPlant(m Model) Plant {
	plant := &noisyPlant{slow: true, laws: make([]noise.Law, len(m.Noise()))}
	plant.f = func(state, control, next []float64) { m.Predict(state, control, next, make([]float64, len(next))) }
	plant.estimateNoise(m, func(int) bool { return true })
	return plant
}

// estimateNoise gives the chosen states the noise of a model.
func (p *noisyPlant) estimateNoise(m Model, chosen func(state int) bool) {
	e := envelopeOf(m)
	for d, n := range m.Noise() {
		switch {
		case !chosen(d):
		case e != nil:
			p.envelope, e.states = e, append(e.states, d)
		default:
			p.laws[d] = lawOf(n)
		}
	}
}

// An envelope is noise of one radius for all the states that it covers.
type envelope struct {
	noise.Envelope
	scale  problem.Func
	states []int
}

// envelopeOf returns a model's envelope, which as yet covers no state, or nil.
func envelopeOf(m Model) *envelope {
	if m, ok := m.(envelopeModel); ok {
		if radii, tails := m.Envelope(); radii != nil {
			return &envelope{Envelope: noise.Envelope{Radii: radii, Tails: tails}, scale: m.NoiseScale}
		}
	}
	return nil
}

// add moves next to a corner of the box of a drawn radius.
func (e *envelope) add(state, control, next, lean []float64, rng *rand.Rand) {
	scale, radius := make([]float64, len(next)), e.Draw(rng)
	e.scale(state, control, scale)
	for _, d := range e.states {
		next[d] += float64(lean[d] * radius * scale[d])
	}
}

// sketched returns a quick envelope of the same lean, for planning with: it
// always has the median radius.
func (e *envelope) sketched(w *world) *envelope {
	k := 0
	for k < len(e.Radii)-1 && e.Tails[k] > 0.5 {
		k++
	}
	return &envelope{Envelope: noise.Envelope{Radii: e.Radii[k : k+1], Tails: []float64{0}}, scale: w.sketch(e.scale), states: e.states}
}

// tail is the envelope's bound on the chance of a radius above t. That bound stops
// falling at the last radius, so what lies beyond twice that counts as unexplained.
func (e *envelope) tail(t float64) float64 {
	if t > 2*e.Radii[len(e.Radii)-1] {
		return 0
	}
	return e.Tail(t)
}
