package sim

import (
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// walk is a point on a line that moves by its control.
const walk = `
name: walk
states:
  - {name: x, range: [0, 1], cells: 10, noise: {uniform: 0.05}}
controls:
  - {name: u, range: [-0.2, 0.2], cells: 4}
horizon: 20
risk: 1e-3
dynamics: {x: x + u}
`

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("error %v, want one with %q", err, text)
	}
}

// parse reads a problem after replacing, in its text, each old string with the new one.
func parse(t testing.TB, text string, oldNew ...string) *problem.Problem {
	t.Helper()
	return must(problem.Parse("test.yaml", []byte(strings.NewReplacer(oldNew...).Replace(text)), t.TempDir()))(t)
}

// walkShield is a shield for walk, worked out by hand: within 0.3 of an end it
// permits only steps of 0.1 or more away from it. It certifies the cells first
// to last, of the given number.
func walkShield(t testing.TB, cells, first, last int) *shield.Shield {
	t.Helper()
	p := parse(t, walk)
	span := func(first, last int) artifact.Set { return artifact.Set{{First: []int{first}, Last: []int{last}}} }
	a := &artifact.Artifact{
		Name: "walk", Method: "region",
		States:    []artifact.Axis{{Name: "x", Max: 1, Cells: cells}},
		Controls:  p.Controls,
		Guarantee: artifact.Guarantee{Horizon: 20, Risk: 1e-3, Eta: 1e-4, Beta: 4e-5},
		Levels:    []float64{1e-4, 1},
		Sets:      []artifact.Set{span(3, 3), span(0, 3), span(0, 0)},
	}
	for set := range a.Sets {
		a.Rules = append(a.Rules,
			artifact.Rule{Kind: artifact.Certified, Set: set, Recovery: set},
			artifact.Rule{Kind: artifact.Uncertified, Level: 1, Set: set, Recovery: set})
	}
	for cell := range cells {
		rule := uint32(2)
		if 10*cell < 3*cells {
			rule = 0
		} else if 10*cell >= 7*cells {
			rule = 4
		}
		if cell < first || cell > last {
			rule++
		}
		a.Cells = append(a.Cells, rule)
	}
	return must(shield.Load(must(artifact.Encode(a))(t)))(t)
}

// config returns random runs of a problem's own plant.
func config(t testing.TB, p *problem.Problem, s *shield.Shield, runs int) Config {
	t.Helper()
	return Config{Problem: p, Plant: must(FormulaPlant(p))(t), Policy: Random(p), Shield: s, Runs: runs, Seed: 1}
}

func constant(u float64) Policy {
	return PolicyFunc(func(_, control []float64) { control[0] = u })
}
