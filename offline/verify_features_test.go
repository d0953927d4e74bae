package offline_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/internal/models/envelope"
	"github.com/parapet-shield/parapet/offline/problem"
)

// pose makes a shield of a milder problem claim to be one of p.
func (f forgery) pose(p *problem.Problem) {
	f.Inputs[0], f.cert.Inputs[0] = p.Source, p.Source
	for d, s := range p.States {
		f.States[d].Low, f.States[d].High, f.States[d].Sensor = s.Low, s.High, s.Sensor
	}
	for d, u := range p.Controls {
		f.Controls[d].MaxStep = u.MaxStep
	}
}

// A feature's problem has the keys that a milder problem lacks, or understates.
// With every record of the milder one changed to suit, its shield must still fail.
func TestVerifyRejectsTheShieldOfAMilderProblem(t *testing.T) {
	const base = `
states: [{name: x, range: [-1, 1], cells: 40, noise: 0 }]
controls: [{name: u, range: [-0.4, 0.4], cells: 8 }]
horizon: 10
risk: 1e-3
dynamics:
  x: 1.2*x + u
`
	const noise, cells, step = "noise: 0 ", "cells: 8 ", "1.2*x + u\n"
	for name, test := range map[string]struct {
		old, mild, harsh string
		tampering
	}{
		"a stop":      {noise, noise + ", high: stop", noise, tampering{check: "violation"}},
		"an exit":     {noise, noise + ", low: exit", noise, tampering{check: "violation"}},
		"a sensor":    {noise, noise, noise + ", sensor: 0.1", tampering{check: "violation"}},
		"a slew rate": {cells, cells + ", max_step: 0.8", cells + ", max_step: 0.1", tampering{check: "violation", reason: "max_step"}},
		"a goal":      {step, step + "goal: [x > 0.5]", step + "goal: [x > 0.7]", tampering{check: "claim", reason: "not wholly in a goal"}},
		"a condition": {step, step + "avoid: [x^2 > 0.8]", step + "avoid: [x^2 > 0.6]", tampering{check: "claim", reason: "counts it as safe"}},
		"a branch":    {step, step, "where(x > 0.3, 1.2*x + u, 1.2*x - 0.2 + u)", tampering{check: "violation"}},
		"a disturbance": {
			step, "1.2*x + u + d\ndisturbances: [{name: d, values: [0, 0.01]}]", "1.2*x + u + d\ndisturbances: [{name: d, values: [0, 0.1]}]",
			tampering{check: "violation"},
		},
		"a jump": {
			step, step + "avoid: [{x: [0.3, 0.35]}]", step + "avoid: [{x: [0.3, 0.35]}]\nbetween_steps: true",
			tampering{check: "violation", reason: "on the way"},
		},
		"a horizon": {step, step + "method: horizon", "1.4*x + u\nmethod: horizon", tampering{check: "undecided", reason: "over the horizon"}},
	} {
		t.Run(name, func(t *testing.T) {
			mild := compileAndVerify(t, tasktest.Problem(t, strings.Replace(base, test.old, test.mild, 1)), offline.Options{Effort: 0.02})
			p := tasktest.Problem(t, strings.Replace(base, test.old, test.harsh, 1))
			assumptions := mild.Artifact.Assumptions
			if p.Disturbances != nil || p.SafeBetweenSteps() { // a shield lists these
				assumptions = compileAndVerify(t, p, offline.Options{Effort: 0.02}).Artifact.Assumptions
			}
			test.test(t, forge(t, p, mild, offline.Options{}, func(f forgery) { f.pose(p); f.Assumptions = assumptions }))
		})
	}
}

