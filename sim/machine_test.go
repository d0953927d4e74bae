package sim

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

// still is walk from one point and without noise, after the given edits and with more keys.
func still(t *testing.T, more string, oldNew ...string) *problem.Problem {
	t.Helper()
	return parse(t, walk+"initial: {x: 0.5}\n"+more, append(oldNew, "{uniform: 0.05}", "0")...)
}

func runOnce(t *testing.T, p *problem.Problem, policy Policy, steps int) (*Result, string) {
	t.Helper()
	c := config(t, p, nil, 1)
	c.Policy, c.Steps, c.Keep = policy, steps, 1
	r := must(Run(t.Context(), c))(t)
	return r, fmt.Sprintf("%.2f", slices.Concat(r.Trajectories[0].States...))
}

func TestActuatorsAndEnds(t *testing.T) {
	const state, control = "cells: 10,", "cells: 4"
	for _, c := range []struct {
		name              string
		p                 *problem.Problem
		path              string
		violations, ended int
	}{
		{"an unsafe end", still(t, ""), "[0.50 0.70 0.90 1.10]", 1, 0},
		{"a stop", still(t, "", state, state+" high: stop,"), "[0.50 0.70 0.90 1.00 1.00]", 0, 0},
		{"an exit", still(t, "", state, state+" high: exit,"), "[0.50 0.70 0.90 1.10]", 0, 1},
		{"a goal", still(t, "goal: [x > 0.8]"), "[0.50 0.70 0.90]", 0, 1},
		{"an obstacle in a goal", still(t, "goal: [x > 0.8]\navoid: [abs(x - 0.9) < 0.01]"), "[0.50 0.70 0.90]", 1, 0},
		{"a delay", still(t, "", control, control+", delay: 2"), "[0.50 0.50 0.50 0.70 0.90]", 0, 0},
		{"a rate limit", still(t, "", control, control+", max_step: 0.06"), "[0.50 0.56 0.68 0.86 1.06]", 1, 0},
		{"a flow", still(t, "period: 1", "dynamics: {x: x + u}", "ode: {x: -5*u*x}"), "[0.50 0.18 0.07 0.02 0.01]", 0, 0},
	} {
		if r, path := runOnce(t, c.p, constant(0.2), 4); path != c.path || r.Violations != c.violations || r.Ended != c.ended {
			t.Errorf("%s: %s, with %d violations and %d good ends", c.name, path, r.Violations, r.Ended)
		}
	}
}

func TestPathsBetweenSteps(t *testing.T) {
	// The point goes half round a circle of radius 0.8 in each step.
	const orbit = `
states: [{name: x, range: [-1, 1], noise: 0}, {name: y, range: [-1, 1], noise: 0}]
controls: [{name: u, range: [0, 1]}]
initial: {x: 0.8, y: 0}
horizon: 1
risk: 0.01
period: 3.141592653589793
ode: {x: -y, y: x}
`
	const wall, allowed = "avoid: [{x: [0.55, 0.56]}]\n", "between_steps: false\n"
	for _, c := range []struct {
		name                  string
		p                     *problem.Problem
		violations, crossings int
	}{
		{"a line through a wall", still(t, wall), 0, 1},
		{"the same, forbidden", still(t, wall+"between_steps: true"), 1, 0},
		{"a line round a circle", still(t, "avoid: [{x: [0.1, 0.11]}]", "cells: 10,", "cells: 10, periodic: true,", "x + u", "x + 4*u"), 0, 1},
		{"a flow round an obstacle on its chord", parse(t, orbit+"avoid:\n  - hypot(x, y) < 0.799"), 0, 0},
		{"a flow through a thin obstacle", parse(t, orbit+"avoid: [{x: [0.3, 0.301], y: [0.5, 1]}]"), 1, 0},
		{"a flow beyond a range", parse(t, orbit, "name: y, range: [-1, 1]", "name: y, range: [-1, 0.7]"), 1, 0},
		{"the same, allowed", parse(t, orbit+allowed, "name: y, range: [-1, 1]", "name: y, range: [-1, 0.7]"), 0, 1},
	} {
		r, _ := runOnce(t, c.p, constant(0.2), 1)
		if r.Violations != c.violations || r.Crossings != int64(c.crossings) || r.First != nil && !r.First.Between {
			t.Errorf("%s: %d violations, %d crossings", c.name, r.Violations, r.Crossings)
		}
	}
}

// In each game chance almost never wins, and an opponent that knows what it
// should always does.
func TestTheAdversaryPlaysWhatNobodyControls(t *testing.T) {
	const gusts = "disturbances: [{name: d, range: [-1, 1]}]\n"
	home := PolicyFunc(func(state, control []float64) { control[0] = 0.5 - state[0] })
	for name, c := range map[string]struct {
		p      *problem.Problem
		policy Policy
	}{
		"a disturbance": {still(t, gusts, "x + u", "x + 0.03*d"), home},
		"one that must know the control": {
			still(t, gusts, "x + u", "x + 0.15*d*u"),
			PolicyFunc(func(_, control []float64) { control[0] = math.Copysign(0.2, -control[0]) }),
		},
		"the rounding of a discrete state": {still(t, "", "cells: 10,", "step: 0.03125,", "x + u", "x + 0.001", "[0, 1]", "[0, 1.09375]"), home},
	} {
		cfg := config(t, c.p, nil, 40)
		cfg.Policy = c.policy
		byChance := must(Run(t.Context(), cfg))(t).Violations
		cfg.Hostile = true
		if hostile := must(Run(t.Context(), cfg))(t).Violations; byChance > 1 || hostile < 39 {
			t.Errorf("%s: %d violations by chance, and %d by the adversary", name, byChance, hostile)
		}
	}
}

