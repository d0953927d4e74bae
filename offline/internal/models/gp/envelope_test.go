package gp

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/envelope"
)

func TestRebuildRejectsAKernelThatIsLikelyButLessCautious(t *testing.T) {
	p := parse(t, oneState("0.01", "0.5*x + 0.2*u"))
	data := uniformLog(t, p, 100)
	g := mustFit(t, p, data).states[0]
	q := g.params.clone()
	q.Amplitude.Value = roundedUp(g.target.searchRange(amplitudeAt).least)
	flat, err := fitWith(t.Context(), g.target, q, q.Scale)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Rebuild(t.Context(), p, data, []Params{flat.params}); !errors.Is(err, ErrParams) || !strings.Contains(err.Error(), "less cautious") {
		t.Errorf("the error is %v", err)
	}
}

func TestRebuildChecksTheEnvelope(t *testing.T) {
	p := parse(t, oneState("0.01", "0.5*x + 0.2*u"))
	data := uniformLog(t, p, 120)
	kernel{p.Inputs(), 0.05, 0.5, []float64{5, 5}}.state(p, 6)
	p.States[0].Noise = nil
	m, err := mustFit(t, p, data).WithEnvelope(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	for name, change := range map[string]func(*envelope.Params){
		"honest":       func(*envelope.Params) {},
		"small scale":  func(e *envelope.Params) { e.Scale *= 0.99 },
		"short radius": func(e *envelope.Params) { e.Radii[len(e.Radii)-1] *= 0.99 },
		"light tail":   func(e *envelope.Params) { e.Tails[len(e.Tails)-1] = 0 },
		"no factors":   func(e *envelope.Params) { e.Factors = nil },
		"negative lag": func(e *envelope.Params) { e.Lag = -0.01 },
	} {
		params := m.Params()
		e := *params[0].Envelope
		e.Radii, e.Tails = slices.Clone(e.Radii), slices.Clone(e.Tails)
		change(&e)
		params[0].Envelope = &e
		if _, err := Rebuild(t.Context(), p, data, params); (err == nil) != (name == "honest") {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}

func TestStepsThatAStopCatchesDoNotBendTheModel(t *testing.T) {
	p := parse(t, oneState("0.01", "x + 0.5*u"))
	data := uniformLog(t, p, 400)
	kernel{p.Inputs(), 0.05, 1, []float64{3, 3}}.state(p, 6)
	x, u := &p.States[0].Axis, p.Controls[0].Axis
	x.Low = artifact.Stop
	for i, next := range data.Next[0] {
		data.Next[0][i] = max(next, x.Min)
	}
	mean, halfWidth := make([]float64, 1), make([]float64, 1)
	mustFit(t, p, data).Predict([]float64{x.Min}, []float64{u.Min}, mean, halfWidth)
	if want := x.Min + 0.5*u.Min; math.Abs(mean[0]-want) > 0.02 {
		t.Errorf("before the stop the state would go to %v, and the model says %v", want, mean[0])
	}
}