func TestVerifyRejectsTamperingWithEachFeature(t *testing.T) {
	const timer = `
states: [{name: count, range: [0, 5], step: 1}]
controls: [{name: reset, values: [0, 1]}]
horizon: 10
risk: 1e-3
dynamics: {count: (count + 1)*(1 - reset)}`
	const still = `
states: [{name: x, range: [0, 1], cells: 10, noise: 0}]
controls: [{name: u, range: [0, 1], cells: 2}]
horizon: 50
risk: 1e-3
dynamics: {x: x + 0.1*u}`
	var (
		delayed = cartWith("noise: 0", "noise: 0", "cells: 3, delay: 1", slowCart)
		sensed  = cartWith("noise: 0, sensor: 0.05", "noise: 0", "cells: 6", slowCart)
		brief   = cartWith("noise: 0.01", "noise: 0.01", "cells: 6", slowCart+"method: horizon")
		held    = cartWith("noise: 0", "noise: 0", "cells: 4", "period: 0.02\nhold: 16\node: {x: v, v: u}")
	)
	everyRule := func(change func(f forgery, r *artifact.Rule)) func(forgery) {
		return func(f forgery) {
			for k := range f.Rules {
				change(f, &f.Rules[k])
			}
		}
	}
	permitAll := everyRule(func(f forgery, r *artifact.Rule) {
		f.Sets = append(f.Sets, artifact.Set{{First: []int{0}, Last: []int{f.Controls[0].Cells - 1}}})
		r.Set = len(f.Sets) - 1
	})
	holdFor := func(steps int) func(forgery) {
		return everyRule(func(_ forgery, r *artifact.Rule) {
			if r.Hold > 1 {
				r.Hold = steps
			}
		})
	}
	for yaml, tamperings := range map[string]map[string]tampering{
		timer: {
			"a count that runs over": {change: permitAll, check: "violation", cell: "count = 5", control: "reset = 0"},
			"another value":          {change: func(f forgery) { f.States[0].Values[2] = 2.5 }, check: "claim", reason: "2.5"},
			"an end that stops":      {change: func(f forgery) { f.States[0].High = artifact.Stop }, check: "claim", reason: "high: stop"},
			"a goal of its own":      {change: func(f forgery) { f.rule(2).Kind = artifact.Goal }, check: "claim", cell: "count = 2"},
			"a hold of its own":      {change: func(f forgery) { f.rule(2).Hold = 2 }, check: "claim", reason: "allows 1"},
			"an expiry":              {change: func(f forgery) { f.Guarantee.Expires = true }, check: "claim", reason: "expires"},
		},
		still: {"creeping for standing": {change: permitAll, check: "violation"}},
		delayed: {
			"every control, late": {change: permitAll, check: "violation", reason: "u[-1] in"},
			"one past for all": {check: "violation", change: func(f forgery) {
				f.Table, f.cert.Values = slices.Repeat(f.Cells, 3), slices.Repeat(f.cert.Values[len(f.Cells):2*len(f.Cells)], 3)
			}},
			"no delay": {check: "claim", reason: "delay 0", change: func(f forgery) { f.Controls[0].Delay, f.Table = 0, nil }},
		},
		sensed: {
			"a better sensor": {change: func(f forgery) { f.States[0].Sensor = 0.01 }, check: "claim", reason: "sensor: 0.01"},
			"the true state's rule for a reading": {check: "claim", reason: "the reading of", change: func(f forgery) {
				for cell, b := range f.cert.Values {
					if b == 0 {
						f.rule(cell).Kind = artifact.Certified
					}
				}
			}},
		},
		brief: {
			"every control, briefly": {change: permitAll, check: "undecided"},
			"no expiry":              {change: func(f forgery) { f.Guarantee.Expires = false }, check: "claim", reason: "expires"},
			"a lower risk": {check: "undecided", change: func(f forgery) {
				cell := slices.IndexFunc(f.cert.Values, func(b float64) bool { return 1e-3 < b && b < 0.5 })
				f.cert.Values[cell] /= 100
			}},
		},
		held: {
			"no holds":        {change: holdFor(0), check: "violation"},
			"too long a hold": {change: holdFor(17), check: "claim", reason: "allows 16"},
			"any held control": {check: "violation", reason: "steps", change: func(f forgery) {
				before := slices.Clone(f.Rules)
				permitAll(f)
				for k, rule := range before {
					if rule.Hold <= 1 {
						f.Rules[k] = rule
					}
				}
			}},
		},
	} {
		p := tasktest.Problem(t, yaml)
		honest := compileAndVerify(t, p, offline.Options{Effort: 0.02})
		for name, want := range tamperings {
			t.Run(name, func(t *testing.T) { want.test(t, forge(t, p, honest, offline.Options{}, want.change)) })
		}
	}
}

