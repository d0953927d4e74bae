package gp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/envelope"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/models/leastsq"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/problem"
)

// WithEnvelope returns the model with an envelope in place of its noise laws.
// Lags gives, by state, the most that a faint lag can move it in a step. The
// error is [envelope.ErrTooFew] if the logs cannot give an envelope.
func (m *Model) WithEnvelope(ctx context.Context, lags []float64) (*Model, error) {
	pilot, err := m.residualLog().Fit()
	if err != nil {
		return nil, err
	}
	enveloped := m.altered(func(int, *process) {})
	enveloped.even = m
	for d, g := range m.states {
		if g.estimatesShape() {
			if enveloped.states[d], err = g.reweighted(ctx, m.problem, pilot[d]); err != nil {
				return nil, err
			}
		}
	}
	params, err := enveloped.residualLog().Fit()
	if err != nil {
		return nil, err
	}
	for d, g := range enveloped.states {
		g.params.Envelope = params[d]
		if lags != nil {
			params[d].Lag = max(lags[d]-m.LagInBand(d), 0)
		}
	}
	return enveloped, nil
}

// WithoutEnvelope returns the model from which WithEnvelope made this one, or
// else this one.
func (m *Model) WithoutEnvelope() *Model { return cmp.Or(m.even, m) }

// LagInBand returns how large a faint lag the error bound of a state has room
// for: a share of its median half width at the logged steps.
func (m *Model) LagInBand(state int) float64 {
	g := m.WithoutEnvelope().states[state]
	fit := g.atRows()
	widths := make([]float64, len(fit.variance))
	for row, variance := range fit.variance {
		widths[row] = g.band.halfWidth(variance, fit.rest[row])
	}
	slices.Sort(widths)
	return thresholds.LagShareOfBand * widths[len(widths)/2]
}

// rebuildEnvelope adds the recorded envelope, if it is the one that the logs give.
func (m *Model) rebuildEnvelope(ctx context.Context, params []Params) (*Model, error) {
	recorded, choice := slices.ContainsFunc(params, func(q Params) bool { return q.Envelope != nil }), m.problem.Learn.Noise
	switch {
	case !recorded && (choice != problem.EnvelopeNoise || !m.EstimatesAnyShape()):
		return m, nil
	case !recorded || choice == problem.GaussianNoise:
		return nil, fmt.Errorf("%w: its noise is not what learn.noise asks for", ErrParams)
	}
	enveloped, err := m.WithEnvelope(ctx, nil)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrParams, err)
	}
	for d, g := range enveloped.states {
		if e := params[d].Envelope; e == nil || !e.Matches(g.params.Envelope) {
			return nil, fmt.Errorf("%w: the noise envelope of %s is not the one that the logs give", ErrParams, g.target.axis.Name)
		}
		g.params.Envelope = params[d].Envelope
	}
	return enveloped, nil
}

// EstimatesShape reports whether an envelope takes a state's noise from its
// residuals. It does not where the noise is stated, or too small to resolve.
func (m *Model) EstimatesShape(state int) bool { return m.states[state].estimatesShape() }

// EstimatesAnyShape reports whether EstimatesShape holds for some state.
func (m *Model) EstimatesAnyShape() bool {
	return slices.ContainsFunc(m.states, (*process).estimatesShape)
}

func (g *process) estimatesShape() bool {
	return g.params.NoiseEstimated && g.params.Scale <= g.params.law().Scale()
}

// HeldOutChances tests the envelope; see [envelope.Log.HeldOut].
func (m *Model) HeldOutChances() []float64 { return m.residualLog().HeldOut() }

// residualLog returns the held-out residuals, each less the model's share of its
// variance, which the error bound covers.
func (m *Model) residualLog() *envelope.Log {
	n := m.data.Len()
	log := &envelope.Log{Earlier: leastsq.Runs(n, func(i int) bool { return m.data.Origins[i].Follows })}
	for _, z := range m.sample.z {
		column := make([]float64, n)
		for row, step := range m.sample.steps {
			column[step] = z[row]
		}
		log.Inputs = append(log.Inputs, column)
	}
	for d, g := range m.states {
		state := envelope.State{Law: g.params.law()}
		if m.EstimatesShape(d) {
			residuals, sd := m.HeldOut(d)
			for row, i := range g.target.steps {
				residuals[i] /= math.Sqrt(1 + square(sd[i]*g.target.weight(row)/g.params.Scale))
			}
			state.Residuals = residuals
		}
		log.States = append(log.States, state)
	}
	return log
}

// drift returns the part of the noise that the image boxes hold.
func (g *process) drift() float64 {
	if g.params.Envelope == nil {
		return 0
	}
	return g.params.Envelope.Drift + g.params.Envelope.Lag
}

// describeNoise puts the assumption on a state's noise in words.
func (m *Model) describeNoise(state int) string {
	q := &m.states[state].params
	e := q.Envelope
	if e == nil || !m.EstimatesShape(state) {
		return q.law().String()
	}
	least, most := e.Scale, e.Scale
	for _, factors := range e.Factors {
		least, most = least*slices.Min(factors), most*slices.Max(factors)
	}
	var marks []string
	for _, chance := range []float64{0.1, 1e-3, 1e-6} {
		k := slices.IndexFunc(e.Tails, func(tail float64) bool { return tail <= chance })
		marks = append(marks, fmt.Sprintf("%.3g with chance %v", e.Radii[k], chance))
	}
	return fmt.Sprintf("envelope: beyond the error bound, at most a drift of %.3g plus rho times a scale of %.3g to %.3g, where rho exceeds %s, whatever came before",
		e.Drift+e.Lag, least, most, strings.Join(marks, ", "))
}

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
	z := make([]float64, len(m.sample.axes))
	m.setInputs(z, state, control)
	for d, a := range m.sample.axes {
		z[d] = scaled(a, z[d])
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
			if role, _ := g.Layout.Role(d); role == axes.Disturbance {
				scales[state].base *= e.LargestFactor(d, -1, 1)
				continue
			}
			factors := make([]float64, a.Cells)
			for k := range factors {
				lo, hi := grid.Span(a, k)
				factors[k] = e.LargestFactor(d, scaled(m.sample.axes[d], lo), scaled(m.sample.axes[d], hi))
			}
			scales[state].factors = append(scales[state].factors, factors)
		}
	}
	// Boxes beyond a thousandth of a step's share of the risk would only cost time.
	radius, negligible := m.Radius(), m.problem.Risk/float64(m.problem.Horizon)/1000
	if last := slices.IndexFunc(radius.Tails, func(tail float64) bool { return tail <= negligible }); last >= 0 {
		radius = noise.Envelope{Radii: radius.Radii[:last+1], Tails: radius.Tails[:last+1]}
	}
	return &image.Envelope{Envelope: radius, Scales: scales}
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
