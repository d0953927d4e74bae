package findings

import (
	"context"
	"math"
	"slices"
)

// A rival model is learned from this many steps, which keeps it cheap, and only
// if there are this many for each input.
const (
	rivalSteps    = 160
	stepsPerInput = 20
)

// hiddenNoise returns, by state, the deviation of noise that the model has taken
// for dynamics, or 0.
//
// Told of far too little noise, the learner picks a kernel rough enough to pass
// through every step, and its own deviation then excuses every residual. So a
// rival with an estimated noise is learned from a few of the steps. Were the
// roughness real, the rival would predict much worse.
func (e evidence) hiddenNoise(ctx context.Context, states []*residuals) []float64 {
	const far, asWell = 1.5, 1.3
	levels := make([]float64, len(states))
	suspect := func(r *residuals) bool {
		return !r.noiseEstimated && 10*r.sharp < 9*r.learned() && r.typical() > far*r.scale
	}
	n := e.data.Len()
	if !slices.ContainsFunc(states, suspect) || n < stepsPerInput*len(e.data.Inputs) {
		return levels
	}
	p := *e.problem
	p.Learn.States, p.States = nil, slices.Clone(p.States)
	for d := range p.States {
		p.States[d].Noise = nil
	}
	few := pick(e.data, min(n, max(rivalSteps, stepsPerInput*len(e.data.Inputs))))
	fits, err := learnQuietly(ctx, &p, few)
	if err != nil {
		return levels
	}
	for d, rival := range newResiduals(&p, few, fits, nil) {
		r := states[d]
		if suspect(r) && rival.showsNoise() && 10*rival.sharp >= 8*rival.learned() && rival.level > far*r.scale && rival.typical() < asWell*r.typical() {
			levels[d] = rival.level
		}
	}
	return levels
}

// learned counts the steps that have a residual.
func (r *residuals) learned() (n int) {
	for _, e := range r.residual {
		if !math.IsNaN(e) {
			n++
		}
	}
	return n
}

// typical returns the deviation of the Gaussian that has the residuals' median size.
func (r *residuals) typical() float64 {
	sizes := make([]float64, len(r.residual))
	for i, e := range r.residual {
		sizes[i] = math.Abs(e)
	}
	if sizes = thinned(sizes); len(sizes) == 0 {
		return 0
	}
	return sizes[len(sizes)/2] / 0.6745
}
