package plans

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/floats"
)

// A rung is what the logs show of the sum of the misses up to some age.
type rung struct {
	age    int
	rms    float64
	scale  [2]float64
	misfit float64 // what the error of the parameters can add
}

// addLogged raises the tracks' needs to what the logged residuals call for, by
// the rule in docs/explanation/predictive.md.
func (l *loop) addLogged(tracks []*track, chance float64) {
	scores, ladders := make([]float64, len(l.Log.Steps)), make([][]rung, len(tracks))
	for i, t := range tracks {
		ladders[i] = l.ladderOf(t, scores)
	}
	factor := max(1, upperTail(scores, chance))
	deviations := math.Sqrt2 * math.Erfcinv(max(chance/float64(len(tracks)), 1e-15))
	for math.Erfc(deviations/math.Sqrt2) > 1.001*chance/float64(len(tracks)) {
		deviations += 1e-3
	}
	kicks := make([]float64, len(l.States))
	for d, residuals := range l.Log.Residuals {
		kicks[d] = rareMiss(residuals, chance/float64(len(kicks)))
	}
	for i, t := range tracks {
		growth := 1.0
		for d := range l.States {
			if slices.ContainsFunc(t.rows, func(row []float64) bool { return row[d] != 0 }) {
				growth = max(growth, l.Log.Growth[d])
			}
		}
		l.setMisfit(t, ladders[i])
		for side, needs := range t.needs {
			bends, totals, bend, highest := l.Bends(t.limit, side), make([]float64, len(l.States)), 0.0, 0.0
			for k := range needs {
				floats.AddScaled(totals, float64(2*side-1), t.rows[k][:len(totals)])
				for _, misses := range bends {
					bend = max(bend, dot(totals, misses))
				}
				r := between(ladders[i], k)
				for d, size := range kicks {
					highest = max(highest, size*math.Abs(t.rows[k][d]))
				}
				highest = max(highest, needs[k], factor*r.scale[side], deviations*growth*r.rms+bend)
				needs[k] = highest + r.misfit
			}
		}
	}
}

// ladderOf runs the residuals, in a circle, through ever more of a track's response.
// It raises each step's score to its sums' shares of their scales.
func (l *loop) ladderOf(t *track, scores []float64) (ladder []rung) {
	n, sizes := len(scores), make([]float64, len(l.States))
	var twice [][]float64
	for d, residuals := range l.Log.Residuals {
		sizes[d], twice = floats.Norm(residuals, 1), append(twice, slices.Concat(residuals, residuals))
	}
	var total, passed float64
	for _, row := range t.rows {
		total += largestSum(row[:len(sizes)], sizes)
	}
	sums, next := make([]float64, n), 0
	var r rung
	for age := 0; ; age++ {
		for d := range sizes {
			floats.AddScaled(sums, t.rows[age][d], twice[d][n-age%n:][:n])
		}
		passed += largestSum(t.rows[age][:len(sizes)], sizes)
		forgotten := passed >= (1-thresholds.Forgotten)*total
		if age != next && !forgotten {
			continue
		}
		r.age, r.rms, next = age, max(r.rms, math.Sqrt(dot(sums, sums)/float64(n))), max(next+1, int(float64(next)*thresholds.LadderRatio))
		for side, largest := range [2]float64{-slices.Min(sums), slices.Max(sums)} {
			r.scale[side] = max(r.scale[side], largest, thresholds.LeastScale*r.rms)
			if t.limit.Far[side] || r.scale[side] == 0 {
				continue
			}
			per := float64(2*side-1) / r.scale[side]
			for step, sum := range sums {
				if sum*per > scores[step] {
					scores[step] = sum * per
				}
			}
		}
		if ladder = append(ladder, r); forgotten {
			return ladder
		}
	}
}

