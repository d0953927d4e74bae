package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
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

// heavyTails counts the residuals that a Gaussian would rarely give, and those
// that a bounded law cannot. The Gaussian is as wide as the residuals if they
// are the wider, so that it is their shape that is tested.
func (r *residuals) heavyTails(data *logs.Transitions, alpha float64, wrongSize bool) []artifact.Finding {
	if !r.showsNoise() {
		return nil
	}
	f := artifact.Finding{
		Check: "heavy_tails", State: r.name, Undermines: true,
		Threat: "a small risk is decided by the rarest noise, and the system has more of that than the noise model; the true risk can be many times the bound",
	}
	if r.law.Bound > 0 && !wrongSize {
		alpha /= 2
		t := r.heaviestTail(alpha, func(i int) float64 {
			return (math.Abs(r.residual[i]) - r.law.Bound) / max(r.sd[i], r.scale/10)
		})
		if t.steps != nil {
			furthest := math.Abs(r.residual[t.steps[0]])
			f.Message = fmt.Sprintf("the noise of %s is stated to stay within %v, but the model's error cannot explain %s beyond that, up to %.3g: %s",
				r.name, r.law.Bound, count(len(t.steps), "residual"), furthest, list(data, endsOf(data, t.steps)))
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
	f.Message = fmt.Sprintf("%d of %d residuals of %s lie beyond %v sd, where Gaussian noise of sd %.3g gives %.2g; the furthest is %.1f sd out: %s",
		len(t.steps), r.sharp, r.name, t.mark, sd, t.expected, furthest/sd, list(data, endsOf(data, t.steps)))
	f.Advice = fmt.Sprintf("look at those lines for an event that the states and controls leave out. If such steps are normal, keep a margin inside the true limits of %s: "+
		"it takes a Gaussian of sd %.2g to reach as far in a log this long", r.name, furthest/math.Sqrt2/math.Erfcinv(1/float64(r.sharp)))
	return []artifact.Finding{f}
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
