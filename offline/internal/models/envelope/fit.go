package envelope

import (
	"errors"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// A Log is what an envelope is estimated from.
type Log struct {
	Inputs  [][]float64 // [input][step], with each range scaled to [-1, 1]
	Earlier []int       // [step]: how many come before it in its run
	States  []State
}

// A State has residuals to estimate its noise from, or else a law.
type State struct {
	Residuals []float64 // [step]: held out; NaN where there is none
	Law       noise.Law // used if Residuals is nil
}

// ErrTooFew is the error of a log with too few residuals.
var ErrTooFew = errors.New("too few residuals for an envelope")

// Fit returns each state's part of the envelope.
func (l *Log) Fit() ([]*Params, error) {
	steps := l.usable()
	if len(steps) < thresholds.FewestEnvelopeSteps {
		return nil, ErrTooFew
	}
	return l.fit(steps), nil
}

// usable lists the steps that have a residual in some state.
func (l *Log) usable() (steps []int) {
	for i := range l.Earlier {
		if slices.ContainsFunc(l.States, func(s State) bool { return s.has(i) }) {
			steps = append(steps, i)
		}
	}
	return steps
}

func (s State) has(step int) bool { return s.Residuals != nil && !math.IsNaN(s.Residuals[step]) }

// fit estimates the envelope from some of the steps.
func (l *Log) fit(steps []int) []*Params {
	params, radii := make([]*Params, len(l.States)), make([]float64, len(l.Earlier))
	z := make([]float64, len(l.Inputs))
	for d, s := range l.States {
		if s.Residuals == nil {
			continue
		}
		own := slices.DeleteFunc(slices.Clone(steps), func(i int) bool { return !s.has(i) })
		drift, sizes := l.splitDrift(d, own)
		fitted, raised := fitScale(l.Inputs, own, sizes)
		// Radii are measured in the fitted scale, or they would undo the raise.
		for _, i := range own {
			radii[i] = max(radii[i], sizes[i]/fitted.ScaleAt(l.point(i, z)))
		}
		raised.Drift, params[d] = drift, raised
	}
	seen := make([]float64, len(steps))
	for k, i := range steps {
		seen[k] = radii[i]
	}
	radius := boundRadii(seen)
	for d, s := range l.States {
		if s.Residuals == nil {
			params[d] = &Params{Scale: include(&radius, s.Law), Factors: slices.Repeat([][]float64{{1, 1}}, len(l.Inputs))}
		}
	}
	for _, q := range params {
		q.Radii, q.Tails = radius.Radii, radius.Tails
	}
	return params
}

func (l *Log) point(step int, z []float64) []float64 {
	for d, column := range l.Inputs {
		z[d] = column[step]
	}
	return z
}

// include makes the envelope cover one more axis, whose noise has a law, and
// returns that axis's scale. Adding the chances holds for any dependence.
func include(e *noise.Envelope, law noise.Law) (scale float64) {
	if law.None() {
		return 0
	}
	last := len(e.Radii) - 1
	scale = max(law.Deviation(), law.Reach(ladder[last]/2)/e.Radii[last])
	for k, r := range e.Radii {
		e.Tails[k] = min(e.Tails[k]+law.TwoSidedTail(r*scale), 1)
	}
	return scale
}

// HeldOut tests the estimate on steps that it has not seen. It cuts the log into
// stretches, and gives by step the chance that an envelope of the other
// stretches allows to noise so large. That is NaN where there is no residual.
func (l *Log) HeldOut() []float64 {
	const stretches = 5
	steps, z := l.usable(), make([]float64, len(l.Inputs))
	chances := slices.Repeat([]float64{math.NaN()}, len(l.Earlier))
	for k := range stretches {
		lo, hi := k*len(steps)/stretches, (k+1)*len(steps)/stretches
		params := l.fit(slices.Concat(steps[:lo], steps[hi:]))
		radius := params[0].Radius()
		for _, i := range steps[lo:hi] {
			rho := 0.0
			for d, s := range l.States {
				if s.has(i) {
					rho = max(rho, (math.Abs(s.Residuals[i])-params[d].Drift)/params[d].ScaleAt(l.point(i, z)))
				}
			}
			chances[i] = radius.Tail(rho)
		}
	}
	return chances
}
