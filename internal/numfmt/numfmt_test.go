package numfmt

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestBoundRoundsUp(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	bounds := []float64{0, 1, 1e-4, math.Nextafter(1e-4, 1), math.Nextafter(1e-4, 0), 0.9991}
	for range 10000 {
		bounds = append(bounds, math.Pow(10, -300*rng.Float64()))
	}
	for _, x := range bounds {
		if shown, err := strconv.ParseFloat(Bound(x), 64); err != nil || shown < x || shown > x*1.0100001 {
			t.Errorf("%v is shown as %s", x, Bound(x))
		}
	}
}

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{Percent(0), "0%"}, {Percent(1e-5), "0.001%"}, {Percent(0.727), "72.7%"}, {Percent(0.99999), "99.9%"}, {Percent(1), "100%"},
		{Count(999), "999"}, {Count(64000100), "64,000,100"}, {Count(-123456), "-123,456"},
		{Plural(1, "step"), "1 step"}, {Plural(0, "step"), "0 steps"}, {Plural(1200, "step"), "1,200 steps"},
		{Part(3, 200, "run"), "3 of 200 runs (1.5%)"}, {Part(0, 0, "run"), "0 of 0 runs (0%)"},
		{Bound(0), "0"}, {Bound(1e-4), "0.0001"}, {Bound(9.991e-5), "0.0001"},
		{Range("x", 0, 1.0/3, 4), "x in [0, 0.3333]"}, {Range("x", 2, 2, 4), "x = 2"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestParse(t *testing.T) {
	for _, text := range []string{"nan", "-nan", "NaN", "+NAN", "-nan(ind)", "nan(0x8000)"} {
		if x, ok := Parse([]byte(text)); !ok || !math.IsNaN(x) {
			t.Errorf("%s is read as %v, %v", text, x, ok)
		}
	}
	for text, want := range map[string]float64{"-1.5e2": -150, "1e999": math.Inf(1), "-inf": math.Inf(-1)} {
		if x, ok := Parse([]byte(text)); !ok || x != want {
			t.Errorf("%s is read as %v, %v", text, x, ok)
		}
	}
	for _, text := range []string{"", "1_0", "nanny", "1,5"} {
		if _, ok := Parse([]byte(text)); ok {
			t.Errorf("%q is taken for a number", text)
		}
	}
}
