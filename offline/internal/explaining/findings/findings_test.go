package findings

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/models/gp"
)

// kernel suits swirl. Stating it spares a test the search.
const kernel = `learn:
  states:
    x: {amplitude: 0.3, linear: 0.5, lengthscales: {x: 10, y: 1, u: 10}}
    y: {amplitude: 0.5, linear: 0.5, lengthscales: {x: 0.5, y: 10, u: 10}}
`

// onX returns noise of sd 0.05 for y, and other noise for x.
func onX(f func(r *rand.Rand, in [3]float64) float64) draw {
	return func(r *rand.Rand, in [3]float64) [2]float64 { return [2]float64{f(r, in), 0.05 * r.NormFloat64()} }
}

func TestEachCheckFiresAloneOnALogMadeToBreakIt(t *testing.T) {
	for name, c := range map[string]struct {
		rig
		want, text string
	}{
		"shared noise": {rig{noise: func(r *rand.Rand, _ [3]float64) [2]float64 {
			w := 0.05 * r.NormFloat64()
			return [2]float64{w, -0.6*w + 0.04*r.NormFloat64()}
		}}, "cross_correlation", "log y + 0.5"},
		"Laplace noise": {rig{rows: 2000, noise: onX(func(r *rand.Rand, _ [3]float64) float64 {
			return 0.035 * (r.ExpFloat64() - r.ExpFloat64())
		})}, "heavy_tails:x", "a.csv:"},
		"noise beyond its bound": {rig{noise: gaussian(0.05), stated: "{uniform: 0.087}"}, "heavy_tails:x heavy_tails:y", "within 0.087"},
		"noise that grows with a state": {rig{noise: onX(func(r *rand.Rand, in [3]float64) float64 {
			return (0.048 + 0.025*in[1]) * r.NormFloat64()
		})}, "varying_noise:x", "with y in"},
		"noise at both ends of a control": {rig{noise: onX(func(r *rand.Rand, in [3]float64) float64 {
			return (0.025 + 0.045*math.Abs(in[2])) * r.NormFloat64()
		})}, "varying_noise:x", "with u in"},
		"more noise than stated":  {rig{noise: gaussian(0.065)}, "noise_too_small:x noise_too_small:y", "deviation of 0.06"},
		"noise stated as none":    {rig{noise: gaussian(0.01), stated: "0"}, "noise_too_small:x noise_too_small:y", "states none"},
		"less noise than stated":  {rig{noise: gaussian(0.03)}, "noise_too_large:x noise_too_large:y", "near 0.03"},
		"no noise, though stated": {rig{noise: gaussian(0)}, "noise_too_large:x noise_too_large:y", ""},
		"a false successor":       {rig{edit: func(rows [][]float64) { rows[98][4] += 0.6 }}, "glitch:y", "a.csv:100: y lies 0."},
		"a false control": {rig{edit: func(rows [][]float64) {
			rows[98][2] -= math.Copysign(1.4, rows[98][2])
			rows[98][3] += math.Copysign(0.1, -rows[98][2])
		}}, "glitch:x", "a.csv:100"},
		"a false last row": {rig{series: true, noise: gaussian(0.1), stated: "0.1", edit: func(rows [][]float64) { rows[999][0] += 2 }},
			"glitch:x", "a.csv:1001: x lies"},
		"a constant control":             {rig{control: func(*rand.Rand, int, float64) float64 { return 0.25 }}, "constant_column:u", "values: [0.25]"},
		"half of a control":              {rig{control: func(r *rand.Rand, _ int, _ float64) float64 { return r.Float64() }}, "coverage:u", "u in [-1, 0], which is 50%"},
		"a control that follows a state": {rig{control: func(_ *rand.Rand, _ int, x float64) float64 { return -x }}, "coverage", "and u in"},
	} {
		t.Run(name, func(t *testing.T) {
			g := c.rig
			if g.more = kernel; g.rows == 0 {
				g.rows = 1000
			}
			if g.noise == nil {
				g.noise = gaussian(0.05)
			}
			if g.stated == "" {
				g.stated = "0.05"
			}
			wantFindings(t, g.check(t, 1), c.want, c.text)
		})
	}
}

func TestNoiseCannotHideInARoughKernel(t *testing.T) {
	for _, stated := range []string{"0", "0.002"} {
		findings := only("noise_too_small", rig{rows: 200, noise: gaussian(0.02), stated: stated}.check(t, 1))
		wantFindings(t, findings, "noise_too_small:x noise_too_small:y", "near 0.02")
	}
}

func TestARefutedErrorBoundIsAFinding(t *testing.T) {
	g := rig{rows: 1000, noise: gaussian(0.01), stated: "0.01", more: strings.ReplaceAll(kernel, "linear:", "norm_bound: 3, linear:")}
	g.step = func(x, y, u float64) (float64, float64) {
		x, y = swirl(x, y, u)
		return x + 0.1*math.Cos(4*u), y
	}
	wantFindings(t, only("error_bound", g.check(t, 1)), "error_bound:x", "than it allows for")
}

func TestSensorNoiseIsNamed(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	g := rig{rows: 600, series: true, noise: gaussian(0.01), stated: "0.05", more: kernel, edit: func(rows [][]float64) {
		for _, row := range rows {
			row[0] += 0.04 * r.NormFloat64()
		}
	}}
	wantFindings(t, only("autocorrelation", g.check(t, 1))[:1], "autocorrelation:x", "correlation -0.", "sensor")
}

func TestAHugeGlitchIsBlamedForWhatItCauses(t *testing.T) {
	g := rig{rows: 500, noise: gaussian(0.01), stated: "0.01", more: kernel, edit: func(rows [][]float64) { rows[8][3] = 99 }}
	findings := g.check(t, 1)
	wantFindings(t, findings[:1], "glitch:x", "a.csv:10")
	if len(findings) < 2 || strings.Contains(findings[0].Message, "likewise") {
		t.Errorf("got %+v", findings)
	}
	for _, f := range findings[1:] {
		if !strings.HasPrefix(f.Advice, "mend the glitch first") {
			t.Errorf("%s: %s", f.Check, f.Advice)
		}
	}
}

func TestAShortLogIsUnchecked(t *testing.T) {
	findings := rig{rows: 12, noise: gaussian(0.05), stated: "0.05", more: kernel}.check(t, 1)
	wantFindings(t, findings, "unchecked:x unchecked:y", "cannot be checked", "300 steps")
}

func TestChecksRepeatAndCanBeCancelled(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	p, data := rig{rows: 800, series: true, noise: coloured(0.05, 0.5), stated: "0.05", more: kernel}.read(t, 1)
	first := learnAndCheck(t, p, data).Findings
	runtime.GOMAXPROCS(5)
	if again := learnAndCheck(t, p, data).Findings; len(first) == 0 || !reflect.DeepEqual(first, again) {
		t.Errorf("got %+v and then %+v", first, again)
	}
	model, err := gp.Fit(t.Context(), p, data)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Check(ctx, p, data, model); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
