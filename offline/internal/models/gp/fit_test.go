package gp

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

// missOf returns the largest error of the mean over the half width, at random
// points.
func missOf(t *testing.T, m *Model, p *problem.Problem) float64 {
	t.Helper()
	rng, f, n, worst := seeded(9), plantOf(t, p), len(p.States), 0.0
	next := make([]float64, n)
	for range 1000 {
		x := draw(rng, p.Inputs())
		f(x[:n], x[n:], next)
		mean, halfWidth := predict(m, x)
		for d := range next {
			worst = max(worst, math.Abs(next[d]-mean[d])/halfWidth[d])
		}
	}
	return worst
}

func oneState(noise, plant string) string {
	return "states: [{name: x, range: [-1, 1], cells: 20, noise: " + noise + "}]\n" +
		"controls: [{name: u, range: [-1, 1], cells: 10}]\nplant: {x: '" + plant + "'}\n"
}

func TestFitFollowsWhatFewRowsWouldHide(t *testing.T) {
	for _, c := range []struct {
		name, plant string
		rows        int
	}{
		{"faint ripple", "0.9*x + 0.1*u + 0.003*sin(9*x)", 20_000},
		{"narrow ridge", "0.9*x + 0.1*u + 0.03*exp(-((x - 0.3)/0.04)^2)", 3000},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := parse(t, oneState("0.01", c.plant))
			data := uniformLog(t, p, c.rows)
			m := mustFit(t, p, data)
			if worst := missOf(t, m, p); worst > 1 || m.Contradiction(0) != "" {
				t.Errorf("the error is %v half widths; %s", worst, m.Contradiction(0))
			}

			kernel{p.Inputs(), 0.01, 0.5, []float64{5, 5}}.state(p, 3)
			if m = mustFit(t, p, data); missOf(t, m, p) <= 1 || !strings.Contains(m.Contradiction(0), "x in [") {
				t.Errorf("under too smooth a kernel the error is %v half widths, and the contradiction %q", missOf(t, m, p), m.Contradiction(0))
			}
		})
	}
}

func TestFitWithFiveInputs(t *testing.T) {
	p := parse(t, cartPole)
	m := mustFit(t, p, uniformLog(t, p, 3000))
	if worst := missOf(t, m, p); worst > 1 {
		t.Errorf("the error is %v half widths", worst)
	}
	for d, g := range m.states {
		if g.basis.rank > 300 {
			t.Errorf("state %d has rank %d: its kernel follows the noise", d, g.basis.rank)
		}
	}
}

func TestFitOnDegenerateLogs(t *testing.T) {
	for _, noise := range []string{"0", "0.01"} {
		p := parse(t, oneState(noise, "0.5*x + 0.2*sin(2*u)"))
		for name, inputs := range map[string]func(i int) []float64{
			"one point":        func(int) []float64 { return []float64{0.2, -0.3} },
			"constant control": func(i int) []float64 { return []float64{math.Sin(float64(i)), 0.5} },
			"near the middle":  func(i int) []float64 { return []float64{0.1 * math.Sin(float64(i)), 0.1 * math.Cos(float64(7*i))} },
			"feedback":         func(i int) []float64 { return []float64{math.Sin(float64(i)), -0.6 * math.Sin(float64(i))} },
			"near duplicates": func(i int) []float64 {
				return []float64{math.Sin(float64(i%20)) + 1e-15*float64(i), math.Cos(float64(i % 20 * 7))}
			},
		} {
			for _, rows := range []int{1, 2, 200} {
				rng, data := seeded(1), emptyLog(p)
				for i := range rows {
					record(data, inputs(i), step(rng, p, plantOf(t, p), inputs(i)))
				}
				if worst := missOf(t, mustFit(t, p, data), p); !(worst <= 1) {
					t.Errorf("noise %s, %s, %d rows: the error is %v half widths", noise, name, rows, worst)
				}
			}
		}
	}
}

func TestResultsDoNotDependOnProcessors(t *testing.T) {
	p := parse(t, twoStates("0.01", "v + 0.1*u + 0.2*sin(3*x)"))
	data := uniformLog(t, p, 5000)
	p.States[1].Noise = nil
	run := func(processors int) ([]Params, boxes) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(processors))
		m := mustFit(t, p, data)
		return m.Params(), boxesOf(t, grid.New(p), m.Images)
	}
	params, b := run(1)
	if otherParams, other := run(5); !reflect.DeepEqual(params, otherParams) || !reflect.DeepEqual(b, other) {
		t.Error("one processor and five give different models")
	}
}

