package paper

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/internal/noise"
)

var noisyLaws = []noise.Law{noise.New(0.04, 0), noise.New(0.7, 0), noise.New(0, 0.15), noise.New(0.1, 0.2), noise.New(1, 0.3)}

// below is the law's distribution function, written from its definition.
func below(l noise.Law, x float64) float64 {
	normal := func(x float64) float64 { return math.Erfc(-x/l.SD/math.Sqrt2) / 2 }
	switch {
	case l.Bound == 0:
		return normal(x)
	case math.Abs(x) >= l.Bound:
		return max(0, math.Copysign(1, x))
	case l.SD == 0:
		return 0.5 + x/(2*l.Bound)
	}
	return (normal(x) - normal(-l.Bound)) / (1 - 2*normal(-l.Bound))
}

// chances returns the true chance that m + w lands in each cell of an axis.
func chances(a line, m float64) []float64 {
	p := make([]float64, a.Cells)
	if a.law.None() {
		if a.Periodic {
			m -= (a.Max - a.Min) * math.Floor((m-a.Min)/(a.Max-a.Min))
		}
		if a.Min <= m && m <= a.Max {
			p[a.Locate(m)] = 1
		}
		return p
	}
	turns := 0
	if a.Periodic {
		turns = 8
	}
	for k := range p {
		lo, hi := a.Bounds(k)
		for turn := -turns; turn <= turns; turn++ {
			shift := float64(turn)*(a.Max-a.Min) - m
			p[k] += below(a.law, hi+shift) - below(a.law, lo+shift)
		}
	}
	return p
}

func newLine(cells int, periodic bool, law noise.Law) line {
	a := axis(-1, 1, cells)
	a.Periodic = periodic
	return line{a, law, law.Reach(1e-18)}
}

// dense returns a landing's interval for every cell.
func dense(l landing, cells int) []interval {
	all := make([]interval, cells)
	for k, in := range l.cells {
		all[(l.first+k)%cells] = in
	}
	return all
}

func TestIntervalsAreTheExtremesOfTheTrueChances(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		a := newLine(1+random.IntN(9), trial%2 == 0, noisyLaws[trial%len(noisyLaws)])
		lo := 3*random.Float64() - 1.8
		hi := lo + 0.6*random.Float64()
		l := a.transitionIntervals(lo, hi)
		bounds := dense(l, a.Cells)
		least, most, exit := chances(a, lo), chances(a, lo), 0.0
		for step := range 101 {
			p := chances(a, lo+(hi-lo)*float64(step)/100)
			for k := range p {
				least[k], most[k] = min(least[k], p[k]), max(most[k], p[k])
			}
			exit = max(exit, 1-sum(p))
		}
		for k, in := range bounds {
			if in.lower > least[k]+1e-14 || in.upper < most[k]-1e-14 {
				t.Fatalf("%v, [%g, %g], cell %d: %v does not hold [%g, %g]", a, lo, hi, k, in, least[k], most[k])
			}
			if !a.Periodic && (in.lower < least[k]-1e-7 || in.upper > most[k]+0.02) {
				t.Fatalf("%v, [%g, %g], cell %d: %v is looser than [%g, %g]", a, lo, hi, k, in, least[k], most[k])
			}
		}
		if math.Abs(l.exit-exit) > 1e-8 || l.exit < exit-1e-14 {
			t.Fatalf("%v, [%g, %g]: exit %g, want %g", a, lo, hi, l.exit, exit)
		}
	}
}

func TestExitKeepsItsDigitsInTheTail(t *testing.T) {
	got := newLine(2, false, noise.New(0.125, 0)).transitionIntervals(0, 0).exit
	if want := math.Erfc(8 / math.Sqrt2); got < want || got > want*(1+1e-9) {
		t.Errorf("exit at 8 deviations is %g, want %g", got, want)
	}
}

func TestIntervalsAtTheExtremes(t *testing.T) {
	inf, none, gauss := math.Inf(1), noise.Law{}, noise.New(0.1, 0)
	for _, c := range []struct {
		name     string
		law      noise.Law
		periodic bool
		lo, hi   float64
		reached  [4]bool
		exit     float64
	}{
		{"within a cell", none, false, 0.1, 0.4, [4]bool{2: true}, 0},
		{"touching an inner edge", none, false, 0.1, 0.5 - 1e-12, [4]bool{2: true, 3: true}, 0},
		{"touching the range's end", none, false, 0.9, 1, [4]bool{3: true}, 0},
		{"just past the range's end", none, false, 0.9, math.Nextafter(1, 2), [4]bool{3: true}, 1},
		{"across the seam", none, true, 4.9, 5.1, [4]bool{0: true, 3: true}, 0},
		{"far outside", gauss, false, 1e300, inf, [4]bool{}, 1},
		{"far below", gauss, false, -inf, -inf, [4]bool{}, 1},
		{"unbounded", gauss, false, -inf, inf, [4]bool{true, true, true, true}, 1},
		{"unbounded on a circle", gauss, true, -inf, inf, [4]bool{true, true, true, true}, 0},
		{"too many turns away", none, true, 1e17, 1e17, [4]bool{true, true, true, true}, 0},
	} {
		l := newLine(4, c.periodic, c.law).transitionIntervals(c.lo, c.hi)
		var reached [4]bool
		for k, in := range dense(l, 4) {
			reached[k] = in.upper > 0.9
		}
		if reached != c.reached || l.exit != c.exit {
			t.Errorf("%s: reaches %v and exits with %g, want %v and %g", c.name, reached, l.exit, c.reached, c.exit)
		}
	}
}
