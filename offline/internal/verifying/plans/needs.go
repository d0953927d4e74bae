package plans

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/noise"
)

// setNeeds works out the margins that the tracks need, such that at any given step
// the misses since the last commit pass one with at most this chance.
func (l *loop) setNeeds(tracks []*track, chance float64) error {
	random := l.Log != nil || slices.ContainsFunc(l.Noise, func(law noise.Law) bool { return !law.None() })
	if random && !(chance > 0) {
		return falseClaim("it claims no risk at all, and the machine has noise")
	}
	// Two sides, and the end of a step both before its noise and after.
	z := 0.0
	if random {
		z = math.Sqrt(2 * math.Log(tangents*4*float64(len(tracks))/chance))
	}
	for _, t := range tracks {
		stated := l.statedNoise(t, z)
		t.needs = [2][]float64{stated, slices.Clone(stated)}
	}
	if l.Log != nil {
		l.addLogged(tracks, chance)
	}
	for _, t := range tracks {
		for k, need := range l.boundedMisses(t, z) {
			t.needs[0][k] += need
			t.needs[1][k] += need
		}
	}
	return nil
}

// The fence for stated noise is the least of so many lines, each of which touches
// z√V where V is this many times smaller than for the last.
const tangents, tangentRatio = 10, 1.7 * 1.7

// statedNoise returns a fence for the noise of the last k+1 steps.
//
// Counting back from a step, the weighted noise is a walk with sub-Gaussian steps
// whose squared scales sum to V. So exp(λS - λ²V/2) is a supermartingale, and with
// λ = z/√W the walk ever reaches (z/2)(√W + V/√W) with a chance of at most exp(-z²/2).
func (l *loop) statedNoise(t *track, z float64) []float64 {
	variances, bounds := make([]float64, len(t.rows)), make([]float64, len(t.rows))
	var variance, bound float64
	for k, row := range t.rows {
		for d, law := range l.Noise {
			scale := law.SD // conditioning a Gaussian on an interval about 0 does not raise it
			switch law.Kind {
			case noise.Uniform:
				scale = law.Bound / math.Sqrt(3)
			case noise.Gaussian:
				if row[d] != 0 {
					bound = math.Inf(1)
				}
			}
			variance += row[d] * row[d] * scale * scale
			bound += math.Abs(row[d]) * law.Bound
		}
		variances[k], bounds[k] = variance, bound
	}
	for w, line := variance, 0; w > 0 && line < tangents; w, line = w/tangentRatio, line+1 {
		for k, v := range variances {
			bounds[k] = min(bounds[k], z/2*(w+v)/math.Sqrt(w))
		}
	}
	return bounds
}

// boundedMisses returns the most that all the bounded misses of the last k+1 steps can
// add, the errors in the plan's own controls among them.
func (l *loop) boundedMisses(t *track, z float64) []float64 {
	needs := make([]float64, len(t.rows))
	// One number enters the miss through taps, at lags from 0. weight(age, lag) is
	// the effect of that tap in the miss of that age.
	var perStep float64 // what one step's numbers can do to a history, in spans
	add := func(size float64, taps int, weight func(age, lag int) float64) {
		var whole float64
		for k := range needs {
			for age, part := k, 0.0; age < k+taps; age++ {
				var sum float64
				for lag := age - k; lag <= min(age, taps-1); lag++ {
					sum += weight(age-lag, lag)
				}
				if age == k {
					whole += math.Abs(sum)
				} else {
					part += math.Abs(sum)
				}
				if age == k+taps-1 {
					needs[k] += size * (whole + part)
				}
			}
		}
	}
	for _, push := range l.Pushes {
		add(push.Size, len(push.Taps), func(age, lag int) float64 { return dot(push.Taps[lag], t.rows[age]) })
		for _, tap := range push.Taps {
			for d, w := range tap {
				perStep += push.Size * math.Abs(w) / l.spans[d]
			}
		}
	}
	for d, c := range l.Controls {
		effect := func(age int) float64 {
			if age >= t.atRest()-1 {
				return 0
			}
			return t.offsets[age+1][d] - t.offsets[age][d]
		}
		var gap float64
		for k := 1; k < len(c.Values); k++ {
			gap = max(gap, c.Values[k]-c.Values[k-1])
		}
		add(l.gain.Slop[d], 1, func(age, _ int) float64 { return effect(age) })
		add(gap/2, 2, func(age, lag int) float64 { return effect(age) * float64(1-2*lag) })
		behind, lagged := l.Lag(d), 0.0
		for k := range needs {
			var sum float64
			for step := range min(len(behind), k+1) {
				sum += behind[step] * effect(k-step)
			}
			lagged = max(lagged, math.Abs(sum))
			needs[k] += t.offsets[0][d]*l.gain.Slop[d] + lagged
		}
		for j, weights := range l.Model.Next {
			perStep += (gap + l.gain.Slop[d]) * math.Abs(weights[l.n+d]) / l.spans[j]
		}
		if l.Model.Memory > 0 {
			perStep += (gap + l.gain.Slop[d]) / l.spans[l.n+d]
		}
	}
	// The steps beyond those followed have rows that sum to shrunk of these at most.
	var total float64
	for _, row := range t.rows {
		total += largestSum(row, l.spans)
	}
	for d, law := range l.Noise {
		perStep += (z*max(law.SD, law.Bound/math.Sqrt(3)) + law.Bound) / l.spans[d]
	}
	needs[t.atRest()] += 1.5 * shrunk * total * perStep
	return needs
}
