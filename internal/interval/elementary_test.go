package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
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
	{"sin", Sin, math.Sin, exactSin, angle},
	{"cos", Cos, math.Cos, exactCos, angle},
	{"tan", Tan, math.Tan, exactTan, upTo(10)},
	{"exp", Exp, math.Exp, exactExp, upTo(10)},
	{"log", Log, math.Log, exactLog, positive},
	{"tanh", Tanh, math.Tanh, exactTanh, upTo(6)},
	{"atan", Atan, math.Atan, exactAtan, upTo(10)},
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
