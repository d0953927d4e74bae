package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/internal/precise"
)

// angle draws near a multiple of a quarter turn half of the time, where taking
// off whole turns cancels most digits.
func angle(r *rand.Rand) float64 {
	x := (2*r.Float64() - 1) * math.Ldexp(1, r.IntN(40)-12)
	if r.IntN(2) == 0 {
		return math.Round(x) * (math.Pi / 2)
	}
	return x
}

func upTo(exponent int) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 { return (2*r.Float64() - 1) * math.Ldexp(1, exponent-r.IntN(16)) }
}

func positive(r *rand.Rand) float64 {
	if r.IntN(2) == 0 {
		return 1 + upTo(-1)(r)
	}
	return max(math.Abs(anyNumber(r)), math.SmallestNonzeroFloat64)
}

var elementary = []struct {
	name    string
	enclose func(Interval) Interval
	float   func(float64) float64
	exact   func(*big.Float) *big.Float
	draw    func(*rand.Rand) float64
}{
	{"sin", Sin, math.Sin, precise.Sin, angle},
	{"cos", Cos, math.Cos, precise.Cos, angle},
	{"tan", Tan, math.Tan, precise.Tan, upTo(10)},
	{"exp", Exp, math.Exp, precise.Exp, upTo(10)},
	{"log", Log, math.Log, precise.Log, positive},
	{"tanh", Tanh, math.Tanh, precise.Tanh, upTo(6)},
	{"atan", Atan, math.Atan, precise.Atan, upTo(10)},
}

// The margin is sound only if package math errs by much less, on this processor.
func TestMarginsDwarfTheErrorsOfPackageMath(t *testing.T) {
	for _, f := range elementary {
		r, worst := rand.New(rand.NewPCG(5, 6)), 0.0
		for range 1000 {
			x := f.draw(r)
			got, truth := f.enclose(Point(x)), f.exact(exact(x))
			if !holds(got, truth) {
				t.Fatalf("%s(%v) = %v misses %v", f.name, x, got, truth)
			}
			if size := math.Abs(got.Mid()); size > 1e-290 && size < 1e290 && !got.IsPoint() && got.Hi != 1 && got.Lo != -1 {
				off, _ := sub(truth, exact(got.Mid())).Float64()
				worst = max(worst, math.Abs(off)/(got.Hi-got.Mid()))
				if got.Hi-got.Lo > 1e-13*size+1e-20*math.Abs(x) {
					t.Errorf("%s(%v) = %v is too wide", f.name, x, got)
				}
			}
		}
		if t.Logf("%s uses %.3f of its margin", f.name, worst); worst > 1.0/8 {
			t.Errorf("%s uses more than an eighth of its margin", f.name)
		}
	}
}

func TestEnclosuresMatchDenseSamples(t *testing.T) {
	const points = 400
	for _, f := range elementary {
		r := rand.New(rand.NewPCG(7, 8))
		for range 500 {
			x := between(20*r.Float64()-10, 20*r.Float64()-10)
			got, sampled := f.enclose(x), Interval{inf, -inf}
			pole := f.name == "tan" && math.Round(x.Lo/math.Pi) != math.Round(x.Hi/math.Pi)
			if got.Defined() == (pole || f.name == "log" && x.Lo <= 0) {
				t.Fatalf("%s(%v) = %v", f.name, x, got)
			}
			for i := range points + 1 {
				y := f.float(min(x.Hi, x.Lo+(x.Hi-x.Lo)*float64(i)/points))
				sampled = Interval{min(sampled.Lo, y), max(sampled.Hi, y)}
			}
			if got.Lo > sampled.Lo || got.Hi < sampled.Hi || got.Lo < sampled.Lo-1e-3 || got.Hi > sampled.Hi+1e-3 {
				t.Fatalf("%s(%v) = %v, but the samples span %v", f.name, x, got, sampled)
			}
		}
	}
}

func TestAnglesHoldTheTruth(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	for range 300 {
		x, y := upTo(4)(r), upTo(4)(r)
		nearOne := math.Copysign(1-math.Ldexp(r.Float64(), -r.IntN(40)), x)
		for _, c := range []struct {
			got   Interval
			truth *big.Float
		}{
			{Atan2(Point(y), Point(x)), precise.Atan2(exact(y), exact(x))},
			{Asin(Point(nearOne)), precise.Asin(exact(nearOne))},
			{Acos(Point(nearOne)), precise.Acos(exact(nearOne))},
		} {
			if !holds(c.got, c.truth) || c.got.Width() > 1e-13*c.got.Magnitude() {
				t.Fatalf("at %v, %v and %v: got %v for %v", x, y, nearOne, c.got, c.truth)
			}
		}
	}
	if got := Atan2(Point(-1e-300), Point(-1e300)); got.Hi > -3 {
		t.Errorf("just below the cut the angle is in %v", got)
	}
}
