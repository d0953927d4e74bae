package gp

import (
	"context"
	"math"
	"slices"
)

// A refinement adjusts a kernel by the likelihood of many rows. The search sees
// a few hundred, and can overlook a narrow or faint feature that the log shows.
//
// It has only the low-rank likelihood, without a gradient, so it tries steps.
type refinement struct {
	*target
	kernel   []*Value  // says which entries may change
	best     []float64 // a hyperparameter vector
	evidence float64   // of best
	budget   float64   // operations left
}

// refine returns the parameters with a kernel that is at least as likely.
func (t *target) refine(ctx context.Context, q Params) Params {
	const maxRows, budget = 20_000, 4e10
	q = q.clone()
	r := refinement{target: t.thinned(maxRows), kernel: q.kernel(), evidence: math.Inf(-1), budget: budget}
	if !r.try(ctx, q.vector(q.Scale)) {
		return q
	}
	r.climb(ctx)
	if r.jump(ctx) {
		r.climb(ctx)
	}
	for i, v := range r.kernel {
		v.Value = r.best[i]
	}
	return q
}

// climb changes one hyperparameter at a time, while that helps.
func (r *refinement) climb(ctx context.Context) {
	for improved := true; improved; {
		improved = false
		for i := range r.kernel {
			for _, factor := range stepsOf(i) {
				for r.move(ctx, r.best, map[int]float64{i: r.best[i] * factor}) {
					improved = true
				}
			}
		}
	}
}

// jump looks for a feature that is narrow in two inputs, which no step along one
// of them finds, and reports whether there is one.
func (r *refinement) jump(ctx context.Context) (found bool) {
	const narrow = 0.2
	from := r.best
	faint := min(from[amplitudeAt], from[len(from)-1]/2)
	for i := lengthsAt; i < len(r.kernel); i++ {
		for j := lengthsAt; j < i; j++ {
			if r.move(ctx, from, map[int]float64{amplitudeAt: faint, i: min(from[i], narrow), j: min(from[j], narrow)}) {
				found = true
			}
		}
	}
	return found
}

// move tries a vector with some entries changed, as far as they may.
func (r *refinement) move(ctx context.Context, from []float64, changes map[int]float64) bool {
	h := slices.Clone(from)
	for i, v := range changes {
		if limits := r.searchRange(i); r.kernel[i].Estimated {
			h[i] = rounded(min(max(v, limits.least), limits.most))
		}
	}
	return !slices.Equal(h, from) && r.try(ctx, h)
}

// stepsOf returns the factors to try on an entry of a hyperparameter vector.
func stepsOf(i int) []float64 {
	switch i {
	case amplitudeAt:
		return []float64{2.5, 0.5}
	case linearAt:
		return nil // any few rows settle it
	}
	return []float64{0.15, 0.6, 4}
}

// try keeps the hyperparameters h if they are clearly more likely than the best
// so far, and reports whether it did.
func (r *refinement) try(ctx context.Context, h []float64) bool {
	const (
		leastGain = 2
		norm      = 0.1 // the likelihood needs a far lower rank than the bound does
	)
	if r.budget <= 0 {
		return false
	}
	b, err := newBasis(h, r.choosePivots(ctx, h, norm, 2*jitter, maxRank/2))
	if err != nil {
		return false
	}
	size := float64(b.size)
	r.budget -= float64(len(r.y)+maxCandidates) * (2*size*size + 200*size)
	m, err := b.gather(ctx, r.target)
	if err != nil {
		return false
	}
	p, err := m.posterior(h[len(h)-1])
	if err != nil || !(p.evidence() > r.evidence+leastGain) {
		return false
	}
	r.best, r.evidence = h, p.evidence()
	return true
}

// thinned returns the target of at most limit rows.
func (t *target) thinned(limit int) *target {
	if len(t.y) <= limit {
		return t
	}
	return t.onlyRows(t.shuffled()[:limit])
}

// onlyRows returns the target of the given rows.
func (t *target) onlyRows(rows []int) *target {
	part := *t
	part.sample, part.y = t.only(rows), make([]float64, len(rows))
	for i, row := range rows {
		part.y[i] = t.y[row]
	}
	return &part
}
