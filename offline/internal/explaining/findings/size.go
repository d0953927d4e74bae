package findings

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// noiseSize compares the residuals with the noise that the problem states. The
// model's error is taken in the statement's favour both ways: at its full
// deviation for a statement that may be too small, and at 0 for one too large.
// Hidden is as hiddenNoise gives it.
func (r *residuals) noiseSize(alpha, hidden float64) []artifact.Finding {
	if r.noiseEstimated {
		return nil
	}
	stated := r.law.Deviation()
	allowed := stated
	if r.floored() {
		allowed = r.scale
	}
	var n, over, under, logged float64
	for i, e := range r.residual {
		if !math.IsNaN(e) && !r.glitched[i] {
			n++
			over += min(e*e/(square(allowed)+square(r.sd[i])), square(clip+1))
			logged += max(square(r.deflated(i)), e*e-square(r.sd[i]))
		}
		if !math.IsNaN(r.noise[i]) {
			under += square(e / stated)
		}
	}
	f := artifact.Finding{State: r.name, Undermines: true}
	level, sharp := cmp.Or(hidden, math.Sqrt(logged/n)), float64(r.sharp)
	switch {
	case hidden > 0 || over > n*square(thresholds.MostNoise) && distuv.ChiSquared{K: n}.Survival(over) < alpha:
		f.Check = "noise_too_small"
		f.Threat = "the risk is worked out for less noise than the machine has, so it is understated"
	case under < sharp*square(thresholds.LeastNoise) && distuv.ChiSquared{K: sharp}.CDF(under) < alpha:
		f.Check, level = "noise_too_large", r.level
		f.Threat = "the shield permits less than it could; nor is too much noise always safe, since the risk may count on noise to carry the state away from danger"
	default:
		return nil
	}
	f.Message = fmt.Sprintf("the logs show noise in %s with a standard deviation of %.3g, but the problem states %s", r.name, level, describe(r.law))
	f.Advice = fmt.Sprintf("remove the noise of %s so that it is estimated, or state one near %.2g (untried); noise is per step, in the units of the log", r.name, level)
	return []artifact.Finding{f}
}

// describe names a law and, where that does not, its standard deviation.
func describe(l noise.Law) string {
	if l.Kind == noise.None || l.Kind == noise.Gaussian {
		return l.String()
	}
	return fmt.Sprintf("%v (sd %.3g)", l, l.Deviation())
}
