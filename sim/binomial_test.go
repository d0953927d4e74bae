package sim

import (
	"math"
	"testing"
)

// summedTail adds up the binomial law term by term.
func summedTail(k, n int, p float64) float64 {
	logFactorial := func(n int) float64 { v, _ := math.Lgamma(float64(n + 1)); return v }
	var sum float64
	for i := k; i <= n; i++ {
		sum += math.Exp(logFactorial(n) - logFactorial(i) - logFactorial(n-i) +
			float64(i)*math.Log(p) + float64(n-i)*math.Log1p(-p))
	}
	return sum
}

func TestBinomialTailMatchesTheSum(t *testing.T) {
	for _, n := range []int{1, 7, 1000, 50_000} {
		for _, p := range []float64{1e-9, 1e-4, 0.01, 0.5, 0.999} {
			for _, k := range []int{0, 1, min(3, n), int(p * float64(n)), n / 2, n} {
				if got, want := binomialTail(k, n, p), summedTail(k, n, p); math.Abs(got-want) > 1e-8*want+1e-300 {
					t.Errorf("P(%d or more of %d at %g) = %g, want %g", k, n, p, got, want)
				}
			}
		}
	}
	if binomialTail(1, 10, 0) != 0 || binomialTail(10, 10, 1) != 1 {
		t.Error("wrong tail at a chance of 0 or 1")
	}
}

func TestClopperPearsonIsTightFromAbove(t *testing.T) {
	for _, n := range []int{1, 10, 1000, 1_000_000, maxRuns} {
		want := -math.Expm1(math.Log(0.05) / float64(n))
		if got := clopperPearson(0, n); got < want || got > want*(1+1e-5) {
			t.Errorf("0 of %d: bound %.9g, want just over %.9g", n, got, want)
		}
	}
	for _, c := range [][2]int{{1, 10}, {3, 1000}, {500, 1000}, {999, 1000}, {40, 20_000}} {
		k, n := c[0], c[1]
		bound := clopperPearson(k, n)
		if summedTail(k+1, n, bound) < 0.95 || summedTail(k+1, n, bound*(1-1e-5)) >= 0.95 {
			t.Errorf("%d of %d: %g is not the exact bound", k, n, bound)
		}
	}
	if got := clopperPearson(5, 5); got != 1 {
		t.Errorf("5 of 5: bound %g, want 1", got)
	}
}
