package sim

import "gonum.org/v1/gonum/mathext"

const (
	// boundConfidence is that of the one-sided bound Result.UpperBound.
	boundConfidence = 0.95

	// falseAlarm bounds the chance of a false alarm: that Run contradicts a sound
	// certificate, or that Replay disagrees with a model that is right.
	falseAlarm = 0.001
)

// binomialTail returns the chance of k or more successes in n independent
// trials of chance p each. It rises with p, so where p only bounds each trial's
// chance, the result bounds the tail.
func binomialTail(k, n int, p float64) float64 {
	switch {
	case k <= 0 || p >= 1:
		return 1
	case p <= 0:
		return 0
	}
	return mathext.RegIncBeta(float64(k), float64(n-k+1), p)
}

// clopperPearson bounds from above, with boundConfidence, the chance of
// an event seen in k of n independent trials: at any greater chance, so few
// would be seen with probability under 1 - boundConfidence. Bisection returns the
// upper end of its bracket, so the bound errs upward.
func clopperPearson(k, n int) float64 {
	if k >= n {
		return 1
	}
	lo, hi := float64(k)/float64(n), 1.0
	for hi-lo > 1e-7*hi {
		if mid := (lo + hi) / 2; binomialTail(k+1, n, mid) < boundConfidence {
			lo = mid
		} else {
			hi = mid
		}
	}
	return min(hi*(1+1e-6), 1) // the margin covers the error of the beta function
}