func TestAChangedMapMakesAShieldStale(t *testing.T) {
	dir := t.TempDir()
	load := func(picture string) *problem.Problem {
		for name, text := range map[string]string{
			"room.pgm":  "P2 3 3 255\n" + picture + "\n",
			"room.yaml": "image: room.pgm\nresolution: 1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.2\n",
			"robot.yaml": `
states: [{name: x, range: [0, 3], cells: 9, noise: 0}, {name: y, range: [0, 3], cells: 9, noise: 0}]
controls: [{name: u, values: [0, 1]}]
avoid: [{map: room.yaml}]
horizon: 5
risk: 1e-3
dynamics: {x: 0.5 + u, y: 0.5}`,
		} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		p, err := problem.Load(filepath.Join(dir, "robot.yaml"))
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	honest := compileAndVerify(t, load("255 255 0 255 255 255 255 255 255"), offline.Options{})
	p := load("255 255 0 255 0 255 255 255 255")
	_, err := offline.Verify(t.Context(), p, honest.Shield, honest.Certificate, offline.Options{})
	if r, ok := errors.AsType[*offline.Rejection](err); !ok || !slices.Equal(r.Changes, []offline.Change{{Role: "map", Name: "room.pgm", How: "changed"}}) {
		t.Errorf("got %v", err)
	}
	tampering{check: "claim", reason: "counts it as safe"}.test(t, forge(t, p, honest, offline.Options{}, func(f forgery) {
		f.Inputs = append(f.Inputs[:1], p.MapSources()...)
		f.cert.Inputs = f.Inputs
	}))
}

// The first release computed such constants differently on each processor.
func TestVerifyForgivesOnlyTheLastBitsOfAConstant(t *testing.T) {
	p := tasktest.Problem(t, `
states: [{name: level, range: [0.2, exp(1.5)], cells: 10, noise: exp(-6)}]
controls: [{name: pump, range: [0, 1], cells: 4}]
horizon: 5
risk: 0.01
dynamics: {level: 0.5*level + 0.2*pump + 0.2}`)
	result := compileAndVerify(t, p, offline.Options{})
	for name, number := range map[string]*float64{"an end": &p.States[0].Max, "the noise": &p.States[0].Noise.SD} {
		compiled := *number
		for other, verifies := range map[float64]bool{math.Nextafter(compiled, 9): true, compiled * (1 + 1e-13): false} {
			*number = other
			if _, err := offline.Verify(t.Context(), p, result.Shield, result.Certificate, offline.Options{}); (err == nil) != verifies {
				t.Errorf("%s of %v for %v: %v", name, other, compiled, err)
			}
		}
		*number = compiled
	}
}

func TestVerifyRejectsTamperingWithTheNoiseOfALog(t *testing.T) {
	const yaml = `
states: [{name: x, range: [-1, 1], cells: 40}]
controls: [{name: u, range: [-1, 1], cells: 8}]
horizon: 20
risk: 0.02
data: {files: [run.csv], time: t, time_unit: s}
learn: {noise: %s}`
	coloured := trueMachine{
		f:     func(x, u, _, next []float64) { next[0] = 0.9*x[0] + 0.5*u[0] },
		noise: func(rng *rand.Rand, _, w []float64) { w[0] = 0.7*w[0] + 0.02*rng.NormFloat64() },
	}
	scaled := func(of func(*envelope.Params) []float64) tampering {
		return tampering{check: "claim", change: func(f forgery) {
			for k := range of(f.cert.Learned[0].Envelope) {
				of(f.cert.Learned[0].Envelope)[k] *= 0.8
			}
		}}
	}
	for noise, tamperings := range map[string]map[string]tampering{
		"gaussian": {"a finding left out": {change: func(f forgery) { f.Findings = nil }, check: "claim", reason: "autocorrelation"}},
		"envelope": {
			"smaller radii":   scaled(func(e *envelope.Params) []float64 { return e.Radii }),
			"lighter tails":   scaled(func(e *envelope.Params) []float64 { return e.Tails }),
			"smaller factors": scaled(func(e *envelope.Params) []float64 { return e.Factors[0] }),
			"no factors":      {change: func(f forgery) { f.cert.Learned[0].Envelope.Factors = nil }, check: "claim"},
			"no drift":        {change: func(f forgery) { f.cert.Learned[0].Envelope.Drift = 0 }, check: "claim"},
			"no envelope":     {change: func(f forgery) { f.cert.Learned[0].Envelope = nil }, check: "claim"},
			"a smaller beta":  {change: func(f forgery) { f.claim(f.cert.Eta, f.cert.Beta/1000) }, check: "violation", reason: "envelope"},
		},
	} {
		p := tasktest.Problem(t, fmt.Sprintf(yaml, noise))
		opts := offline.Options{Logs: coloured.log(p, 300, 1), Effort: 0.02}
		honest := compileAndVerify(t, p, opts)
		for name, want := range tamperings {
			t.Run(name, func(t *testing.T) { want.test(t, forge(t, p, honest, opts, want.change)) })
		}
	}
}
