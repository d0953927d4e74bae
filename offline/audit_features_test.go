package offline_test

import (
	"cmp"
	"math"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
)

// A contest is a problem, the machine that it describes, and ways to understate it.
// The problem's shield must hold, and that of each understatement must not.
type contest struct {
	yaml string
	trueMachine
	cuts map[string][]string // each is a list of old and new texts
	runs int
}

func (c contest) test(t *testing.T) {
	t.Helper()
	p, opts, runs := tasktest.Problem(t, c.yaml), offline.Options{Effort: 0.02}, cmp.Or(c.runs, 1000)
	result := compileAndVerify(t, p, opts)
	stats := result.Artifact.Stats()
	t.Logf("%d of %d cells are certified, with a volume of %.3f", stats.CertifiedCells, stats.Cells, stats.PermittedVolume)
	if lost, allowed := c.attack(t, p, result.Shield, runs); lost > allowed {
		t.Errorf("%d runs are lost, and the claim allows %d", lost, allowed)
	}
	for name, edits := range c.cuts {
		cut := compileAndVerify(t, tasktest.Problem(t, strings.NewReplacer(edits...).Replace(c.yaml)), opts)
		if lost, allowed := c.attack(t, p, cut.Shield, runs); lost <= allowed {
			t.Errorf("the audit passes a shield made with %s", name)
		}
	}
}

func slowCartStep(x, u, _, next []float64) {
	next[0], next[1] = x[0]+0.3*x[1]+0.045*u[0], x[1]+0.3*u[0]
}

func cartFlow(x, u, _, rate []float64) { rate[0], rate[1] = x[1], u[0] }

// cartWith returns a cart with more keys for its position, speed and push, and for the problem.
func cartWith(position, speed, push, rest string) string {
	return `
states:
  - {name: x, range: [-1, 1], cells: 40, ` + position + `}
  - {name: v, range: [-1, 1], cells: 30, ` + speed + `}
controls: [{name: u, range: [-1, 1], ` + push + `}]
horizon: 25
risk: 1e-6
` + rest
}

const slowCart = "dynamics: {x: x + 0.3*v + 0.045*u, v: v + 0.3*u}\n"

func TestAuditOfEndsAndShapes(t *testing.T) {
	roam := func(x, u, d, next []float64) {
		next[0], next[1] = x[0]+0.15*math.Cos(u[0])+d[0], x[1]+0.15*math.Sin(u[0])
	}
	for name, c := range map[string]contest{
		"stops and an exit": {
			yaml:        cartWith("noise: 0, high: exit", "noise: 0, low: stop", "cells: 6", slowCart),
			trueMachine: trueMachine{f: slowCartStep},
			cuts: map[string][]string{
				"one exit more": {"high: exit", "high: exit, low: exit"},
				"one stop more": {"low: stop", "low: stop, high: stop"},
			},
		},
		"a condition, a polygon, a goal and a disturbance": {
			yaml: `
states:
  - {name: x, range: [-1, 1], cells: 30, noise: 0}
  - {name: y, range: [-1, 1], cells: 30, noise: 0}
controls: [{name: heading, range: [-pi, pi], cells: 12, periodic: true}]
disturbances: [{name: wind, range: [-0.01, 0.04]}]
avoid:
  - hypot(x - 0.4, y - 0.4) < 0.3
  - polygon: [[-0.7, -0.7], [-0.1, -0.7], [-0.7, -0.1]]
goal: [x - y > 1.2]
horizon: 25
risk: 1e-6
dynamics: {x: x + 0.15*cos(heading) + wind, y: y + 0.15*sin(heading)}`,
			trueMachine: trueMachine{
				f: roam, goal: func(x []float64) bool { return x[0]-x[1] > 1.2 },
				avoid: func(x []float64) bool {
					return math.Hypot(x[0]-0.4, x[1]-0.4) < 0.3 || x[0] > -0.7 && x[1] > -0.7 && x[0]+x[1] < -0.8
				},
			},
			cuts: map[string][]string{
				"a smaller disc":    {"< 0.3", "< 0.22"},
				"a smaller polygon": {"-0.1", "-0.25"},
				"a larger goal":     {"> 1.2", "> 1.1"},
				"less wind":         {"0.04]", "0]"},
			},
		},
	} {
		t.Run(name, c.test)
	}
}

