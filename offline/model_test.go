package offline_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

// leak returns a problem of one state, and a log of x' = 0.5x + 0.2u.
func leak(t *testing.T, keys string) (*problem.Problem, offline.Options) {
	t.Helper()
	p, err := problem.Parse("leak.yaml", []byte(`
states: [{name: x, range: [-1, 1], cells: 20, noise: 0.01}]
controls: [{name: u, range: [-1, 1], cells: 4}]
horizon: 10
risk: 0.01
`+keys), "")
	if err != nil {
		t.Fatal(err)
	}
	rng, log := rand.New(rand.NewPCG(1, 1)), []byte("x,u,x_next\n")
	for range 100 {
		x, u := 2*rng.Float64()-1, 2*rng.Float64()-1
		log = fmt.Appendf(log, "%v,%v,%v\n", x, u, 0.5*x+0.2*u+0.01*rng.NormFloat64())
	}
	return p, offline.Options{Logs: []offline.Log{{Name: "leak.csv", Data: log}}}
}

// predictLeak opens a model and predicts where the truth is 0.3.
func predictLeak(t *testing.T, p *problem.Problem, certificate []byte, opts offline.Options) (m *offline.Model, mean, halfWidth float64) {
	t.Helper()
	m, err := offline.OpenModel(t.Context(), p, certificate, opts)
	if err != nil {
		t.Fatal(err)
	}
	means, halfWidths := []float64{9}, []float64{9}
	m.Predict([]float64{0.4}, []float64{0.5}, means, halfWidths)
	if !slices.Equal(m.Noise(), []problem.Noise{{SD: 0.01}}) {
		t.Errorf("the noise is %v", m.Noise())
	}
	return m, means[0], halfWidths[0]
}

func TestOpenModelLearned(t *testing.T) {
	p, opts := leak(t, "")
	result, err := offline.Compile(t.Context(), p, opts)
	if err != nil {
		t.Fatal(err)
	}
	_, fitted, _ := predictLeak(t, p, nil, opts)
	otherPlant, _ := leak(t, "plant: {x: x}")
	m, mean, halfWidth := predictLeak(t, otherPlant, result.Certificate, opts)
	if mean != fitted || math.Abs(mean-0.3) > halfWidth || halfWidth > 0.05 {
		t.Errorf("the prediction is %v ± %v, and that of a new fit %v", mean, halfWidth, fitted)
	}
	residuals := m.Residuals(0)
	if largest := max(slices.Max(residuals), -slices.Min(residuals)); len(residuals) != m.Transitions().Len() || largest < 0.01 || largest > 0.04 {
		t.Errorf("there are %d residuals, up to %v", len(residuals), largest)
	}

	changed := offline.Options{Logs: []offline.Log{{Name: "leak.csv", Data: append(slices.Clone(opts.Logs[0].Data), "0,0,0\n"...)}}}
	for want, opts := range map[string]offline.Options{"leak.csv was changed": changed, "the problem has none": {}} {
		if _, err := offline.OpenModel(t.Context(), p, result.Certificate, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
	if _, err := offline.OpenModel(t.Context(), p, result.Shield, opts); !errors.Is(err, offline.ErrNotCertificate) {
		t.Errorf("a shield as the certificate gives %v", err)
	}
}

func TestOpenModelKnown(t *testing.T) {
	p, withLogs := leak(t, "dynamics: {x: 0.5*x + 0.2*u}")
	result, err := offline.Compile(t.Context(), p, offline.Options{})
	if err != nil {
		t.Fatal(err)
	}
	m, mean, halfWidth := predictLeak(t, p, result.Certificate, offline.Options{})
	if math.Abs(mean-0.3) > 1e-15 || halfWidth != 0 || m.Transitions() != nil || m.Residuals(0) != nil {
		t.Errorf("the prediction is %v ± %v, from the transitions %v", mean, halfWidth, m.Transitions())
	}
	if _, err := offline.OpenModel(t.Context(), p, result.Certificate, withLogs); err == nil {
		t.Error("logs that the shield never saw give no error")
	}
	p.Dynamics = nil
	if _, err := offline.OpenModel(t.Context(), p, nil, offline.Options{}); err == nil {
		t.Error("a problem with no model gives no error")
	}
}

type leakRegressor struct{ err error }

func (leakRegressor) Assumption() string { return "measured to within 0.02" }

func (r leakRegressor) Image(x, u, next []problem.Interval) error {
	next[0] = problem.Interval{Lo: 0.5*x[0].Lo + 0.2*u[0].Lo - 0.02, Hi: 0.5*x[0].Hi + 0.2*u[0].Hi + 0.02}
	return r.err
}

func TestOpenModelOfARegressor(t *testing.T) {
	p, _ := leak(t, "")
	if _, mean, halfWidth := predictLeak(t, p, nil, offline.Options{Regressor: leakRegressor{}}); math.Hypot(mean-0.3, halfWidth-0.02) > 1e-15 {
		t.Errorf("the prediction is %v ± %v, want 0.3 ± 0.02", mean, halfWidth)
	}
	if _, mean, _ := predictLeak(t, p, nil, offline.Options{Regressor: leakRegressor{errors.New("no answer")}}); !math.IsNaN(mean) {
		t.Errorf("a failing regressor predicts %v", mean)
	}
}
