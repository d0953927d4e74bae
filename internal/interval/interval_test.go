package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/internal/precise"
)

var inf = math.Inf(1)

// anyNumber draws from every size, and often a number that rounding trips on.
func anyNumber(r *rand.Rand) float64 {
	special := []float64{0, 1, 0.5, 3, 0.1, math.MaxFloat64, math.SmallestNonzeroFloat64, 0x1p-1022, tiny, 0x1p-480}
	sign := float64(r.IntN(2)*2 - 1)
	switch r.IntN(3) {
	case 0:
		return sign * special[r.IntN(len(special))]
	case 1:
		return sign * math.Ldexp(r.Float64(), r.IntN(2098)-1074)
	}
	return sign * 4 * r.Float64()
}

func between(a, b float64) Interval { return Interval{min(a, b), max(a, b)} }

func TestArithmeticRoundsOutwardAndNoFurther(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, op := range map[string]struct {
		enclose func(x, y Interval) Interval
		exact   func(z, x, y *big.Float) *big.Float
	}{"+": {Add, (*big.Float).Add}, "-": {Sub, (*big.Float).Sub}, "*": {Mul, (*big.Float).Mul}, "/": {Div, (*big.Float).Quo}} {
		for range 10000 {
			x, y := between(anyNumber(r), anyNumber(r)), between(anyNumber(r), anyNumber(r))
			got := op.enclose(x, y)
			if name == "/" && y.Lo <= 0 && y.Hi >= 0 {
				if got.Defined() {
					t.Fatalf("%v / %v = %v, want undefined", x, y, got)
				}
				continue
			}
			// The extremes lie at the corners; one step inward must lose each.
			tightLo, tightHi := false, false
			for _, corner := range [][2]float64{{x.Lo, y.Lo}, {x.Lo, y.Hi}, {x.Hi, y.Lo}, {x.Hi, y.Hi}} {
				truth := op.exact(new(big.Float).SetPrec(2200), exact(corner[0]), exact(corner[1]))
				if !holds(got, truth) {
					t.Fatalf("%v %s %v = %v misses %v", x, name, y, got, truth)
				}
				tightLo = tightLo || exact(up(got.Lo)).Cmp(truth) > 0
				tightHi = tightHi || exact(down(got.Hi)).Cmp(truth) < 0
			}
			if ordinary(x.Lo, x.Hi, y.Lo, y.Hi) && (!tightLo || !tightHi) {
				t.Fatalf("%v %s %v = %v is wider than need be", x, name, y, got)
			}
		}
	}
}

func TestAddToEachMatchesAdd(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	draw := func() Interval {
		x := between(anyNumber(r), anyNumber(r))
		return []Interval{x, x, x, Point(x.Lo), {-inf, x.Hi}, {x.Lo, inf}, Whole(), Undefined()}[r.IntN(8)]
	}
	same := func(a, b float64) bool {
		return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
	}
	const untouched = 12345
	for range 3000 {
		x, stride, size := draw(), 1+r.IntN(3), r.IntN(12)
		var ys []Interval
		for range (size + stride - 1) / stride {
			ys = append(ys, draw())
		}
		lo, hi := slices.Repeat([]float64{untouched}, size), slices.Repeat([]float64{untouched}, size)
		AddToEach(lo, hi, stride, x, ys)
		for i := range size {
			want := Point(untouched)
			if i%stride == 0 {
				want = Add(x, ys[i/stride])
			}
			if !same(lo[i], want.Lo) || !same(hi[i], want.Hi) {
				t.Fatalf("%v plus %v at a stride of %d: element %d is [%v, %v], want %v", x, ys, stride, i, lo[i], hi[i], want)
			}
		}
	}
}

func ordinary(numbers ...float64) bool {
	for _, x := range numbers {
		if x != 0 && (math.Abs(x) < 1e-100 || math.Abs(x) > 1e100) {
			return false
		}
	}
	return true
}