func TestAuditOfBranchesAndDiscreteStates(t *testing.T) {
	contest{
		yaml: `
states:
  - {name: heat, range: [0, 1], cells: 100, noise: 0}
  - {name: lit, values: [0, 1]}
  - {name: wait, range: [0, 0.3], step: 0.1, high: stop}
controls: [{name: flip, values: [0, 1]}]
disturbances: [{name: loss, range: [0.05, 0.1]}]
horizon: 30
risk: 1e-6
define:
  turns: where(flip == 1 and wait > 0.25, 1, 0)
dynamics:
  heat: where(lit == 1, heat + 0.2, where(heat > 0.6, heat - 0.1, heat)) - loss
  lit: where(turns == 1, 1 - lit, lit)
  wait: where(turns == 1, 0, wait + 0.1)`,
		trueMachine: trueMachine{f: func(x, u, d, next []float64) {
			next[0], next[1], next[2] = x[0]-d[0], x[1], x[2]+0.1
			if x[1] == 1 {
				next[0] += 0.2
			} else if x[0] > 0.6 {
				next[0] -= 0.1
			}
			if u[0] == 1 && x[2] > 0.25 {
				next[1], next[2] = 1-x[1], 0
			}
		}},
		cuts: map[string][]string{
			"a shorter wait": {"> 0.25", "> 0.15"},
			"a known loss":   {"[0.05, 0.1]", "[0.07, 0.08]"},
		},
	}.test(t)
}

func TestAuditOfPathsWithinAStep(t *testing.T) {
	for name, c := range map[string]contest{
		"a pendulum in gusts": {
			yaml: `
period: 0.25
states:
  - {name: angle, range: [-0.6, 0.6], cells: 40, noise: 0}
  - {name: rate, range: [-2, 2], cells: 40, noise: 0}
controls: [{name: torque, values: [-6, -3, -1, 1, 3, 6]}]
disturbances: [{name: gust, range: [-0.3, 0.3]}]
horizon: 10
risk: 1e-6
ode: {angle: rate, rate: 9.81*sin(angle) + torque + gust}`,
			trueMachine: trueMachine{f: func(x, u, d, rate []float64) { rate[0], rate[1] = x[1], 9.81*math.Sin(x[0])+u[0]+d[0] }},
			cuts: map[string][]string{
				"Euler's step": {"ode: {angle: rate, rate: 9.81*sin(angle) + torque + gust}",
					"dynamics: {angle: angle + 0.25*rate, rate: rate + 0.25*(9.81*sin(angle) + torque + gust)}"},
				"no gusts": {"+ gust", "+ 0*gust"},
			},
			runs: 500,
		},
		"a cart that overshoots within a step": {
			yaml:        cartWith("noise: 0", "noise: 0", "cells: 8", "period: 1\node: {x: v, v: u}"),
			trueMachine: trueMachine{f: cartFlow},
			cuts:        map[string][]string{"only the ends of steps": {"period: 1", "period: 1\nbetween_steps: false"}},
			runs:        200,
		},
		"a thin wall, with noise": {
			yaml: `
states: [{name: x, range: [0, 1], cells: 100, noise: 0.01}]
controls: [{name: u, range: [-0.2, 0.2], cells: 16}]
avoid: [{x: [0.5, 0.53]}]
between_steps: true
horizon: 10
risk: 0.02
dynamics: {x: x + u}`,
			trueMachine: trueMachine{
				f:     func(x, u, _, next []float64) { next[0] = x[0] + u[0] },
				avoid: func(x []float64) bool { return 0.5 < x[0] && x[0] < 0.53 },
			},
			cuts: map[string][]string{"only the ends of steps": {"between_steps: true", ""}},
		},
	} {
		t.Run(name, c.test)
	}
}

