package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// tailMarks are the distances, in deviations, beyond which residuals are counted.
var tailMarks = []float64{3, 3.5, 4, 5, 6}

// A tail is the steps that score beyond a mark.
type tail struct {
	mark     float64
	steps    []int // the furthest first
	expected float64
}

// shape tests the noise by its moments, which show a mildly heavy or a lopsided
// tail long before a count of its far end does.
func (r *residuals) shape(alpha float64) []artifact.Finding {
	if !r.showsNoise() || r.law.Bounded() {
		return nil
	}
	values := slices.DeleteFunc(slices.Clone(r.noise), math.IsNaN)
	n, variance := float64(len(values)), stat.Moment(2, values, nil)
	skewness, kurtosis := stat.Moment(3, values, nil)/math.Pow(variance, 1.5), stat.Moment(4, values, nil)/square(variance)
	if !(kurtosis-3 > thresholds.LargeKurtosis && beyond(kurtosisDeviate(kurtosis, n))/2 < alpha*3/4 ||
		math.Abs(skewness) > thresholds.LargeSkewness && beyond(skewness/math.Sqrt(6/n)) < alpha/4) {
		return nil
	}
	return []artifact.Finding{{
		Check: "noise_shape", State: r.name, Undermines: true,
		Message: fmt.Sprintf("the noise of %s does not follow a bell curve: it has too many large values, or more on one side (kurtosis %.2f and skewness %.2f, where a bell curve has 3 and 0)", r.name, kurtosis, skewness),
		Threat:  "the risk assumes a bell curve, and noise of this shape takes a very large value far more often",
		Advice:  r.shapeAdvice("log what else moves " + r.name + " as a disturbance"),
	}}
}

// kurtosisDeviate turns the kurtosis of n Gaussian draws into a standard normal
// deviate, as Anscombe and Glynn do.
func kurtosisDeviate(kurtosis, n float64) float64 {
	x := (kurtosis - 3*(n-1)/(n+1)) / math.Sqrt(24*n*(n-2)*(n-3)/(square(n+1)*(n+3)*(n+5)))
	skew := 6 * (n*n - 5*n + 2) / ((n + 7) * (n + 9)) * math.Sqrt(6*(n+3)*(n+5)/(n*(n-2)*(n-3)))
	a := 6 + 8/skew*(2/skew+math.Sqrt(1+4/square(skew)))
	return (1 - 2/(9*a) - math.Cbrt((1-2/a)/(1+x*math.Sqrt(2/(a-4))))) / math.Sqrt(2/(9*a))
}

// heavyTails counts the residuals that a Gaussian would rarely give, and those
// that a bounded law cannot. The Gaussian is as wide as the residuals if they
// are the wider, so that it is their shape that is tested.
func (r *residuals) heavyTails(data *logs.Transitions, alpha float64, wrongSize bool) []artifact.Finding {
	if !r.showsNoise() {
		return nil
	}
	f := artifact.Finding{
		Check: "heavy_tails", State: r.name, Undermines: true,
		Threat: "the machine takes a large random step more often than assumed, so the true risk can be many times the stated one",
	}
	if r.law.Bound > 0 && !wrongSize {
		alpha /= 2
		t := r.heaviestTail(alpha, func(i int) float64 {
			return (math.Abs(r.residual[i]) - r.law.Bound) / max(r.sd[i], r.scale/10)
		})
		if t.steps != nil {
			furthest := math.Abs(r.residual[t.steps[0]])
			f.Message = fmt.Sprintf("the noise of %s is stated to stay within %v, but it goes beyond that in %s, up to %.3g: %s",
				r.name, r.law.Bound, numfmt.Plural(len(t.steps), "step"), furthest, list(data, endsOf(data, t.steps)))
			f.Advice = fmt.Sprintf("state a Gaussian noise for %s, or remove its noise so that one is estimated", r.name)
			return []artifact.Finding{f}
		}
	}
	sd := max(r.level, r.scale)
	t := r.heaviestTail(alpha, func(i int) float64 { return math.Abs(r.noise[i]) / sd })
	if t.steps == nil {
		return nil
	}
	furthest := math.Abs(r.noise[t.steps[0]])
	f.Message = fmt.Sprintf("in %d of %d steps the noise of %s is over %v times its usual size of %.3g, where a bell curve would give %.2g such steps; the largest is %.1f times that size: %s",
		len(t.steps), r.sharp, r.name, t.mark, sd, t.expected, furthest/sd, list(data, endsOf(data, t.steps)))
	f.Advice = r.shapeAdvice("look at those lines for an event that the states and controls leave out, and log it as a disturbance")
	return []artifact.Finding{f}
}

// closePair looks for two large residuals within a few steps. Short bursts of
// noise leave those, even where they are too few to change the count of a tail.
func (r *residuals) closePair(data *logs.Transitions, alpha float64) []artifact.Finding {
	const within = 5
	if !r.showsNoise() {
		return nil
	}
	var pair []int
	smaller := 0.0
	for i, w := range r.noise {
		for j := max(i-within, 0); j < i; j++ {
			if size := min(math.Abs(w), math.Abs(r.noise[j])); size > smaller { // not if either is NaN
				pair, smaller = []int{j, i}, size
			}
		}
	}
	if float64(r.sharp)*within*square(beyond(smaller/max(r.level, r.scale))) >= alpha {
		return nil
	}
	return []artifact.Finding{{
		Check: "noise_bursts", State: r.name, Undermines: true,
		Message: fmt.Sprintf("the noise of %s comes in bursts: it is at least %.1f times its usual size twice within %d steps, at %s",
			r.name, smaller/r.level, within, list(data, endsOf(data, pair))),
		Threat: burstThreat, Advice: r.shapeAdvice(burstAdvice),
	}}
}

// heaviestTail returns the least likely excess of sharp steps over the marks, if
// one is large and significant. A score's tails should be at most Gaussian.
func (r *residuals) heaviestTail(alpha float64, score func(step int) float64) (worst tail) {
	var far []int
	for i, w := range r.noise {
		if !math.IsNaN(w) && score(i) > tailMarks[0] {
			far = append(far, i)
		}
	}
	slices.SortStableFunc(far, func(i, j int) int { return cmp.Compare(score(j), score(i)) })
	least := alpha / float64(len(tailMarks))
	for _, mark := range tailMarks {
		for len(far) > 0 && score(far[len(far)-1]) <= mark {
			far = far[:len(far)-1]
		}
		expected := float64(r.sharp) * beyond(mark)
		if float64(len(far)) < thresholds.HeavierTail*expected {
			continue
		}
		if chance := atLeast(len(far), r.sharp, beyond(mark)); chance < least {
			worst, least = tail{mark, far, expected}, chance
		}
	}
	return worst
}
