package formula

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/internal/interval"
)

func mustParse(t testing.TB, text string) *Formula {
	t.Helper()
	f, err := Parse(text, names)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return f
}

func TestAxesMayBeNamedLikeTheWords(t *testing.T) {
	words := []string{"and", "or", "not", "where", "sign", "mod"}
	for text, want := range map[string]float64{
		"and + or*not": 7, "not - 1": 2, "not": 3, "where*sign - mod": 14, "sign(sign)*mod(mod, where)": 2,
		"where(not not < and and or > and, where, 0)": 4,
	} {
		f, err := Parse(text, words)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := f.At(1, 2, 3, 4, 5, 6); got != want {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestTerms(t *testing.T) {
	s := NewScope([]string{"x", "y"})
	for _, term := range [][2]string{{"g", "2*5"}, {"fall", "g*x"}, {"low", "fall < y"}} {
		if err := s.Define(term[0], term[1]); err != nil {
			t.Fatal(err)
		}
	}
	f, err := s.Parse("where(low, fall, g)")
	if err != nil {
		t.Fatal(err)
	}
	values := []float64{3, 31}
	if NewProgram(f, mustParse(t, "x")).Eval(values, values); values[0] != 30 || values[1] != 3 {
		t.Errorf("got %v, want [30 3]", values)
	}
	for _, c := range [][3]string{{"x", "1", "name of an axis"}, {"g", "1", "already defined"}, {"a", "a", "unknown name"}, {"a", "fal", `"fall"`}} {
		if err := s.Define(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: %s gave the error %v, want one with %q", c[0], c[1], err, c[2])
		}
	}
}

// Spelled out, the last term would have 2^60 operations.
func TestTermsThatDoubleStayCheap(t *testing.T) {
	for _, shape := range []string{"(t%d + t%[1]d)/2", "where(t%d > y, t%[1]d, t%[1]d + 0*y)"} {
		s := NewScope([]string{"t0", "y"})
		for k := range 60 {
			if err := s.Define(fmt.Sprint("t", k+1), fmt.Sprintf(shape, k)); err != nil {
				t.Fatal(err)
			}
		}
		f, err := s.Parse("t60")
		if err != nil {
			t.Fatal(err)
		}
		var got interval.Interval
		for _, part := range f.Separate(nil) {
			got = interval.Add(got, part.Encloser().Enclose(&Box{{Lo: 1, Hi: 2}}))
		}
		if at := f.At(3, 0); at != 3 || got != (interval.Interval{Lo: 1, Hi: 2}) {
			t.Errorf("%s: the value is %v and the enclosure %v, want 3 and [1, 2]", shape, at, got)
		}
	}
}

func TestABranchNeedsAValueOnlyWhereItIsTaken(t *testing.T) {
	box := Box{{Lo: -2, Hi: 2}, {Lo: -1, Hi: 1}}
	for text, defined := range map[string]bool{
		"where(x > 0, sqrt(x), 0)":                              true,
		"where(x <= 0, 0, log(3*x))":                            true,
		"where(x > y, sqrt(2*(x - y)), sqrt(y - x))":            true,
		"where(x^2 + y^2 < 1, sqrt(1 - x^2 - y^2), 0)":          true,
		"where(x > 0 and y > 0, sqrt(x*y), 0)":                  true,
		"where(x < 0 or y < 0, 0, sqrt(x*y))":                   true,
		"where(-1 <= x <= 1, asin(x), 0)":                       true,
		"where(abs(x) <= 1, asin(x), 0)":                        true,
		"where(x != 0, sin(x)/x, 1)":                            true,
		"where(x > y, where(x > 0, sqrt(x - y) + x^1.5, 0), 0)": true,
		"where(x > 0 and log(x) < y, 1, 0)":                     true,
		"where(x > -0.001, sqrt(x), 0)":                         false,
		"where(x >= 0, log(x), 0)":                              false,
		"where(x > 0 or y > 0, sqrt(x), 0)":                     false,
		"where(x > y, sqrt(x - 2*y), 0)":                        false,
		"where(x > 0, 0, sqrt(x))":                              false,
	} {
		f := mustParse(t, text)
		if got := f.Encloser().Enclose(&box); got.Defined() != defined || (f.Fault(&box) == "") != defined {
			t.Errorf("%s is enclosed by %v, with the fault %q", text, got, f.Fault(&box))
		}
	}
}

// The limits that a condition writes into its branches must change no value.
func TestGuardsChangeNoValue(t *testing.T) {
	for text, want := range map[string]func(x, y float64) float64{
		"where(x > y, sqrt(2*(x - y) + 1), 1/(y - x + 3))": func(x, y float64) float64 {
			if x > y {
				return math.Sqrt(2*(x-y) + 1)
			}
			return 1 / (y - x + 3)
		},
		"where(not (abs(x) > 1 or y == 0.5), log(5 - x - y), sqrt(5 + x + y))": func(x, y float64) float64 {
			if math.Abs(x) > 1 || y == 0.5 {
				return math.Sqrt(5 + x + y)
			}
			return math.Log(5 - x - y)
		},
		"where(x != y, 1/(x - y), 1/(x + 9))": func(x, y float64) float64 {
			if x != y {
				return 1 / (x - y)
			}
			return 1 / (x + 9)
		},
	} {
		at := mustParse(t, text).At
		for k := range 81 {
			if x, y := float64(k/9-4)/2, float64(k%9-4)/2; at(x, y) != want(x, y) {
				t.Errorf("%s is %v at (%v, %v), want %v", text, at(x, y), x, y, want(x, y))
			}
		}
	}
}

func TestConditionsOverBoxes(t *testing.T) {
	box := Box{{Lo: 3, Hi: 4}, {Lo: 4, Hi: 5}}
	for text, want := range map[string]Truth{
		"hypot(x, y) < 5": Never, "hypot(x, y) <= 5": Maybe, "hypot(x, y) >= 5": Always, "x <= y": Always, "x == 2": Never,
		"x*y - x > 8.9": Always, "x < 3.5 or y > 3": Always, "not (x > 3.5 and y > 6)": Always, "log(x - 3.5) > 9": Maybe,
	} {
		c, err := NewScope(names).ParseCondition(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := c.Over(&box); got != want || want != Maybe && c.At([]float64{3.2, 4.4}) != (want == Always) {
			t.Errorf("%s has the truth %v, want %v", text, got, want)
		}
	}
}

func TestCasesKeepBranchesTogether(t *testing.T) {
	cases := NewCases(mustParse(t, "where(x > 0, x, 5)"), mustParse(t, "where(x > 0, 7, y)"))
	box := Box{{Lo: -1, Hi: 1}, {Lo: 2, Hi: 3}}
	leaves, _ := cases.Taken(&box, nil)
	var got []interval.Interval
	for _, leaf := range leaves {
		got = append(got, leaf.Enclose(0, &box), leaf.Enclose(1, &box))
	}
	if want := "[{0 1} {7 7} {5 5} {2 3}]"; fmt.Sprint(got) != want {
		t.Errorf("the boxes are %v, want %s", got, want)
	}
}

func TestMoreBranchesThanCasesAreStillEnclosed(t *testing.T) {
	text := "0"
	for k := range 12 {
		text += fmt.Sprintf(" + where(sin(%d*x) > y, 1, 0)", k+1)
	}
	if !checkSound(t, text, mustParse(t, text), Box{{Lo: 0, Hi: 3}, {Lo: -0.1, Hi: 0.1}}, []float64{0, 0.02, 0.3, 0.7, 0.98}) {
		t.Error("there is no enclosure")
	}
}

func TestProgramsDoNotAllocate(t *testing.T) {
	for _, terms := range []int{1, 40} {
		p, values := NewProgram(mustParse(t, strings.Repeat("sin(x)*y + ", terms)+"1")), []float64{1, 2}
		if n := testing.AllocsPerRun(10, func() { p.Eval(values, values[:1]) }); n > 0 {
			t.Errorf("%d terms allocate %v times", terms, n)
		}
	}
}

func TestHalfSpaces(t *testing.T) {
	for text, want := range map[string]string{
		"x + 2*y > 3":             "[[1 2]] [3] true",
		"x <= y/2 - 1 or y < -4":  "[[-1 0.5] [0 -1]] [1 4] true",
		"not (-1 < x - y < 1)":    "[[-1 1] [1 -1]] [1 1] true",
		"x > 0 and y > 0":         "[] [] false",
		"x*y > 1":                 "[] [] false",
		"x == 1 or x + in > 1000": "[] [] false",
	} {
		c, err := NewScope(names).ParseCondition(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(c.HalfSpaces(2)); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}
