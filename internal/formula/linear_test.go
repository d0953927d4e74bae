package formula

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/internal/interval"
)

func TestRandomFormulasKeepToTheirLinearForms(t *testing.T) {
	const trials = 4000
	r, defined := rand.New(rand.NewPCG(3, 4)), 0
	for range trials {
		text := randomFormula(r, 1+r.IntN(4))
		f, err := Parse(text, names)
		if err != nil {
			continue
		}
		l, plain := NewLinearizer(f), newTape(f.nodes, f.root)
		for range 2 { // nothing may be left over from the box before
			var box, point Box
			for v := range 2 {
				box[v].Lo = float64(r.IntN(24)-8)/8 - 0.01*float64(r.IntN(2))
				box[v].Hi = box[v].Lo + math.Ldexp(1, 1-r.IntN(7))
			}
			forms, ok := l.Over(&box)
			if !ok {
				continue
			}
			defined++
			for k := range 25 {
				var linear interval.Interval
				for v, share := range []int{k / 5, k % 5} {
					point[v] = interval.Point(min(box[v].Lo+box[v].Width()*float64(share)/4, box[v].Hi))
					linear = interval.Add(linear, interval.Mul(interval.Point(forms[0].Slopes[v]), interval.Sub(point[v], interval.Point(box[v].Mid()))))
				}
				value := plain.run(&point)[f.root]
				for _, got := range []interval.Interval{forms[0].Range, interval.Add(linear, forms[0].Rest)} {
					if value.Hi < got.Lo || value.Lo > got.Hi {
						t.Fatalf("%s over %v is enclosed by %v, but is %v at %v", text, box[:2], got, value, point[:2])
					}
				}
			}
		}
	}
	if defined < trials {
		t.Errorf("only %d of %d boxes had an enclosure", defined, 2*trials)
	}
}

func TestRemaindersAreOfSecondOrder(t *testing.T) {
	for _, text := range []string{
		"x*y", "x/y", "x^3", "x^1.5", "y^x", "sin(x)", "cos(x)", "tan(x)", "tanh(x)", "asin(x)", "acos(x)", "atan(x)", "exp(x)", "log(x)",
		"sqrt(x)", "abs(x - y)", "min(x, y)", "max(x, y)", "mod(5*x, y)", "atan2(y, x)", "atan2(y, -x)", "atan2(-y, -x)", "where(x < y, x, y)",
	} {
		const width = 1e-3
		forms, ok := NewLinearizer(mustParse(t, text)).Over(&Box{{Lo: 0.6, Hi: 0.6 + width}, {Lo: 1.3, Hi: 1.3 + width}})
		if got := forms[0].Rest.Width(); !ok || got > 3*width*width {
			t.Errorf("%s has a remainder of width %v", text, got)
		}
	}
}

func TestALinearizerDoesNotDependOnEarlierBoxes(t *testing.T) {
	f := mustParse(t, "where(x > 0, sin(x), max(x, y)) + x*y + sqrt(y + 1)")
	r, used := rand.New(rand.NewPCG(5, 6)), NewLinearizer(f)
	var box Box
	for range 300 {
		got, defined := used.Over(&box)
		if want, ok := NewLinearizer(f).Over(&box); defined != ok || ok && got[0] != want[0] {
			t.Fatalf("over %v it gives %v, and a new one %v", box[:2], got, want)
		}
		lo := 4*r.Float64() - 2
		box[r.IntN(2)] = interval.Interval{Lo: lo, Hi: lo + float64(r.IntN(2))*r.Float64()}
	}
}