func TestAuditOfActuatorsAndSensors(t *testing.T) {
	const position, speed = "noise: 0.002", "noise: 0.004"
	for name, c := range map[string]contest{
		"one step of delay": {
			yaml: cartWith(position, speed, "cells: 5, delay: 1", slowCart),
			cuts: map[string][]string{"no delay": {", delay: 1", ""}},
		},
		"two steps of delay": {
			yaml: strings.Replace(cartWith(position, speed, "delay: 2", slowCart), "range: [-1, 1], delay", "values: [-1, 0, 1], delay", 1),
			cuts: map[string][]string{"one step": {"delay: 2", "delay: 1"}},
		},
		"a slew limit": {
			yaml: cartWith(position, speed, "cells: 8, max_step: 0.75", slowCart),
			cuts: map[string][]string{"no limit": {", max_step: 0.75", ""}},
		},
		"a sensor's error": {
			yaml: cartWith(position+", sensor: 0.05", speed+", sensor: 0.05", "cells: 8", slowCart),
			cuts: map[string][]string{"no error": {", sensor: 0.05", ""}},
		},
		"all three": {
			yaml: cartWith(position+", sensor: 0.02", speed, "cells: 7, delay: 1, max_step: 1.2", slowCart),
		},
	} {
		c.f = slowCartStep
		t.Run(name, c.test)
	}
}

// The shield is right about its horizon to within a few times, so few runs can test it.
func TestAuditOfAHorizon(t *testing.T) {
	contest{
		yaml: `
method: horizon
states: [{name: x, range: [-1, 1], cells: 200, noise: 0.05}]
controls: [{name: u, values: [-0.02, 0, 0.02]}]
horizon: 8
risk: 0.02
dynamics: {x: 1.1*x + u}`,
		trueMachine: trueMachine{f: func(x, u, _, next []float64) { next[0] = 1.1*x[0] + u[0] }},
		cuts:        map[string][]string{"half the steps": {"horizon: 8", "horizon: 4"}, "less noise": {"noise: 0.05", "noise: 0.005"}},
		runs:        3000,
	}.test(t)
}

func TestAuditOfHolds(t *testing.T) {
	const fast = "period: 0.01\nhold: 50\node: {x: v, v: u}"
	long := strings.NewReplacer("horizon: 25", "horizon: 300")
	for name, c := range map[string]contest{
		"a cart": {
			yaml: long.Replace(cartWith("noise: 0", "noise: 0", "cells: 4", fast)), trueMachine: trueMachine{f: cartFlow},
			cuts: map[string][]string{"a stronger motor": {"v: u}", "v: 1.6*u}"}}, runs: 200,
		},
		"a cart with noise": {
			yaml: long.Replace(cartWith("noise: 0.002", "noise: 0.004", "cells: 6", fast)), trueMachine: trueMachine{f: cartFlow}, runs: 200,
		},
		"noise that builds up": {
			yaml: `
period: 0.01
hold: 50
states: [{name: x, range: [-1, 1], cells: 100, noise: 0.01}]
controls: [{name: u, values: [-1, 1]}]
horizon: 300
risk: 1e-4
ode: {x: u + 0.5*x}`,
			trueMachine: trueMachine{f: func(x, u, _, rate []float64) { rate[0] = u[0] + 0.5*x[0] }},
			cuts:        map[string][]string{"one step's noise for a whole hold": {"noise: 0.01", "noise: 0.0014"}}, runs: 200,
		},
	} {
		t.Run(name, c.test)
	}
}

func TestAuditOfStandingStill(t *testing.T) {
	contest{
		yaml: `
states: [{name: x, range: [0, 1], cells: 20, noise: 0}]
controls: [{name: u, range: [0, 1], cells: 4}]
horizon: 50
risk: 1e-6
dynamics: {x: x + 0.1*u}`,
		trueMachine: trueMachine{f: func(x, u, _, next []float64) { next[0] = x[0] + 0.1*u[0] }},
		cuts:        map[string][]string{"a dead band": {"{x: x + 0.1*u}", "\n  x: x + 0.1*max(u - 0.3, 0)"}},
	}.test(t)
}
