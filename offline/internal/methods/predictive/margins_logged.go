package predictive

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A calibration is what some sums make of a sequence of residuals. Running the
// sequence itself through them keeps its colour, its bias and its correlation
// between states, and assumes no law.
type calibration struct {
	ladders []ladder // by sum

	// scores has, for each step, the largest of all the sums that end there, each
	// against its scale. A margin is at least factor times its scale.
	scores []float64
	factor float64

	// likeliest is the factor at the best estimates of the tail, with no caution.
	likeliest float64

	kicks []float64 // by state

	// deviations is how many of them a Gaussian sum would need.
	deviations float64
}

// A ladder measures a sum at some lengths.
type ladder struct {
	ages   []int        // of the oldest miss
	rms    []float64    // never falling
	scales [2][]float64 // by side: the largest value seen, and at least a few rms
}

func calibrate(residuals [][]float64, sums []*sum, chance float64) *calibration {
	c := &calibration{scores: make([]float64, len(residuals[0])), deviations: -distuv.UnitNormal.Quantile(chance / float64(2*len(sums)))}
	for _, s := range sums {
		var l ladder
		var rms, low, high float64
		s.walk(residuals, func(age int, values []float64) {
			rms = max(rms, math.Sqrt(floats.Dot(values, values)/float64(len(values))))
			least := max(thresholds.LeastScale*rms, math.SmallestNonzeroFloat32)
			low, high = max(low, least, -floats.Min(values)), max(high, least, floats.Max(values))
			l.ages, l.rms = append(l.ages, age), append(l.rms, rms)
			l.scales = [2][]float64{append(l.scales[0], low), append(l.scales[1], high)}
			s.score(c.scores, values, low, high)
		})
		c.ladders = append(c.ladders, l)
	}
	c.factor, c.likeliest = max(1, tail(c.scores, chance, thresholds.TailCaution)), max(1, tail(c.scores, chance, 0))
	for _, misses := range residuals {
		c.kicks = append(c.kicks, kick(misses, chance/float64(len(residuals))))
	}
	return c
}

// score raises each score to its value's share of the bound on its side.
func (s *sum) score(scores, values []float64, low, high float64) {
	down, up := -1/low, 1/high
	if s.limit != nil && s.limit.Far[0] {
		down = 0
	}
	if s.limit != nil && s.limit.Far[1] {
		up = 0
	}
	for t, x := range values {
		if x *= [2]float64{up, down}[math.Float64bits(x)>>63]; x > scores[t] {
			scores[t] = x
		}
	}
}

// memory returns how many misses the sum has not all but forgotten.
func (s *sum) memory(residuals [][]float64) int {
	sizes := make([]float64, s.len())
	for d, weights := range s.weights {
		scale := floats.Norm(residuals[d], 1)
		for k, w := range weights {
			sizes[k] += math.Abs(w) * scale
		}
	}
	floats.CumSum(sizes, sizes)
	n, _ := slices.BinarySearch(sizes, (1-thresholds.Forgotten)*sizes[len(sizes)-1])
	return n + 1
}

// walk visits, for each rung of a ladder, the sum that ends at each residual.
// The sequence is taken round in a circle, so that every sum has its full length.
func (s *sum) walk(residuals [][]float64, visit func(age int, values []float64)) {
	n, memory := len(residuals[0]), s.memory(residuals)
	values := make([]float64, n)
	for age, rung := 0, 0; age < memory; age++ {
		for d, e := range residuals {
			if w, shift := s.weights[d][age], age%n; w != 0 {
				floats.AddScaled(values[shift:], w, e[:n-shift])
				floats.AddScaled(values[:shift], w, e[n-shift:])
			}
		}
		if age == rung || age == memory-1 {
			visit(age, values)
			rung = max(rung+1, int(float64(rung)*thresholds.LadderRatio))
		}
	}
}

// tail returns the score that is passed with a given chance, from an exponential
// fitted to the highest. Its mass and its scale are each taken so many
// deviations high, with each unbroken stretch of high scores counted as one observation.
func tail(scores []float64, chance, deviations float64) float64 {
	sorted := slices.Sorted(slices.Values(scores))
	mark := sorted[int((1-thresholds.TailShare)*float64(len(sorted)-1))]
	var excess, above, stretches float64
	for t, x := range scores {
		if x > mark {
			if excess, above = excess+x-mark, above+1; t == 0 || scores[t-1] <= mark {
				stretches++
			}
		}
	}
	if above == 0 {
		return mark
	}
	mass := thresholds.TailShare * (1 + deviations/math.Sqrt(stretches))
	return mark + highScale(excess/above, stretches, deviations)*max(0, math.Log(mass/chance))
}