func TestTheAdversaryMisreadsForTheShield(t *testing.T) {
	// The shield turns a reading of 0.7 back. It is safe unless 0.8 can be read as less.
	for sensor, want := range map[string]bool{"0.09": false, "0.11": true} {
		p := still(t, "", "cells: 10,", "cells: 10, sensor: "+sensor+",")
		c := attackConfig(t, p, walkShield(t, 10, 0, 9), 40)
		c.Keep = 1
		r := must(Run(t.Context(), c))(t)
		if r.Certified.Contradicted != want {
			t.Errorf("sensor %s: %d violations", sensor, r.Violations)
		}
		path := r.Trajectories[0]
		for step, reading := range path.Readings {
			if math.Abs(reading[0]-path.States[step][0]) > p.States[0].Sensor+1e-12 || len(path.Readings) != len(path.States) {
				t.Fatalf("%v is read as %v", path.States[step], reading)
			}
		}
	}
}

func TestTheAdversaryFindsShapesAndShunsGoals(t *testing.T) {
	for name, p := range map[string]*problem.Problem{
		"a disc":  parse(t, torus, "avoid: [{x: [1.9, 2.1], y: [1.9, 2.1]}]", "avoid: ['hypot(x - 2, y - 2) < 0.12']"),
		"a goal":  still(t, "goal: [{x: [0.55, 1]}]"),
		"a delay": still(t, "", "cells: 4", "cells: 4, delay: 10"),
	} {
		if r := must(Run(t.Context(), attackConfig(t, p, nil, 20)))(t); r.Violations < 18 {
			t.Errorf("%s: %d violations in 20 runs", name, r.Violations)
		}
	}
}

// A boom is a lightly damped spring of which only the position is named.
type boom struct{}

func (boom) Rest(_, _ []float64) []float64 { return []float64{0} }

func (boom) Step(state, control, next []float64, _ *rand.Rand) error {
	next[1] = 0.995*state[1] + 0.1*(control[0]-state[0])
	next[0] = state[0] + 0.1*next[1]
	return nil
}

func TestAFastLoopIsShakenAtItsResonance(t *testing.T) {
	// A steady control gets to twice itself at most, and the limit is at ten times.
	p := parse(t, `
method: predictive
states: [{name: x, range: [-inf, 1]}]
controls: [{name: u, range: [-0.1, 0.1]}]
initial: {x: 0}
horizon: 1000
risk: 0.01
data: {files: [absent.csv]}
`)
	c := Config{Problem: p, Plant: boom{}, Policy: Adversary(p, boom{}, nil), Runs: 32, Keep: 32}
	var wins [4]int
	for run, path := range must(Run(t.Context(), c))(t).Trajectories {
		if path.Violated {
			wins[run%4]++
		}
	}
	if wins[1] > 0 || wins[3] < 6 {
		t.Errorf("of 8 runs each, the look-ahead, extremes, square waves and resonance win %v", wins)
	}
}

// A windy model has an envelope, whose scale grows with the state.
type windy struct{ fixedModel }

func (windy) Envelope() (radii, tails []float64) { return []float64{1, 3}, []float64{0.25, 0} }

func (windy) NoiseScale(state, _, scale []float64) { scale[0] = 0.01 * (1 + state[0]) }

func TestAnEnvelopeIsDrawnAndReplayed(t *testing.T) {
	p := parse(t, walk)
	m := windy{modelOf(t, p, 0)}
	var log bytes.Buffer
	if err := Sample(t.Context(), &log, p, ModelPlant(m), 2000, 1); err != nil {
		t.Fatal(err)
	}
	steps, counts := readBack(t, p, log.Bytes()), map[float64]int{}
	for i := range steps.Len() {
		x := steps.State(i)[0]
		counts[math.Round(1e6*(steps.Next(i)[0]-x-steps.Control(i)[0])/(0.01*(1+x)))/1e6]++
	}
	if len(counts) != 4 || math.Abs(float64(counts[-1]-750)) > 80 || math.Abs(float64(counts[3]-250)) > 60 {
		t.Errorf("the radii are %v", counts)
	}
	s := walkShield(t, 10, 0, 9)
	if !must(Replay(t.Context(), p, s, m, steps))(t).Agrees || must(Replay(t.Context(), p, s, m.fixedModel, steps))(t).Agrees {
		t.Error("the steps should agree with the envelope, and not with the law")
	}
}

func TestReplayFollowsTheLanguage(t *testing.T) {
	s := walkShield(t, 10, 0, 9)
	for name, edit := range map[string][]string{
		"a delay":       {"cells: 4", "cells: 4, delay: 2"},
		"stops":         {"cells: 10,", "cells: 10, low: stop, high: stop,"},
		"a sensor":      {"cells: 10,", "cells: 10, sensor: 0.05,"},
		"a disturbance": {"x + u}", "x + u + d}\ndisturbances: [{name: d, range: [-0.1, 0.1]}]"},
	} {
		p, plain := still(t, "", edit...), still(t, "")
		log := sample(t, p, 300)
		if r := must(Replay(t.Context(), p, s, modelOf(t, p, 0), readBack(t, p, log)))(t); !r.Agrees || r.Compared < 100 {
			t.Errorf("%s: %d compared, %+v", name, r.Compared, r.Fits)
		}
		if must(Replay(t.Context(), plain, s, modelOf(t, plain, 0), readBack(t, plain, log)))(t).Agrees {
			t.Errorf("%s goes unnoticed", name)
		}
	}
}
