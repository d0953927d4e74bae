package gp

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// Each plant is nearly straight where its log goes, and bends beyond.
func TestBandHoldsBeyondTheLog(t *testing.T) {
	uniform := func(rng *rand.Rand) float64 { return 2*rng.Float64() - 1 }
	for _, c := range []struct {
		name, text, gapped string
		inputs             func(rng *rand.Rand) []float64
	}{
		{"regulated", oneState("0.01", "0.8*x + 0.3*u + 0.3*x^3"), "x", func(rng *rand.Rand) []float64 {
			x := 0.3 * uniform(rng)
			return []float64{x, -1.5*x + 0.6*uniform(rng)}
		}},
		{"with a prior", oneState("0.01", "0.8*x + 0.3*u + 0.3*x^3") + "dynamics: {x: 0.8*x + 0.3*u}", "x", func(rng *rand.Rand) []float64 {
			return []float64{0.3 * uniform(rng), uniform(rng)}
		}},
		{"one side", oneState("0.01", "0.9*x + 0.3*u - 0.4*min(x, 0)^2"), "x", func(rng *rand.Rand) []float64 {
			return []float64{rng.Float64(), uniform(rng)}
		}},
		{"bang-bang", oneState("0.01", "0.9*x + 0.3*u + 0.3*(1 - u^2)"), "u", func(rng *rand.Rand) []float64 {
			return []float64{uniform(rng), float64(2*rng.IntN(2) - 1)}
		}},
		{"unused gear", `
states: [{name: x, range: [-1, 1], cells: 20, noise: 0.01}]
controls: [{name: gear, values: [0, 1, 2, 3]}]
plant: {x: 0.5*x + 0.1*gear + 0.1*gear*(gear - 1)*(gear - 2)}
`, "gear", func(rng *rand.Rand) []float64 { return []float64{uniform(rng), float64(rng.IntN(3))} }},
	} {
		t.Run(c.name, func(t *testing.T) {
			rng, p := seeded(1), parse(t, c.text)
			f, data := plantOf(t, p), emptyLog(p)
			for range 1000 {
				inputs := c.inputs(rng)
				record(data, inputs, step(rng, p, f, inputs))
			}
			m := mustFit(t, p, data)
			if worst := missOf(t, m, p); !(worst <= 1) {
				t.Errorf("the error is %v half widths", worst)
			}
			if notes := strings.Join(m.Notes(), "\n"); !strings.Contains(notes, "unvisited ("+c.gapped+")") {
				t.Errorf("the notes are %q", notes)
			}
			if _, err := Rebuild(t.Context(), p, data, m.Params()); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestGapsLeaveAStatedKernelAlone(t *testing.T) {
	p := parse(t, oneState("0.01", "0.5*x + 0.2*u"))
	data := uniformLog(t, p, 200)
	p.States[0].Max = 5
	kernel{p.Inputs(), 0.001, 1, []float64{50, 50}}.state(p, 3)
	m := mustFit(t, p, data)
	if q := m.Params()[0]; q.Amplitude.Value != 0.001 || q.Lengthscales[0].Value != 50 || m.Notes() != nil {
		t.Errorf("the kernel is %+v, and the notes are %q", q.vector(0), m.Notes())
	}
}
