package gp

import (
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// Enveloped reports whether an envelope bounds the noise in place of its laws.
func (m *Model) Enveloped() bool { return m.states[0].params.Envelope != nil }

// Radius returns the envelope's bound on the radius of the noise. It has no
// radii unless the model is Enveloped.
func (m *Model) Radius() noise.Envelope {
	if !m.Enveloped() {
		return noise.Envelope{}
	}
	return m.states[0].params.Envelope.Radius()
}

// NoiseScale sets the scale of each state's noise at a point: that of the
// envelope, or else the standard deviation.
func (m *Model) NoiseScale(state, control, scale []float64) {
	z := append(append(make([]float64, 0, len(m.sample.axes)), state...), control...)
	for d, a := range m.sample.axes {
		z[d] = scaled(a, axes.Wrap(&a, z[d]))
	}
	for d, g := range m.states {
		if e := g.params.Envelope; e != nil {
			scale[d] = e.ScaleAt(z)
		} else {
			scale[d] = g.params.law().Deviation()
		}
	}
}

// Envelope returns the envelope over the pairs of a grid that Images accepts, or
// nil if the noise has laws.
func (m *Model) Envelope(g *grid.Grid) *image.Envelope {
	if !m.Enveloped() {
		return nil
	}
	scales := make(pairScales, len(m.states))
	for state, process := range m.states {
		e := process.params.Envelope
		scales[state].base = e.Scale
		for d, a := range g.Inputs {
			factors := make([]float64, a.Cells)
			for k := range factors {
				lo, hi := grid.Span(a, k)
				factors[k] = e.LargestFactor(d, scaled(m.sample.axes[d], lo), scaled(m.sample.axes[d], hi))
			}
			scales[state].factors = append(scales[state].factors, factors)
		}
	}
	return &image.Envelope{Envelope: m.Radius(), Scales: scales}
}

// pairScales holds each state's scale as a product over the inputs.
type pairScales []struct {
	base    float64
	factors [][]float64 // [input][cell]
}

func (s pairScales) Fill(state, first int, scale []float64) {
	factors := s[state].factors
	for i := range scale {
		product := s[state].base
		for d, rest := len(factors)-1, first+i; d >= 0; d-- {
			product *= factors[d][rest%len(factors[d])]
			rest /= len(factors[d])
		}
		scale[i] = product
	}
}
