package offline_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/problem"
)

// drawStudent draws from Student's law with four degrees of freedom.
func drawStudent(rng *rand.Rand) float64 {
	return rng.NormFloat64() / math.Sqrt((rng.ExpFloat64()+rng.ExpFloat64())/2)
}

// Each machine breaks an assumption of Gaussian noise. The envelope's shield must
// hold on it, and must not on the same machine with more noise than was logged.
func TestAuditOfTheEnvelope(t *testing.T) {
	const (
		oneState = `
states: [{name: x, range: [-1, 1], cells: 100}]
controls: [{name: u, range: [-1, 1], cells: 20}]
`
		twoStates = `
states: [{name: x, range: [-1, 1], cells: 30}, {name: y, range: [-1, 1], cells: 30}]
controls: [{name: u, range: [-1, 1], cells: 6}, {name: v, range: [-1, 1], cells: 6}]
avoid: [x + y > 1]
`
		rest = "horizon: 20\nrisk: 0.02\ndata: {files: [run.csv], time: t, time_unit: s}\nlearn: {noise: envelope}"
	)
	f := func(x, u, _, next []float64) {
		for d := range next {
			next[d] = 0.9*x[d] + 0.5*u[d]
		}
	}
	for name, test := range map[string]struct {
		yaml  string
		noise func(rng *rand.Rand, x, w []float64, size float64)
	}{
		"Student's t": {oneState, func(rng *rand.Rand, _, w []float64, size float64) { w[0] = size * drawStudent(rng) }},
		"coloured":    {oneState, func(rng *rand.Rand, _, w []float64, size float64) { w[0] = 0.7*w[0] + size*rng.NormFloat64() }},
		"growing":     {oneState, func(rng *rand.Rand, x, w []float64, size float64) { w[0] = size * (2 + x[0]) * rng.NormFloat64() }},
		"shared": {twoStates, func(rng *rand.Rand, _, w []float64, size float64) {
			common := rng.NormFloat64()
			w[0], w[1] = size*(common+0.1*rng.NormFloat64()), size*(common+0.1*rng.NormFloat64())
		}},
	} {
		t.Run(name, func(t *testing.T) {
			sized := func(size float64) trueMachine {
				return trueMachine{
					f: f, avoid: func(x []float64) bool { return len(x) == 2 && x[0]+x[1] > 1 },
					noise: func(rng *rand.Rand, x, w []float64) { test.noise(rng, x, w, size) },
				}
			}
			p, seeds := tasktest.Problem(t, test.yaml+rest), uint64(1)
			if *full {
				seeds = 10
			}
			for seed := range seeds {
				result := compileAndVerify(t, p, offline.Options{Logs: sized(0.02).log(p, 600, seed), Effort: 0.02})
				if !slices.ContainsFunc(result.Artifact.Assumptions, func(a artifact.Assumption) bool { return strings.HasPrefix(a.Value, "envelope") }) {
					t.Fatalf("the shield assumes %v", result.Artifact.Assumptions)
				}
				if lost, allowed := sized(0.02).attack(t, p, result.Shield, 2000); lost > allowed {
					t.Errorf("log %d: %d runs are lost, and the claim allows %d", seed, lost, allowed)
				}
				if lost, allowed := sized(0.1).attack(t, p, result.Shield, 500); lost <= allowed {
					t.Errorf("log %d: the audit passes an envelope that is five times too narrow", seed)
				}
			}
		})
	}
}

// log returns one run of the machine under random controls. A control that would
// take it more than a little past the ranges is drawn again.
func (m trueMachine) log(p *problem.Problem, rows int, seed uint64) []offline.Log {
	a := newAttacker(m, p, seed)
	a.rest()
	var text bytes.Buffer
	text.WriteString("t")
	for _, axis := range p.Inputs() {
		text.WriteString("," + axis.Name)
	}
	for row := range rows {
		for range 50 {
			for d, u := range p.Controls {
				a.out[d] = u.Min + a.rng.Float64()*(u.Max-u.Min)
			}
			a.f(a.x, a.out, a.d, a.next)
			for d := range a.next {
				a.next[d] /= 1.05 // the ranges are about 0
			}
			if !a.beyond(a.next, artifact.Unsafe) {
				break
			}
		}
		fmt.Fprintf(&text, "\n%d", row)
		for _, x := range slices.Concat(a.x, a.out) {
			fmt.Fprintf(&text, ",%.6f", x)
		}
		a.step(0)
	}
	text.WriteString("\n")
	return []offline.Log{{Name: "run.csv", Data: text.Bytes()}}
}
