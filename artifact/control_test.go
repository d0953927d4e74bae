package artifact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestReachIsTheWidestIntervalWithinMaxStep(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 2000 {
		c, last := Control{MaxStep: math.Ldexp(rng.Float64(), rng.IntN(80)-60)}, math.Ldexp(rng.NormFloat64(), rng.IntN(80)-60)
		within := func(u float64) bool {
			gap := new(big.Rat).SetFloat64(u)
			return gap.Abs(gap.Sub(gap, new(big.Rat).SetFloat64(last))).Cmp(new(big.Rat).SetFloat64(c.MaxStep)) <= 0
		}
		lo, hi := c.Reach(last)
		if !within(lo) || !within(hi) || within(math.Nextafter(lo, math.Inf(-1))) || within(above(hi)) {
			t.Fatalf("%v from %v reaches %v to %v", c.MaxStep, last, lo, hi)
		}
	}
}

func TestReachable(t *testing.T) {
	twentieths := Axis{Min: -1, Max: 1, Cells: 20}
	tenths := Axis{Min: 0.6, Max: 0.9, Cells: 4, Values: []float64{0.6, 0.7, 0.8, 0.9}} // 0.8 - 0.7 is above 0.1
	for _, c := range []struct {
		control           Control
		from, first, last int
	}{
		{Control{Axis: twentieths}, 5, 0, 19},
		{Control{Axis: twentieths, MaxStep: 0.3}, 5, 2, 8}, // 0.3 / 0.1 is below 3
		{Control{Axis: twentieths, MaxStep: 0.299999}, 5, 3, 7},
		{Control{Axis: twentieths, MaxStep: 0.05}, 5, 5, 5},
		{Control{Axis: twentieths, MaxStep: 1e150}, 5, 0, 19},
		{Control{Axis: tenths, MaxStep: 0.1}, 2, 1, 3},
		{Control{Axis: tenths, MaxStep: 0.09}, 2, 2, 2},
	} {
		if first, last := c.control.Reachable(c.from); first != c.first || last != c.last {
			t.Errorf("%+v reaches cells %d to %d from %d, want %d to %d", c.control, first, last, c.from, c.first, c.last)
		}
	}
}

func TestStrongest(t *testing.T) {
	pump := Control{Axis: Axis{Min: -1, Max: 2.4, Cells: 10}}
	for side, want := range map[[2]float64][2]float64{
		{-1, 0}: {-1, -1}, {0, 2.4}: {2.3999998569488525, 2.4}, {0, 1}: {0, 1}, {-1, 2.4}: {-1, 2.4},
	} {
		if lo, hi := pump.Strongest(side[0], side[1]); [2]float64{lo, hi} != want {
			t.Errorf("%v shrinks to [%v, %v], want %v", side, lo, hi, want)
		}
	}
}

func TestCheckFloat32(t *testing.T) {
	for says, c := range map[string]Control{
		"change its unit":  {Axis: Axis{Max: 1e31, Cells: 1}},
		"too small":        {Axis: Axis{Max: 1, Cells: 1}, MaxStep: 1e-40},
		"too narrow":       {Axis: Axis{Min: 1e6, Max: 1e6 + 1, Cells: 10}},
		"the same float32": {Axis: Axis{Max: 1e-50, Cells: 2, Values: []float64{0, 1e-50}}},
		"raise it to 0.1":  {Axis: Axis{Min: -1, Max: 1, Cells: 20}, MaxStep: 0.1},
	} {
		if err := c.CheckFloat32(); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
	for _, c := range []Control{
		{Axis: Axis{Min: -1, Max: 1, Cells: 20}, MaxStep: 0.100003}, // as advised above
		{Axis: Axis{Min: -1, Max: 1, Cells: 16}, MaxStep: 0.125},
	} {
		if err := c.CheckFloat32(); err != nil {
			t.Error(err)
		}
	}
}

func TestReadingsOfADiscreteState(t *testing.T) {
	gear := Axis{Min: -1, Max: 4, Cells: 3, Values: []float64{-1, 0, 4}}
	for x, want := range map[float64]int{-1: 0, -0.5: 0, -0.49: 1, 0: 1, 2: 1, 2.01: 2, 4: 2} {
		if got := gear.Locate(x); got != want {
			t.Errorf("%v is in cell %d, want %d", x, got, want)
		}
	}
	if lo, hi := gear.Readings(); lo != -1.5 || hi != 6 {
		t.Errorf("the readings are from %v to %v", lo, hi)
	}
	gear.Low, gear.High = Stop, Stop
	if lo, hi := gear.Readings(); !math.IsInf(lo, -1) || !math.IsInf(hi, 1) {
		t.Errorf("between stops the readings are from %v to %v", lo, hi)
	}
}
