package gp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
)

// longest is the length scale of an input that makes no difference.
const longest = 300

// searchRows returns how many rows the hyperparameters are fitted on.
func searchRows(inputs int) int { return max(400, 256+32*inputs) }

// A searchRange holds the limits of an estimated hyperparameter, and a weak
// log-normal prior on it. The prior decides where the log does not: a short or
// narrow log then leaves room for curvature that it had no chance to show.
type searchRange struct {
	least, most  float64
	usual        float64
	below, above float64 // standard deviations of the logarithm
}

// searchRange returns the range of entry i of a hyperparameter vector.
func (t *target) searchRange(i int) searchRange {
	half := halfRange(t.axis)
	unit := max(half, t.spread)
	switch i {
	case amplitudeAt:
		return searchRange{max(t.leastScale(), t.leastAmplitude), 20 * unit, 0.2 * unit, 2, 2}
	case linearAt:
		// A log that rests at one point must not pass for a flat function.
		return searchRange{t.leastScale(), 50 * unit, 0.5 * unit, 0.7, 2}
	case lengthsAt + len(t.z):
		return searchRange{t.leastScale(), 2 * unit, 0.05 * unit, 3, 3}
	}
	// With many inputs, some short length scales fit the noise by chance, and
	// then no affordable rank follows the kernel. So short ones must earn their
	// place, and the usual one grows as the distances between rows do.
	apart := math.Sqrt(max(float64(len(t.z))/3, 1))
	most := min(longest, apart/t.gapSeverities[i-lengthsAt])
	return searchRange{0.03, most, min(1.5*apart, most), 0.6, 2}
}

// A search looks for the most probable values of the open hyperparameters.
type search struct {
	*target
	open []int // entries of the vector
}

// fitKernel fills in what q leaves open of the kernel, and returns a first
// guess at the sub-Gaussian constant.
func (t *target) fitKernel(ctx context.Context, q *Params) (scale float64, err error) {
	s := search{target: t}
	var h []float64
	for i, v := range append(q.kernel(), &Value{max(q.law().Scale(), t.leastScale()), q.NoiseEstimated}) {
		if h = append(h, v.Value); v.Estimated {
			s.open, h[i] = append(s.open, i), t.searchRange(i).usual
		}
	}
	if len(s.open) > 0 {
		h = s.run(ctx, h)
	}
	for i, v := range q.kernel() {
		if v.Estimated {
			v.Value = rounded(h[i])
		}
	}
	return h[len(h)-1], ctx.Err()
}

func (s search) run(ctx context.Context, usual []float64) []float64 {
	rows := s.representative(searchRows(len(s.z)))
	startRows := min(len(rows), searchRows(len(s.z))*2/5)
	rough, fine := s.newLikelihood(rows[:startRows]), s.newLikelihood(rows)

	// The likelihood often has one optimum that takes the curvature for noise
	// and one that does not, so start from long length scales and from short.
	best, least := usual, math.Inf(1)
	for _, factor := range []float64{1, 0.25} {
		h := slices.Clone(usual)
		for _, i := range s.open {
			if lengthsAt <= i && i < len(h)-1 {
				h[i] *= factor
			}
		}
		h = s.descend(ctx, rough, h)
		if cost := fine.cost(h); cost < least {
			best, least = h, cost
		}
	}
	return s.descend(ctx, fine, best)
}

// descend returns a local optimum of the likelihood times the prior, or the best
// point seen if the optimiser stalls. Any kernel gives a sound bound.
func (s search) descend(ctx context.Context, f *likelihood, start []float64) []float64 {
	best, least := start, math.Inf(1)
	var (
		last []float64
		cost float64
	)
	evaluate := func(x []float64) float64 {
		if !slices.Equal(x, last) {
			h := slices.Clone(start)
			last = slices.Clone(x)
			if cost = s.cost(f, x, h); cost < least {
				best, least = h, cost
			}
		}
		return cost
	}
	x := make([]float64, len(s.open))
	for k, i := range s.open {
		x[k] = math.Log(start[i] / s.searchRange(i).usual)
	}
	_, _ = optimize.Minimize(optimize.Problem{
		Func: evaluate,
		Grad: func(slope, x []float64) {
			if clear(slope); evaluate(x) < math.Inf(1) {
				s.slope(slope, x, f.gradient())
			}
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}, x, &optimize.Settings{
		GradientThreshold: 0.1, FuncEvaluations: 80,
		Converger: &optimize.FunctionConverge{Absolute: 0.05, Iterations: 4},
	}, &optimize.LBFGS{Linesearcher: &optimize.Backtracking{}})
	return best
}

// wall is how steeply the cost rises beyond a hyperparameter's limits.
const wall = 20

// prior returns, for the logarithm x of a hyperparameter over its usual value,
// the nearest one within the limits and the precision of the prior there.
func (r searchRange) prior(x float64) (within, precision float64) {
	within = min(max(x, math.Log(r.least/r.usual)), math.Log(r.most/r.usual))
	if x < 0 {
		return within, 1 / square(r.below)
	}
	return within, 1 / square(r.above)
}

// cost returns the negative log posterior at x, the logarithms of the open
// hyperparameters over their usual values. It writes them to h, held within their
// limits.
func (s search) cost(f *likelihood, x, h []float64) (cost float64) {
	for k, i := range s.open {
		r := s.searchRange(i)
		within, precision := r.prior(x[k])
		h[i] = r.usual * math.Exp(within)
		cost += (precision*square(x[k]) + wall*square(x[k]-within)) / 2
	}
	if cost += f.cost(h); math.IsNaN(cost) {
		return math.Inf(1)
	}
	return cost
}

// slope sets the gradient of cost at x, given the likelihood's.
func (s search) slope(slope, x, gradient []float64) {
	for k, i := range s.open {
		within, precision := s.searchRange(i).prior(x[k])
		if slope[k] = precision*x[k] + wall*(x[k]-within); x[k] == within {
			slope[k] += gradient[i]
		}
	}
}
