package artifact

import (
	"fmt"
	"math"
)

// Over bounds the chance that a run from a certified cell leaves the safe set
// within the given number of steps. It is Eta + steps*Beta, at most 1, and
// never below the exact sum: each operation that rounded down is moved up.
// A negative number of steps counts as none. If the guarantee expires, the
// bound is 1 for more than Horizon steps.
func (g Guarantee) Over(steps int) float64 {
	if g.Expires && steps > g.Horizon {
		return 1
	}
	t := float64(max(steps, 0))
	if t >= 1<<53 {
		t = above(t)
	}
	drift := float64(t * g.Beta)
	if math.FMA(t, g.Beta, -drift) > 0 {
		drift = above(drift)
	}
	large, small := max(g.Eta, drift), min(g.Eta, drift)
	sum := large + small
	if sum-large < small { // the difference is exact
		sum = above(sum)
	}
	return min(sum, 1)
}

func above(x float64) float64 { return math.Nextafter(x, math.Inf(1)) }

func (g Guarantee) check() error {
	if g.Horizon < 1 || g.Horizon > math.MaxInt32 {
		return fmt.Errorf("the horizon is %d; the limits are 1 and %d", g.Horizon, math.MaxInt32)
	}
	for _, p := range [...]float64{g.Risk, g.Eta, g.Beta, g.Confidence} {
		if !(0 <= p && p <= 1) {
			return fmt.Errorf("%v is not a probability", p)
		}
	}
	if !(0 <= g.Period && g.Period <= math.MaxFloat64) {
		return fmt.Errorf("the period is %v seconds", g.Period)
	}
	// A writer may round the sum upward in another way than Over does.
	if bound := g.Over(g.Horizon); g.Risk < bound*(1-0x1p-50) {
		return fmt.Errorf("the risk %v is below eta + horizon x beta, which is %v", g.Risk, bound)
	}
	return nil
}
