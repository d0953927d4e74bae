package stated

import (
	"math"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/problem"
)

func TestDomainErrorsNameTheFormulaAndTheCell(t *testing.T) {
	for text, want := range map[string]string{
		"log(x)":           "x in [0, 0.2]: the argument of log",
		"sin(log(1 - x))":  "x in [0.8, 1]: the argument of log",
		"sqrt(y)":          "y in [-2, -1.2]: the argument of sqrt",
		"y^0.3":            "y in [-2, -1.2]: a base",
		"1/y - 1/y":        "y in [-0.4, 0.4]: a divisor",
		"min(1/y, 0)":      "y in [-0.4, 0.4]: a divisor",
		"tan(y + 2)":       "y in [-1.2, -0.4]: the argument of tan",
		"x/(n - 2)":        "x in [0, 0.2], n = 2: a divisor",
		"0*log(m)":         "m = 0: the argument of log",
		"tan(pi/2)":        "any state: a constant",
		"sqrt(2.7 - y -u)": "y in [1.2, 2], u in [0.5, 0.75]: the argument of sqrt",
	} {
		p := newProblem(t, text, 5)
		_, err := New(p, grid.New(p))
		want = `test.yaml:11: dynamics.x: "` + text + `" may have no value for ` + want
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got error %v, want %s", err, want)
		}
	}
}

func TestFormulasThatOnlySeemUndefined(t *testing.T) {
	for _, text := range []string{"log(x^2 - 2*x + 1.1)", "x/n", "sqrt(4 - y^2)", "sqrt(max(y, 0))", "y^3", "1/(2*m - 1)"} {
		f := newFixture(t, text, 5)
		for entry := range f.lo {
			if math.IsInf(f.hi[entry]-f.lo[entry], 0) {
				t.Errorf("%s has no bound at %s", text, grid.Describe(f.axes, entry))
			}
		}
	}
}

func TestAvoidedCellsNeedNoValue(t *testing.T) {
	p := newProblem(t, "1/y", 5)
	p.Avoid = []problem.Box{{{Lo: 0, Hi: 0.7}, {Lo: -0.1, Hi: 0.1}}}
	if _, err := New(p, grid.New(p)); err == nil {
		t.Error("no error, though y = 0 is safe for x above 0.8")
	}
	p.Avoid[0][0].Hi = 1
	f := fill(t, p)
	for entry := range f.lo {
		if whole := math.IsInf(f.lo[entry], -1) && math.IsInf(f.hi[entry], 1); whole != (entry == 2) {
			t.Errorf("at %s the box is [%v, %v]", grid.Describe(f.axes, entry), f.lo[entry], f.hi[entry])
		}
	}
}
