package findings

import (
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	// clip is where residuals are cut off, in deviations, so that no few of them
	// make a pattern or hide one.
	clip = 3
)

// The residuals of one state, sorted by what they can tell.
//
// A residual is noise plus the model's error. Only the noise is assumed to be
// independent and of one law; the error is neither. So patterns are sought only
// in the sharp steps, at which the model's deviation is below the noise's.
type residuals struct {
	fit
	name string

	envelopeBarred bool  // by learn.noise
	foretoldBy     probe // the cause that a finding of a delay or a hidden state names

	// faintLag is the furthest that this cause can move the state in a step, if it is
	// a faint lag and the only cause; else 0.
	faintLag float64

	glitched []bool // by step: it touches a spike, or is one of outliers
	outliers []int  // steps that stand far off all others and touch no spike

	// noise is, by step, the residual less the model's share of its variance. It
	// is NaN where the step is glitched or not sharp.
	noise    []float64
	sharp    int
	level    float64 // the root mean square of noise
	leverage float64 // the mean share of the model in a sharp residual's variance
}

func newResiduals(p *problem.Problem, data *logs.Transitions, fits []fit, spikes []spike) []*residuals {
	touched := touchedBy(spikes, data)
	states := make([]*residuals, len(fits))
	for d, f := range fits {
		r := &residuals{fit: f, name: p.States[d].Name, glitched: append([]bool(nil), touched...)}
		r.envelopeBarred = p.Learn.Noise == problem.GaussianNoise
		r.outliers = r.findOutliers()
		for _, i := range r.outliers {
			r.glitched[i] = true
		}
		r.keepSharpSteps()
		states[d] = r
	}
	return states
}

// deflated returns the residual of a step, scaled to the variance of the noise.
func (r *residuals) deflated(i int) float64 {
	return r.residual[i] / math.Sqrt(1+square(r.sd[i]/r.scale))
}

func (r *residuals) keepSharpSteps() {
	r.noise = make([]float64, len(r.residual))
	for i := range r.noise {
		r.noise[i] = math.NaN()
		if r.sd[i] <= r.scale && !r.glitched[i] {
			r.noise[i] = r.deflated(i)
			r.sharp++
			r.level += square(r.noise[i])
			r.leverage += 1 - 1/(1+square(r.sd[i]/r.scale))
		}
	}
	if n := float64(r.sharp); n > 0 {
		r.level, r.leverage = math.Sqrt(r.level/n), r.leverage/n
	}
}

// floored reports whether the noise is too small for the model to resolve.
func (r *residuals) floored() bool { return r.scale > r.law.Scale() }

// showsNoise reports whether there are enough residuals, and whether they are
// too large to be the model's error alone, as they are in a log without noise.
func (r *residuals) showsNoise() bool {
	least := r.scale * math.Sqrt(r.leverage)
	if r.floored() {
		least = r.scale
	}
	return r.sharp >= thresholds.FewestSteps && r.level > least
}

// clipped returns noise in deviations, cut off at clip, with 0 for NaN.
func (r *residuals) clipped() []float64 {
	z := make([]float64, len(r.noise))
	for i, w := range r.noise {
		if !math.IsNaN(w) {
			z[i] = min(max(w/r.level, -clip), clip)
		}
	}
	return z
}

// shapeAdvice is the advice on noise that is not independent, even and Gaussian.
// The envelope comes first, unless it was free to apply.
func (r *residuals) shapeAdvice(otherwise string) string {
	switch {
	case !r.noiseEstimated:
		return fmt.Sprintf("remove the noise of %s from the problem, so that a bound taken from the logs replaces it (untried); or %s", r.name, otherwise)
	case r.envelopeBarred:
		return "set learn.noise: auto, so that a bound taken from the logs replaces the bell curve (untried); or " + otherwise
	}
	return otherwise
}

// refutedBound passes on the model's own test of its error bound.
func (r *residuals) refutedBound() []artifact.Finding {
	if r.contradiction == "" {
		return nil
	}
	return []artifact.Finding{{
		Check: "error_bound", State: r.name, Undermines: true, Message: r.contradiction,
		Threat: "the machine is less smooth than the model assumes, so it may go where the shield does not expect",
		Advice: "state shorter lengthscales or a larger norm_bound under learn, give dynamics for what is known, or look for a missing state",
	}}
}
