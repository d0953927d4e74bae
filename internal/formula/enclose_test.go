package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/internal/interval"
)

// checkSound compares a formula's enclosure, and the sum of its parts' with the
// second variable fixed, with its values on a lattice in the first two. A value
// is known to within its plain enclosure at the point, which uses no slopes. It
// reports whether the enclosure was defined.
func checkSound(t *testing.T, text string, f *Formula, box Box, fractions []float64) bool {
	t.Helper()
	along := func(x interval.Interval, fraction float64) float64 { return min(x.Hi, x.Lo+(x.Hi-x.Lo)*fraction) }
	whole, plain, point := f.Encloser().Enclose(&box), newTape(f.nodes, f.root), box
	for _, second := range fractions {
		for v := 1; v < len(box); v++ {
			point[v] = interval.Point(along(box[v], second))
		}
		var parts interval.Interval
		for _, part := range f.Separate(map[int]float64{1: point[1].Lo}) {
			parts = interval.Add(parts, part.Encloser().Enclose(&box))
		}
		for _, first := range fractions {
			point[0] = interval.Point(along(box[0], first))
			value := plain.run(&point)[f.root]
			for _, got := range []interval.Interval{whole, parts} {
				if got.Defined() && (value.Hi < got.Lo || value.Lo > got.Hi) {
					t.Fatalf("%s over %v is enclosed by %v, but is %v at %v", text, box[:2], got, value, point[:2])
				}
			}
			if whole.Defined() && !value.Defined() {
				t.Fatalf("%s over %v is enclosed by %v, but may be undefined at %v", text, box[:2], whole, point[:2])
			}
		}
	}
	return whole.Defined()
}

func randomFormula(r *rand.Rand, depth int) string {
	pick := func(from ...string) string { return from[r.IntN(len(from))] }
	switch {
	case depth == 0:
		return pick("x", "x", "x", "y", "y", "0", "1", "2", "3", "0.3", "(-1.5)")
	case r.IntN(3) == 0:
		return fmt.Sprintf("%s(%s)", pick("-", "sin", "cos", "tan", "tanh", "atan", "exp", "log", "sqrt", "abs",
			"asin", "acos", "floor", "sign"), randomFormula(r, depth-1))
	case r.IntN(5) == 0:
		return fmt.Sprintf("where(%s, %s, %s)", randomCondition(r, r.IntN(depth)), randomFormula(r, depth-1), randomFormula(r, r.IntN(depth)))
	}
	shape := pick("(%s + %s)", "(%s - %s)", "(%s - %s)", "(%s * %s)", "(%s * %s)", "(%s / %s)", "(%s)^(%s)", "min(%s, %s)", "max(%s, %s)",
		"atan2(%s, %s)", "mod(%s, %s)", "hypot(%s, %s)")
	return fmt.Sprintf(shape, randomFormula(r, depth-1), randomFormula(r, r.IntN(depth)))
}

func randomCondition(r *rand.Rand, depth int) string {
	if depth > 0 && r.IntN(3) == 0 {
		return fmt.Sprintf([]string{"(%s and %s)", "(%s or %s)", "(%s and not %s)"}[r.IntN(3)], randomCondition(r, depth-1), randomCondition(r, depth-1))
	}
	return randomFormula(r, depth) + []string{"<", "<=", ">", ">=", "==", "!="}[r.IntN(6)] + randomFormula(r, 0)
}

func TestRandomFormulasAreEnclosed(t *testing.T) {
	const trials = 6000
	r, defined := rand.New(rand.NewPCG(1, 2)), 0
	for range trials {
		text := randomFormula(r, 2+r.IntN(3))
		f, err := Parse(text, names)
		if err != nil {
			continue // a constant such as log(0)
		}
		var box Box
		for v := range 2 {
			box[v].Lo = float64(r.IntN(24)-8) / 8
			box[v].Hi = box[v].Lo + math.Ldexp(1, 1-r.IntN(7))
		}
		if checkSound(t, text, f, box, []float64{0, 0.1, 0.25, 0.4, 0.5, 0.7, 0.9, 1}) {
			defined++
		}
	}
	if defined < trials/2 {
		t.Errorf("only %d of %d formulas had an enclosure", defined, trials)
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	for _, text := range []string{
		"-x*y", "y - x", "y/x", "x/y", "x^3", "y^x", "x^x", "sin(2*x)", "cos(x)", "tan(x)", "tanh(x)", "atan(x)", "exp(x)",
		"log(x)", "sqrt(x)", "abs(x)", "abs(x - y)", "min(3*x, -x)", "min(x, 2*x)", "max(3*x, -x)", "max(x, 2*x)",
		"asin(x)", "acos(x)", "atan2(x, -y)", "atan2(y, x)", "mod(5*x, y)", "mod(y, x)", "floor(x)", "where(x < y, x^2, x)",
	} {
		f, err := Parse(text, names)
		if err != nil {
			t.Fatal(err)
		}
		const x, y, h = 0.7, 1.3, 1e-6
		at := f.At
		want := (at(x+h, y) - at(x-h, y)) / (2 * h)
		b := newBuilder()
		slope := b.derivative(b.copy(f, nil), 0)
		got := newTape(b.nodes, slope).run(&Box{interval.Point(x), interval.Point(y)})[slope]
		if !(math.Abs(got.Lo-want) < 1e-8 && math.Abs(got.Hi-want) < 1e-8) {
			t.Errorf("the slope of %s is %v, want %v", text, got, want)
		}
	}
}

func TestRepeatedVariablesStayTight(t *testing.T) {
	box := Box{{Lo: 0.4, Hi: 0.6}, {Lo: -0.1, Hi: 0.2}}
	for _, c := range []struct {
		text           string
		lo, hi, excess float64
	}{
		{"x - x", 0, 0, 0},
		{"x - 0.5*x", 0.2, 0.3, 0},
		{"y*y", 0, 0.04, 1e-16},
		{"x - sin(x)", 0.4 - math.Sin(0.4), 0.6 - math.Sin(0.6), 1e-13},
		{"x*y - x - y", -0.68, -0.34, 1e-15},
		{"y - y*abs(y)", -0.09, 0.16, 1e-15},
		{"x/(1 + x)", 0.4 / 1.4, 0.6 / 1.6, 1e-15},
		{"x*(1 - x)", 0.24, 0.25, 2e-3},
	} {
		f, err := Parse(c.text, names)
		if err != nil {
			t.Fatal(err)
		}
		if got := f.Encloser().Enclose(&box); !(math.Abs(got.Lo-c.lo) <= c.excess && math.Abs(got.Hi-c.hi) <= c.excess) {
			t.Errorf("%s is enclosed by %v, want [%v, %v] within %v", c.text, got, c.lo, c.hi, c.excess)
		}
	}
}

func TestSeparateSharesNoVariable(t *testing.T) {
	f, err := Parse("x + 0.1*(sin(x) - y*in + θ/2) + (1 - in)*x*y + 3", names)
	if err != nil {
		t.Fatal(err)
	}
	for in, want := range map[float64]string{1: "[[] [0] [1] [3]]", 0: "[[] [3] [0 1]]"} {
		var got [][]int
		for _, part := range f.Separate(map[int]float64{2: in}) {
			got = append(got, part.Variables().List())
		}
		if fmt.Sprint(got) != want {
			t.Errorf("with in = %v the parts use %v, want %s", in, got, want)
		}
	}
}
