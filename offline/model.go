package offline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/verifying/certfile"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Model is what the compiler believes of a system: its dynamics, a bound on
// their error, and its noise. It is safe from many goroutines.
type Model struct {
	predict func(state, control, mean, halfWidth []float64)
	noise   []problem.Noise

	learned *gp.Model         // nil when nothing is learned
	data    *logs.Transitions // nil when nothing is learned
	layout  axes.Layout
	plans   *plansModel // nil unless the method is predictive
}

// OpenModel returns the model that Compile uses for a problem: that of
// opts.Regressor, else the one learned from the logs, else the problem's
// dynamics.
//
// A learned model is rebuilt from the parameters in the certificate, and needs
// the logs that it was compiled from. With a nil certificate it is learned anew.
// OpenModel does not check the guarantee; [Verify] does.
func OpenModel(ctx context.Context, p *problem.Problem, certificate []byte, opts Options) (*Model, error) {
	m, err := openModel(ctx, p, certificate, opts)
	if err != nil {
		return nil, err
	}
	m.layout = axes.NewLayout(p.Counts())
	return m, nil
}

func openModel(ctx context.Context, p *problem.Problem, certificate []byte, opts Options) (*Model, error) {
	ctx = opts.withProgress(ctx)
	if err := p.Validate(); err != nil {
		return nil, err
	}
	p = p.WithDefaults()
	var (
		c   *certfile.Certificate
		err error
	)
	if certificate != nil {
		if c, err = certfile.Decode(certificate, opts.MemoryLimit); err != nil {
			return nil, err
		}
	}
	switch {
	case p.Method == problem.Predictive:
		return openPredictive(ctx, p, opts)
	case c != nil && len(c.Learned) > 0 && !learns(p, opts):
		return nil, errors.New("the shield was learned from logs, and the problem has none; give the problem that it was compiled from")
	case c != nil && len(c.Learned) == 0 && learns(p, opts):
		return nil, errors.New("the problem has logs, and the shield was compiled without any; compile it again")
	case learns(p, opts):
		return openLearned(ctx, p, c, opts)
	}
	return openGiven(p, opts.Regressor)
}

// openLearned rebuilds the certificate's model or, given none, fits one.
func openLearned(ctx context.Context, p *problem.Problem, c *certfile.Certificate, opts Options) (*Model, error) {
	data, err := opts.readSteps(ctx, p)
	if err != nil {
		return nil, err
	}
	var learned *gp.Model
	if c == nil {
		learned, err = gp.Fit(ctx, p, data)
	} else {
		// The problem file itself may differ: another plant is a fair test.
		recorded := slices.DeleteFunc(slices.Clone(c.Inputs), func(in artifact.Input) bool { return in.Role == "problem" })
		if changes := compareInputs(recorded, data.Files); changes != nil {
			return nil, fmt.Errorf("the shield's model cannot be rebuilt: %v; restore the logs, or compile again", changes[0])
		}
		learned, err = gp.Rebuild(ctx, p, data, c.Learned)
	}
	if err != nil {
		return nil, err
	}
	return newLearnedModel(learned, data), nil
}

func newLearnedModel(learned *gp.Model, data *logs.Transitions) *Model {
	m := &Model{predict: learned.Predict, learned: learned, data: data}
	for _, law := range learned.Noise() {
		m.noise = append(m.noise, problem.Noise{SD: law.SD, Bound: law.Bound})
	}
	return m
}

// openGiven returns the model of a regressor or, given none, of the formulas.
func openGiven(p *problem.Problem, r Regressor) (*Model, error) {
	m := new(Model)
	switch {
	case r != nil:
		m.predict = predictorOf(r, len(p.Controls))
	case !p.Stated():
		return nil, errors.New("the problem has no model: give data.files to learn from, or dynamics")
	default:
		motion, err := p.ModelMotion()
		if err != nil {
			return nil, err
		}
		var middles []float64
		for _, a := range p.Disturbances {
			middles = append(middles, (a.Min+a.Max)/2)
		}
		m.predict = func(state, control, mean, halfWidth []float64) {
			disturbance := control[min(len(p.Controls), len(control)):]
			if len(disturbance) < len(p.Disturbances) {
				disturbance = middles
			}
			motion.Step(state, control, disturbance, mean)
			clear(halfWidth)
		}
	}
	for _, s := range p.States {
		if s.Noise == nil {
			return nil, fmt.Errorf("state %s has no noise, and there are no logs to estimate it from: give it one, 0 for none", s.Name)
		}
		m.noise = append(m.noise, *s.Noise)
	}
	return m, nil
}

// predictorOf predicts the middle of a regressor's box for a single point.
func predictorOf(r Regressor, controls int) func(state, control, mean, halfWidth []float64) {
	points := func(xs []float64) []problem.Interval {
		box := make([]problem.Interval, len(xs))
		for d, x := range xs {
			box[d] = problem.Interval{Lo: x, Hi: x}
		}
		return box
	}
	return func(state, control, mean, halfWidth []float64) {
		unknown := problem.Interval{Lo: math.NaN(), Hi: math.NaN()}
		next := slices.Repeat([]problem.Interval{unknown}, len(state))
		err := r.Image(points(state), points(control[:controls]), next)
		for d, side := range next {
			if err != nil {
				side = unknown
			}
			mean[d], halfWidth[d] = (side.Lo+side.Hi)/2, (side.Hi-side.Lo)/2
		}
	}
}

// Predict sets mean to the expected next state, without wrapping, and halfWidth
// to the bound on its error, noise apart. Both have an entry for each state.
// A mean is not finite where the model has no answer. A learned bound holds
// within the problem's ranges, with the problem's confidence.
//
// The problem's disturbances follow the controls in control; without them, each is
// at the middle of its range. A control with a delay is the one that takes effect.
func (m *Model) Predict(state, control, mean, halfWidth []float64) {
	m.predict(state, control, mean, halfWidth)
}

// Noise returns the law of each state's noise, stated or estimated.
func (m *Model) Noise() []problem.Noise { return slices.Clone(m.noise) }

// Envelope returns the bound on the noise that the guarantee assumes in place of
// the laws of [Model.Noise], or nil if it assumes those. With rho the largest
// over the states of the noise's size divided by [Model.NoiseScale], the chance
// that rho exceeds radii[k] is at most tails[k]. The half widths of
// [Model.Predict] then include the part of the noise that the past foretells.
func (m *Model) Envelope() (radii, tails []float64) {
	if m.learned == nil {
		return nil, nil
	}
	radius := m.learned.Radius()
	return radius.Radii, radius.Tails
}

// NoiseScale sets the scale of each state's noise at a point: that of the
// [Model.Envelope] if there is one, else the standard deviation.
func (m *Model) NoiseScale(state, control, scale []float64) {
	if m.learned != nil {
		m.learned.NoiseScale(state, control, scale)
		return
	}
	for d, law := range m.noise {
		scale[d] = noise.New(law.SD, law.Bound).Deviation()
	}
}

// Transitions returns the steps of the logs, or nil if nothing was learned.
func (m *Model) Transitions() *Transitions {
	if m.data == nil {
		return nil
	}
	return &Transitions{steps: m.data, layout: m.layout}
}

// Residuals returns, for each of the Transitions, a state's logged successor
// less the prediction made without that step. It is NaN for a step that was not
// learned from. The result is nil if nothing was learned.
func (m *Model) Residuals(state int) []float64 {
	if m.plans != nil {
		return m.plans.residuals(state)
	}
	if m.learned == nil {
		return nil
	}
	residual, _ := m.learned.HeldOut(state)
	return residual
}