func TestAssumptionsSayWhatWasEstimated(t *testing.T) {
	p := parse(t, twoStates("0.01", "0.5*v + 0.3*u")+
		"learn: {states: {x: {amplitude: 0.1, linear: 1, lengthscales: {x: 2, v: 2, u: 3}, norm_bound: 4}, v: {linear: 0.12345}}}")
	data := uniformLog(t, p, 100)
	p.States[1].Noise = nil
	m := mustFit(t, p, data)
	all := m.Assumptions()
	for i, want := range []string{
		"Gaussian, sd 0.01", "linear+se, amplitude: 0.1, linear: 1, lengthscales: {x: 2, v: 2, u: 3}", "4",
		"Gaussian, sd 0.01", "linear: 0.12345,", "",
	} {
		if a := all[i]; !strings.Contains(a.Value, want) || a.Estimated != (i >= 3) || a.State != p.States[i/3].Name {
			t.Errorf("assumption %d is %+v, want %q", i, a, want)
		}
	}
	if q := m.Params()[1]; q.Amplitude.Value != rounded(q.Amplitude.Value) || q.NormBound.Value < 2*m.states[1].posterior.norm() {
		t.Errorf("the estimates are not rounded as they should be: %+v", q)
	}
}

func TestNotes(t *testing.T) {
	p := parse(t, oneState("0.01", "0.5*x + 0.2*u")+"dynamics: {x: 0.1*sqrt(x + 1.1)}")
	data := uniformLog(t, p, 60)
	if notes := mustFit(t, p, data).Notes(); notes != nil {
		t.Errorf("a clean log has the notes %q", notes)
	}
	record(data, []float64{1.6, 0}, []float64{0.8})
	record(data, []float64{-1.2, 0}, []float64{-0.6})
	kernel{p.Inputs(), 0.1, 0.1, []float64{2, 2}}.state(p, 0.5)
	notes := strings.Join(mustFit(t, p, data).Notes(), "\n")
	for _, want := range []string{"1 of 62 logged steps start more than 25%", "undefined at 1 logged step,", "norm_bound of 0.5 is probably too small"} {
		if !strings.Contains(notes, want) {
			t.Errorf("no %q in:\n%s", want, notes)
		}
	}
}

func TestFittedNoiseIsNoReasonToDoubtANormBound(t *testing.T) {
	p := parse(t, oneState("0.05", "0")+"learn: {kernel: se}")
	kernel{p.Inputs(), 0.05, 0, []float64{0.25, 0.25}}.state(p, 1)
	m := mustFit(t, p, uniformLog(t, p, 500))
	if norm := m.states[0].posterior.norm(); norm < 2 || m.Notes() != nil {
		t.Errorf("the mean has norm %v, and the notes are %q", norm, m.Notes())
	}
}

func TestFitErrors(t *testing.T) {
	for want, change := range map[string]func(*problem.Problem, *logs.Transitions){
		"no transition": func(p *problem.Problem, data *logs.Transitions) { *data = *emptyLog(p) },
		"x runs from 70 to 70": func(_ *problem.Problem, data *logs.Transitions) {
			data.Inputs[0] = slices.Repeat([]float64{70}, data.Len())
		},
		"transition 3: it steps to 1e+200": func(_ *problem.Problem, data *logs.Transitions) { data.Next[0][2] = 1e200 },
		"too few to estimate its noise":    func(p *problem.Problem, _ *logs.Transitions) { p.States[0].Noise = nil },
		"undefined at all 4":               func(p *problem.Problem, _ *logs.Transitions) { p.Dynamics = []string{"log(x - 5)"} },
	} {
		p := parse(t, oneState("0.01", "0.5*x"))
		data := uniformLog(t, p, 4)
		change(p, data)
		if _, err := Fit(t.Context(), p, data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func TestCancelling(t *testing.T) {
	p := parse(t, oneState("0.01", "0.5*x"))
	data := uniformLog(t, p, 50)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ctx, p, data); !errors.Is(err, context.Canceled) {
		t.Errorf("Fit gives %v", err)
	}
	if _, err := mustFit(t, p, data).Images(ctx, grid.New(p)); !errors.Is(err, context.Canceled) {
		t.Errorf("Images gives %v", err)
	}
}