// between interpolates a ladder.
func between(ladder []rung, age int) rung {
	i, _ := slices.BinarySearchFunc(ladder, age, func(r rung, age int) int { return r.age - age })
	if i == len(ladder) {
		r, more := ladder[i-1], 1+thresholds.Forgotten
		return rung{age, more * r.rms, [2]float64{more * r.scale[0], more * r.scale[1]}, more * r.misfit}
	}
	above, below := ladder[i], ladder[max(i-1, 0)]
	back := float64(above.age-age) / float64(max(above.age-below.age, 1))
	mix := func(a, b float64) float64 { return a + back*(b-a) }
	return rung{
		age, mix(above.rms, below.rms), [2]float64{mix(above.scale[0], below.scale[0]), mix(above.scale[1], below.scale[1])},
		mix(above.misfit, below.misfit),
	}
}

// upperTail reads a quantile off an exponential fitted to the highest scores.
func upperTail(scores []float64, chance float64) float64 {
	mark := slices.Sorted(slices.Values(scores))[int((1-thresholds.TailShare)*float64(len(scores)-1))]
	var excesses []float64
	runs := 0.0
	for step, x := range scores {
		if x > mark {
			excesses = append(excesses, x-mark)
		}
		if x > mark && (step == 0 || scores[step-1] <= mark) {
			runs++
		}
	}
	if runs == 0 {
		return mark
	}
	doubt := thresholds.TailCaution / math.Sqrt(runs)
	root := 1 - 1/(9*runs) - doubt/3
	mean := floats.Sum(excesses) / float64(len(excesses))
	return mark + mean/(root*root*root)*max(0, math.Log(thresholds.TailShare*(1+doubt)/chance))
}

// rareMiss reads a quantile off an exponential fitted to the few largest residuals
// that no neighbour takes back.
func rareMiss(residuals []float64, chance float64) float64 {
	padded, sizes := slices.Concat([]float64{0}, residuals, []float64{0}), make([]float64, len(residuals))
	for k, e := range residuals {
		if min(padded[k]*e, padded[k+2]*e) >= -thresholds.TakenBack*e*e {
			sizes[k] = math.Abs(e)
		}
	}
	slices.Sort(sizes)
	slices.Reverse(sizes)
	few := min(thresholds.FewKicks, len(sizes)-1)
	if few < 1 {
		return 0
	}
	n, mark := float64(few), sizes[few]
	root := 1 - 1/(9*n) - thresholds.TailCaution/(3*math.Sqrt(n))
	return mark + (floats.Sum(sizes[:few])/n-mark)/(root*root*root)*max(0, math.Log(n/float64(len(sizes))/chance))
}

// setMisfit works out what the error of the parameters can add at each rung.
func (l *loop) setMisfit(t *track, ladder []rung) {
	if l.Log.Probes == nil {
		return
	}
	// variances returns, by rung, the square of what errors of these sizes, at one
	// frequency, add to the sum.
	variances := func(frequency float64, errs []float64) []float64 {
		inPhase, across, result := make([]float64, len(errs)), make([]float64, len(errs)), make([]float64, len(ladder))
		for k, i := 0, 0; i < len(ladder); k++ {
			sin, cos := math.Sincos(frequency * float64(k))
			for d, size := range errs {
				inPhase[d] += t.rows[k][d] * size * cos
				across[d] += t.rows[k][d] * size * sin
			}
			if k == ladder[i].age {
				for d, correlation := range l.Log.Correlation {
					result[i] += inPhase[d]*dot(correlation, inPhase) + across[d]*dot(correlation, across)
				}
				i++
			}
		}
		return result
	}
	corner, moving := variances(0, l.Log.CornerError), variances(0, l.Log.MiddleError)
	for control := range l.Controls {
		worst := make([]float64, len(ladder))
		for _, p := range l.Log.Probes {
			for i, v := range variances(p.Frequency, p.Error[control]) {
				worst[i] = max(worst[i], v)
			}
		}
		floats.Add(moving, worst)
	}
	for i := range ladder {
		ladder[i].misfit = max(ladder[max(i-1, 0)].misfit, math.Sqrt(max(0, corner[i], moving[i])))
	}
}
