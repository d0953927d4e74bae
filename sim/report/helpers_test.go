package report

import (
	"bytes"
	"context"
	"strings"
	"sync"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim"
)

// markup is an axis's name that would be markup if it were not escaped.
const markup = `<b>&"`

// The systems are lopsided, and no two axes have as many cells, so that a map
// that is mirrored or transposed is a wrong one.
const (
	oneState = `
name: line
states: [{name: x, range: [0, 1], cells: 30, noise: 0.01}]
controls: [{name: u, range: [-0.1, 0.1], cells: 10}]
initial: {x: [0.4, 0.5]}
horizon: 30
risk: 1e-3
dynamics: {x: x + u + 0.2*(x - 0.4)}
`
	twoStates = `
name: yard
states:
  - {name: x, range: [0, 1], cells: 20, noise: 0.005}
  - {name: y, range: [-1, 1], cells: 16, noise: 0.005}
controls:
  - {name: u, range: [-0.2, 0.2], cells: 8}
  - {name: v, values: [-0.3, 0, 0.25]}
avoid: [{x: [0.6, 0.8], y: [0.25, 0.5]}]
initial: {x: [0.2, 0.3], y: [-0.5, -0.25]}
horizon: 30
risk: 1e-3
dynamics: {x: x + u + 0.05, y: y + v}
`
	threeStates = `
name: vehicle
states:
  - {name: x, range: [-2, 2], cells: 20, noise: 0.01}
  - {name: y, range: [-1.5, 2], cells: 14, noise: 0.01}
  - {name: heading, range: [-3.141592653589793, 3.141592653589793], cells: 12, periodic: true, noise: 0.02}
controls: [{name: turn, range: [-3, 3], cells: 12}]
horizon: 30
risk: 1e-3
dynamics:
  x: x + 0.5*cos(heading + turn)
  y: y + 0.5*sin(heading + 0.8*turn)
  heading: heading + turn
`
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func parse(text string) *problem.Problem { return must(problem.Parse("test.yaml", []byte(text), ".")) }

// compiled returns a function that gives a problem's Config, compiling it once.
// With rows, the shield is learned from a sample of the dynamics.
func compiled(text string, rows int) func() Config {
	return sync.OnceValue(func() Config {
		ctx, p := context.Background(), parse(text)
		c := Config{Problem: p, Plant: must(sim.FormulaPlant(p)), Independent: rows > 0, Runs: 10, Seed: 1}
		opts := offline.Options{Effort: 0.1}
		if rows > 0 {
			var log bytes.Buffer
			if err := sim.Sample(ctx, &log, p, c.Plant, rows, 1); err != nil {
				panic(err)
			}
			p.Plant, p.Dynamics, opts.Logs = p.Dynamics, nil, []offline.Log{{Name: "log.csv", Data: log.Bytes()}}
		}
		result := must(offline.Compile(ctx, p, opts))
		c.Shield, c.Barrier = result.Shield, must(offline.Barrier(result.Shield, result.Certificate, opts))
		c.Model = must(offline.OpenModel(ctx, p, result.Certificate, opts))
		return c
	})
}

var (
	line    = compiled(oneState, 200)
	yard    = compiled(twoStates, 0)
	vehicle = compiled(threeStates, 0)
)

// edited returns c with a change to its shield.
func edited(c Config, edit func(*artifact.Artifact)) Config {
	a := must(artifact.Decode(c.Shield))
	edit(a)
	c.Shield = must(artifact.Encode(a))
	return c
}

// hostile returns c with markup in the name of every axis, and wherever else a
// shield holds text.
func hostile(c Config) Config {
	const script = `</script></title></svg><script>document.title = "ran"</script><img src=x>`
	p := *c.Problem
	p.States, p.Controls = append(p.States[:0:0], p.States...), append(p.Controls[:0:0], p.Controls...)
	p.Dynamics, p.Plant, c.Problem = nil, nil, &p
	c.Changes = []offline.Change{{Role: "log", Name: script, How: "changed"}}
	return edited(c, func(a *artifact.Artifact) {
		for d := range a.States {
			a.States[d].Name = markup + strings.Repeat("'", d)
			p.States[d].Name = a.States[d].Name
		}
		for d := range a.Controls {
			a.Controls[d].Name = "<i>" + strings.Repeat("&", d)
			p.Controls[d].Name = a.Controls[d].Name
		}
		a.Name, a.Inputs[0].Name = script, script
		a.Assumptions = []artifact.Assumption{{Name: "noise", State: markup, Value: script}}
		a.Findings = []artifact.Finding{{Check: script, State: markup, Message: script, Threat: script, Advice: script}}
	})
}

func newReport(t *testing.T, c Config) *Report {
	t.Helper()
	r, err := New(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func pageOf(t *testing.T, c Config) string {
	t.Helper()
	var b strings.Builder
	if err := newReport(t, c).WriteHTML(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// centre returns the middle of a cell.
func centre(states []artifact.Axis, cell []int) []float64 {
	state := make([]float64, len(cell))
	for d, k := range cell {
		lo, hi := states[d].Bounds(k)
		state[d] = (lo + hi) / 2
	}
	return state
}

// permittedShare asks the runtime for the share of the control cells that it
// lets through in a state.
func permittedShare(r *Report, state []float64) float64 {
	set, _ := r.shield.Permitted(state)
	all, kept := 1, 0
	for _, c := range r.artifact.Controls {
		all *= c.Cells
	}
	for i := range all {
		var control []float64
		for _, c := range r.artifact.Controls {
			lo, hi := c.Bounds(i % c.Cells)
			control, i = append(control, (lo+hi)/2), i/c.Cells
		}
		if set.Contains(control) {
			kept++
		}
	}
	return float64(kept) / float64(all)
}

// wantShade is the shade of a state on the map of removed controls, by the runtime.
func wantShade(r *Report, state []float64) shade {
	switch _, status := r.shield.Permitted(state); status {
	case shield.Outside:
		return avoidedShade
	case shield.Recovering:
		return uncertifiedShade
	}
	return shadeOf(1 - permittedShare(r, state))
}
