package gp

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

func TestRebuildGivesTheSameBoxes(t *testing.T) {
	for _, stated := range []bool{false, true} {
		p := parse(t, oneState("0.01", "0.5*x + 0.2*sin(3*u)"))
		data, g := uniformLog(t, p, 150), grid.New(p)
		if p.States[0].Noise = nil; stated {
			kernel{p.Inputs(), 0.2, 0.3, []float64{5, 0.7}}.state(p, 6)
		}
		m := mustFit(t, p, data)
		again, err := Rebuild(t.Context(), p, data, m.Params())
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(boxesOf(t, g, m.Images), boxesOf(t, g, again.Images)) || !slices.Equal(m.Assumptions(), again.Assumptions()) {
			t.Errorf("stated %v: the rebuilt model differs", stated)
		}
	}
}

func TestRebuildKeepsTheRecordedLattice(t *testing.T) {
	p := parse(t, dubins)
	data, g := uniformLog(t, p, 300), grid.New(p)
	lean := mustFit(t, p, data)
	plain := lean.altered(func(_ int, g *process) { g.params.LeanLattice = false })
	again, err := Rebuild(t.Context(), p, data, plain.Params())
	if err != nil {
		t.Fatal(err)
	}
	if got := boxesOf(t, g, again.Images); !reflect.DeepEqual(got, boxesOf(t, g, plain.Images)) || reflect.DeepEqual(got, boxesOf(t, g, lean.Images)) {
		t.Error("the rebuilt model has not the lattice that was recorded")
	}
}

func TestRebuildAcceptsAnotherProcessorsFit(t *testing.T) {
	p := parse(t, oneState("0.01", "0.5*x + 0.2*sin(3*u)"))
	data := uniformLog(t, p, 150)
	g := mustFit(t, p, data).states[0]
	q := g.params.clone()
	q.Amplitude.Value, q.Lengthscales[1].Value = rounded(1.1*q.Amplitude.Value), rounded(0.97*q.Lengthscales[1].Value)
	other, err := fitWith(t.Context(), g.target, q, q.Scale)
	if err != nil {
		t.Fatal(err)
	}
	m, err := Rebuild(t.Context(), p, data, []Params{other.params})
	if err != nil || !reflect.DeepEqual(m.Params()[0], other.params) {
		t.Errorf("the parameters were not taken as given: %v", err)
	}
}

func TestRebuildRejectsFalseParams(t *testing.T) {
	p := parse(t, oneState("0.01", "0.5*x + 0.2*sin(3*u)")+"learn: {states: {x: {linear: 0.4}}}")
	data := uniformLog(t, p, 100)
	unknownNoise := p.WithDefaults()
	unknownNoise.States[0].Noise = nil
	for _, m := range []*Model{mustFit(t, p, data), mustFit(t, unknownNoise, data)} {
		for name, change := range map[string]func(*Params){
			"other kernel":         func(q *Params) { q.Kernel = "se" },
			"less noise":           func(q *Params) { q.NoiseSD *= 0.99; q.Scale *= 0.99 },
			"more noise":           func(q *Params) { q.NoiseSD *= 1.1; q.Scale *= 1.1 },
			"bounded noise":        func(q *Params) { q.NoiseBound = 0.02 },
			"origin of the noise":  func(q *Params) { q.NoiseEstimated = !q.NoiseEstimated },
			"small scale":          func(q *Params) { q.Scale *= 0.999 },
			"large scale":          func(q *Params) { q.Scale *= 2 },
			"NaN scale":            func(q *Params) { q.Scale = math.NaN() },
			"small norm":           func(q *Params) { q.NormBound.Value *= 0.98 },
			"NaN norm":             func(q *Params) { q.NormBound.Value = math.NaN() },
			"norm called stated":   func(q *Params) { q.NormBound.Estimated = false },
			"stated value changed": func(q *Params) { q.Linear.Value = 0.41 },
			"no amplitude":         func(q *Params) { q.Amplitude.Value = 0 },
			"infinite length":      func(q *Params) { q.Lengthscales[0].Value = math.Inf(1) },
			"negative length":      func(q *Params) { q.Lengthscales[0].Value *= -1 },
			"missing length":       func(q *Params) { q.Lengthscales = q.Lengthscales[:1] },
			"half a pivot":         func(q *Params) { q.Pivots = q.Pivots[1:] },
			"NaN pivot":            func(q *Params) { q.Pivots[3] = math.NaN() },
			"too many pivots":      func(q *Params) { q.Pivots = make([]float64, 2*maxRank+2) },
			"consistent but too smooth": func(q *Params) {
				q.Amplitude.Value, q.Lengthscales[1].Value = 0.001, 100
				g, err := estimate(t.Context(), m.states[0].target, *q)
				if err != nil {
					t.Fatal(err)
				}
				*q = g.params
			},
		} {
			params := m.Params()
			change(&params[0])
			if _, err := Rebuild(t.Context(), m.problem, data, params); !errors.Is(err, ErrParams) {
				t.Errorf("%s: the error is %v", name, err)
			}
		}
		if _, err := Rebuild(t.Context(), m.problem, data, nil); !errors.Is(err, ErrParams) {
			t.Errorf("no parameters: the error is %v", err)
		}
	}
}
