package formula

import (
	"math"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/internal/interval"
)

var names = []string{"x", "y", "in", "θ", `<b>&"`, "u[0]"}

func TestValues(t *testing.T) {
	point := []float64{3, 2, 5, 7, 11, 13}
	for text, want := range map[string]float64{
		"-x^2": -9, "(-x)^2": 9, "2^-y": 0.25, "2^-y*4": 1, "2^y^x": 256, "-y^-y": -0.25, "x**2": 9, "−x × y – 2·y": -10,
		"x - y - 1": 0, "12/x/y": 2, "1/2": 0.5, "x*-y": -6, "x--y": 5, "+x": 3, "2*x^2": 18, "x*x": 9,
		"1e1 + .5 + 1. + 010": 21.5, "1e-1-1": -0.9, "100000000000000000000": 1e20,
		"in + θ": 12, "`<b>&\"` * `u[0]`": 143, "2*θ + 2*in": 24, "x\n\t+ y": 5,
		"min(x, y, 4)": 2, "max(x, y)": 3, "abs(y - x)": 1, "sqrt(x + 1)": 2, "log(exp(y))": 2,
		"sin(pi/y)": 1, "cos(pi*x)": -1, "tan(atan(x))": 3, "tanh(y)": math.Tanh(2),
		"where(x > y, 1, 2)": 1, "where(x <= y, 1, 2)": 2, "where(x ≥ 3, 1, 2)": 1, "where(x != 3, 1, 2)": 2, "where(1 < y < x, 1, 2)": 1,
		"where(not x < y and y == 2, 1, 2)": 1, "where(x > y or x < y and y < 0, 1, 2)": 1, "where(y < x < y, 1, 2)": 2,
		"where(x < 0, sqrt(-x), 4)": 4, "where(x < 0 and log(-x) > 1, 1, 2)": 2, "where(0 > 0, 1/0, 5)": 5,
		"sign(y - x) + 2*sign(x) + sign(x - 3)": 1, "clamp(x, 0, y)": 2, "hypot(x, 4, 12)": 13, "floor(-x/y)": -2,
		"mod(-x, y)": 1, "mod(x, -y)": -1, "atan2(-(x - 3), -1)": math.Pi, "sin(asin(1/y)) + cos(acos(-1/y))": 0,
	} {
		f, err := Parse(text, names)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := f.At(point...); !(math.Abs(got-want) < 1e-14) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		" ":                           "empty",
		"x +":                         "ends too soon",
		"x + * y":                     "character 5: a number or a name is missing",
		"θ + X":                       `character 5: unknown name "X"; did you mean "x"?`,
		"u + 1":                       "`backquotes`",
		"u[0]":                        "`backquotes`",
		"`x":                          "never closed",
		"2x":                          "write a product with *",
		"2(x)":                        "write a product with *",
		"(x)(y)":                      "write a product with *",
		"(x)y":                        "write a product with *",
		"x // 2":                      "not an operator",
		"x /* 2 */":                   "not an operator",
		"x % 2":                       "no meaning",
		"x > 0":                       "a number is needed",
		"1 + (x > 0)":                 "character 5: this is a condition",
		"where(x, 1, 2)":              "character 7: this is a number",
		"where(x > 0, 1)":             "three arguments, not 2",
		"where(x = 0, 1, 2)":          "compare with ==",
		"where(x > 0 && y > 0, 1, 2)": "write and",
		"where(x > 0 and y, 1, 2)":    "a condition is needed",
		"clamp(x, 1, -1)":             "clamp(value, low, high)",
		"mod(x, 0)":                   "divides by 0",
		"x y":                         "missing before \"y\"",
		"x.y":                         "no meaning",
		"0,5*x":                       "decimals with a point",
		"(x":                          "never closed",
		"x)":                          "closes nothing",
		"ln(x)":                       "the functions are abs, acos",
		"sin + 1":                     "is a function",
		"sin(x, y)":                   "one argument, not 2",
		"sin()":                       "one argument, not 0",
		"min(x)":                      "two or more",
		"1e999":                       "too large",
		"x/(1 - 1)":                   "divides by 0",
		"log(-1)":                     "gives NaN",

		strings.Repeat("(", MaxDepth+1):       "nested more than",
		strings.Repeat("-", 20000) + "x":      "nested too deep",
		strings.Repeat("x+", MaxLength) + "x": "the limit is",
	} {
		if _, err := Parse(text, names); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30s: got error %v, want one with %q", text, err, want)
		}
	}
}

func TestTheLongestFormula(t *testing.T) {
	const terms = MaxLength / 4
	f, err := Parse(strings.Repeat("x*y+", terms-1)+"x*y", names)
	if err != nil {
		t.Fatal(err)
	}
	box := Box{{Lo: 1, Hi: 2}, {Lo: 1, Hi: 2}}
	if got, want := f.Encloser().Enclose(&box), (interval.Interval{Lo: terms, Hi: 4 * terms}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func FuzzFormula(f *testing.F) {
	for _, seed := range []string{"x + 0.1*(y - sin(x))", "min(x, -y^2)/`u[0]`", "sqrt(abs(x*x - 1e-3))^pi", "where(x > y and not y == 1, log(x - y), mod(x, 2))"} {
		f.Add(seed, 0.5, 0.25)
	}
	f.Fuzz(func(t *testing.T, text string, lo, width float64) {
		parsed, err := Parse(text, names)
		if err != nil || !(math.Abs(lo) < 1e100 && width >= 0 && width < 1e100) {
			return
		}
		var box Box
		for v := range names {
			box[v] = interval.Interval{Lo: lo + float64(v), Hi: lo + float64(v) + width}
		}
		checkSound(t, text, parsed, box, []float64{0, 0.3, 1})
	})
}