// highScale returns the scale of an exponential, so many deviations above the mean of
// n observations. It takes the chi-square quantile after Wilson and Hilferty.
func highScale(mean, n, deviations float64) float64 {
	return mean / math.Pow(1-1/(9*n)-deviations/(3*math.Sqrt(n)), 3)
}

// spread returns a value for each of n ages, from those at the rungs. Beyond the
// last rung it allows for the misses that the sum had all but forgotten.
func (l *ladder) spread(atRungs []float64, n int) []float64 {
	values := slices.Repeat([]float64{atRungs[len(atRungs)-1] * (1 + thresholds.Forgotten)}, n)
	values[0] = atRungs[0]
	for i := 1; i < len(l.ages); i++ {
		floats.Span(values[l.ages[i-1]:l.ages[i]+1], atRungs[i-1], atRungs[i])
	}
	return values
}

// addLogged adds the margins that logs call for. The random part is the largest
// of four: the tail of the logged sums; one rare, large miss; a Gaussian with the
// noise and the mean miss that the logs show at their edges; and the stated noise.
// The error of the parameters comes on top.
func (s *sum) addLogged(m *linear.Machine, c *calibration, index int, stated []float64) {
	e, l, growth := m.Log, &c.ladders[index], 1.0
	for d, weights := range s.weights {
		if floats.Norm(weights, 1) > 0 {
			growth = max(growth, e.Growth[d])
		}
	}
	rms := l.spread(l.rms, s.len())
	for side, sign := range [2]float64{-1, 1} {
		random, bent := l.spread(l.scales[side], s.len()), s.persistent(m.Bends(s.limit, side), sign)
		for k := range random {
			gaussian := c.deviations * growth * rms[k]
			whole := max(c.factor*random[k], gaussian+bent[k], stated[k])
			for d, size := range c.kicks {
				whole = max(whole, math.Abs(s.weights[d][k])*size)
			}
			if k > 0 {
				whole = max(whole, random[k-1]+bent[k-1])
			}
			random[k] = whole - bent[k]
		}
		last := s.len() - 1
		uncertain := min(random[last]-stated[last], (c.factor-c.likeliest)*l.scales[side][len(l.ages)-1])
		s.add(side, linear.Noise, random)
		s.parts[side][linear.Noise] -= max(uncertain, 0)
		s.parts[side][linear.ShortLog] += max(uncertain, 0)
		s.add(side, linear.Curvature, bent)
	}
	if e.Probes != nil {
		s.addBoth(linear.Parameters, l.spread(s.misfit(e, l.ages), s.len()))
	}
}

// persistent bounds, on one side, the sum of misses that keep to any one of some
// values. The bound never falls.
func (s *sum) persistent(misses [][]float64, sign float64) []float64 {
	by, totals, highest := make([]float64, s.len()), make([]float64, len(s.weights)), 0.0
	for k := range by {
		for d := range totals {
			totals[d] += sign * s.weights[d][k]
		}
		for _, miss := range misses {
			highest = max(highest, floats.Dot(totals, miss))
		}
		by[k] = highest
	}
	return by
}

// misfit bounds what wrong parameters add to the sums of some ages: their error at
// a corner of rest, or that in the middle together with each control's under its
// worst probe. The bound never falls.
func (s *sum) misfit(e *linear.Evidence, ages []int) (by []float64) {
	// gains has the sum's gain on each state's miss: at rest, and then by probe.
	gains := make([][]complex128, 1+len(e.Probes))
	turns, phases := slices.Repeat([]complex128{1}, len(gains)), slices.Repeat([]complex128{1}, len(gains))
	for i := range gains {
		if gains[i] = make([]complex128, len(s.weights)); i > 0 {
			turns[i] = cmplx.Rect(1, -e.Probes[i-1].Frequency)
		}
	}
	square := func(gain []complex128, errs []float64) (sum float64) {
		for d, x := range gain {
			for k, y := range gain {
				sum += real(x*cmplx.Conj(y)) * errs[d] * errs[k] * e.Correlation[d][k]
			}
		}
		return sum
	}
	next, highest := 0, 0.0
	for _, age := range ages {
		for ; next <= age; next++ {
			for i, gain := range gains {
				for d := range gain {
					gain[d] += complex(s.weights[d][next], 0) * phases[i]
				}
				phases[i] *= turns[i]
			}
		}
		moving := square(gains[0], e.MiddleError)
		for control := range e.Probes[0].Error {
			var worst float64
			for i, p := range e.Probes {
				worst = max(worst, square(gains[1+i], p.Error[control]))
			}
			moving += worst
		}
		highest = max(highest, square(gains[0], e.CornerError), moving)
		by = append(by, math.Sqrt(highest))
	}
	return by
}