func TestPowers(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		x, n := between(anyNumber(r), anyNumber(r)), r.IntN(12)-4
		got := Pow(x, Point(float64(n)))
		if got.Defined() == (n < 0 && x.Lo <= 0 && x.Hi >= 0) {
			t.Fatalf("%v^%d = %v", x, n, got)
		}
		for _, p := range []float64{x.Lo, x.Hi, min(max(0, x.Lo), x.Hi)} {
			truth := exact(1)
			for range max(n, -n) {
				truth = mul(truth, exact(p))
			}
			if n < 0 {
				truth = quo(exact(1), truth)
			}
			if got.Defined() && !holds(got, truth) {
				t.Fatalf("%v^%d = %v misses %v", x, n, got, truth)
			}
		}
		if a := math.Abs(x.Lo); !holds(Sqrt(Point(a)), exact(0).Sqrt(exact(a))) {
			t.Fatalf("sqrt(%v) = %v", a, Sqrt(Point(a)))
		}
	}
	for range 100 {
		x, y := between(float64(r.IntN(2))*r.Float64(), 3*r.Float64()), between(4*r.Float64(), 4*r.Float64())
		for _, p := range []float64{y.Lo, y.Hi} {
			for _, base := range []float64{x.Mid(), x.Hi} {
				if truth := precise.Exp(mul(exact(p), precise.Log(exact(base)))); !holds(Pow(x, y), truth) {
					t.Fatalf("%v^%v = %v misses %v", x, y, Pow(x, y), truth)
				}
			}
		}
	}
}

func TestExactAndUndefinedResults(t *testing.T) {
	none, line := Undefined(), Interval{-inf, inf}
	for name, c := range map[string]struct{ got, want Interval }{
		"0 times the line":   {Mul(Point(0), line), Point(0)},
		"sum of half-lines":  {Add(Interval{1, inf}, Interval{-inf, 1}), line},
		"half-line quotient": {Div(Interval{1, inf}, Interval{1, inf}), Interval{0, inf}},
		"sqrt":               {Sqrt(Interval{0, 2.25}), Interval{0, 1.5}},
		"even power":         {Pow(Interval{-3, 2}, Point(2)), Interval{0, 9}},
		"odd power":          {Pow(Interval{-3, 2}, Point(3)), Interval{-27, 8}},
		"0^0":                {Pow(Point(0), Point(0)), Point(1)},
		"fractional power":   {Pow(Interval{0, 1}, Point(1.5)), Interval{0, 1}},
		"abs":                {Abs(Interval{-3, 2}), Interval{0, 3}},
		"exp":                {Exp(Interval{-inf, 0}), Interval{0, 1}},
		"log":                {Log(Interval{1, inf}), Interval{0, inf}},
		"tanh":               {Tanh(Interval{0, inf}), Interval{0, 1}},
		"sin":                {Sin(Interval{0, 2}), Interval{0, 1}},
		"cos of the line":    {Cos(line), Interval{-1, 1}},
		"step":               {Step(Interval{-1, 1}), Interval{0, 1}},
		"sqrt below 0":       {Sqrt(Interval{-1e-300, 1}), none},
		"log of 0":           {Log(Interval{0, 1}), none},
		"tan at a pole":      {Tan(Interval{1.5, 1.6}), none},
		"negative base":      {Pow(Interval{-1, 1}, Interval{1, 2}), none},
		"0^-0.5":             {Pow(Interval{0, 1}, Point(-0.5)), none},
	} {
		if c.got != c.want && (c.got.Defined() || c.want.Defined()) {
			t.Errorf("%s = %v, want %v", name, c.got, c.want)
		}
	}
}

func TestUndefinedSpreads(t *testing.T) {
	for i, f := range []func(Interval) Interval{Neg, Abs, Step, Sqrt, Exp, Log, Sin, Cos, Tan, Tanh, Atan} {
		if y := f(Undefined()); !math.IsNaN(y.Lo) || !math.IsNaN(y.Hi) {
			t.Errorf("function %d gave %v", i, y)
		}
	}
	for i, f := range []func(x, y Interval) Interval{Add, Sub, Mul, Div, Pow, Min, Max} {
		for _, x := range []Interval{Point(0), Point(1)} {
			if f(x, Undefined()).Defined() || f(Undefined(), x).Defined() {
				t.Errorf("operation %d with %v gave a value", i, x)
			}
		}
	}
}
