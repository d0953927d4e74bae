package predictive

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/floats"
)

// kick returns the size that a lasting miss passes with a given chance, from an
// exponential fitted to the few largest. An event that a log shows only a few times
// hardly moves a fit to the whole tail, which would take the largest one seen for
// nearly the worst. So few say nothing of which way a kick goes, so it may go either.
func kick(misses []float64, chance float64) float64 {
	sizes := make([]float64, len(misses))
	for k, miss := range misses {
		if !spike(misses[max(k-1, 0):min(k+2, len(misses))], miss) {
			sizes[k] = math.Abs(miss)
		}
	}
	slices.Sort(sizes)
	last := len(sizes) - 1
	few := min(thresholds.FewKicks, last)
	if few < 1 {
		return 0
	}
	mark, n := sizes[last-few], float64(few)
	scale := highScale(floats.Sum(sizes[last-few+1:])/n-mark, n, thresholds.TailCaution)
	return mark + scale*max(0, math.Log(n/float64(len(sizes))/chance))
}

// spike reports whether a miss is one of two neighbours that undo each other. The
// reading then left and came back, and the machine did not move.
func spike(neighbours []float64, miss float64) bool {
	return slices.ContainsFunc(neighbours, func(other float64) bool { return -other*miss > thresholds.TakenBack*miss*miss })
}
