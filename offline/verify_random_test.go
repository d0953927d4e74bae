package offline_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/internal/shape"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/problem"
)

// The solver and the check bound the same thing in different ways, so whatever
// one certifies the other must confirm, on awkward ranges and laws too.
func TestVerifyAcceptsWhateverCompiles(t *testing.T) {
	compileRandomProblems(t, awkwardProblem, func(*testing.T, *problem.Problem, *offline.Result) {})
}

// The machine is the problem's formulas, evaluated at points.
func TestAuditOfMixedFeatures(t *testing.T) {
	compileRandomProblems(t, mixedProblem, func(t *testing.T, p *problem.Problem, result *offline.Result) {
		formulas := p.WithDefaults()
		if p.ODE != nil {
			formulas.Dynamics, formulas.ODE = p.ODE, nil
		}
		motion, err := formulas.ModelMotion()
		avoid, errAvoid := shape.Avoided(p)
		goal, errGoal := shape.Goal(p)
		if err := errors.Join(err, errAvoid, errGoal); err != nil {
			t.Fatal(err)
		}
		m := trueMachine{f: motion.Step, avoid: avoid.Contains, goal: goal.Contains}
		if lost, allowed := m.attack(t, p, result.Shield, 50); lost > allowed {
			t.Errorf("%d runs are lost, and the claim allows %d", lost, allowed)
		}
	})
}

// compileRandomProblems verifies those that compile, and passes them on.
func compileRandomProblems(t *testing.T, draw func(*rand.Rand) string, then func(*testing.T, *problem.Problem, *offline.Result)) {
	problems, compiled := uint64(20), uint64(0)
	if *full {
		problems = 1000
	}
	for seed := range problems {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			yaml := draw(rand.New(rand.NewPCG(seed, 7)))
			t.Log(yaml)
			p := tasktest.Problem(t, yaml)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			result, err := offline.Compile(ctx, p, offline.Options{Effort: 0.05, Progress: func(stage string, _ float64) {
				if stage == "explaining" { // a refusal, whose cause takes long to find
					cancel()
				}
			}})
			if _, refused := errors.AsType[*offline.Refusal](err); refused || ctx.Err() != nil || err != nil && strings.Contains(err.Error(), "not supported") {
				return
			}
			if compiled++; err == nil {
				_, err = offline.Verify(ctx, p, result.Shield, result.Certificate, offline.Options{})
			}
			if err != nil {
				t.Fatal(err)
			}
			then(t, p, result)
		})
	}
	if compiled < problems/3 {
		t.Errorf("only %d of %d problems compiled", compiled, problems)
	}
}

func awkwardProblem(rng *rand.Rand) string {
	pick := func(among ...float64) float64 { return among[rng.IntN(len(among))] }
	var states, formulas, initial []string
	count := int(pick(1, 1, 1, 2, 2, 2, 3))
	for d := range count {
		half := pick(1, 0.3, 1e-6, 1e5)
		middle := half * pick(0, 0, 1, -7.3, 1e7)
		size := half * pick(1e-12, 1e-4, 0.01, 0.03, 0.06)
		noise := []string{
			"0", fmt.Sprint(size), fmt.Sprintf("{uniform: %v}", 2*size), fmt.Sprintf("{gaussian: %v, bound: %v}", size, size*pick(0.1, 2, 20)),
		}[rng.IntN(4)]
		states = append(states, fmt.Sprintf("{name: x%d, range: [%v, %v], cells: %v, noise: %s, periodic: %t}",
			d, middle-half, middle+half, pick(5, 8, 10, 13), noise, d > 0 && rng.IntN(2) == 0))
		formulas = append(formulas, fmt.Sprintf("x%d: %v + %v*(x%[1]d - %[2]v) + %[4]v*u", d, middle, pick(0, 0.5, -0.5, 1, 1.1), half*pick(0.5, 0.8, 1)))
		initial = append(initial, fmt.Sprintf("x%d: [%v, %[2]v]", d, middle))
	}
	method := "region"
	if count < 3 && rng.IntN(4) == 0 {
		method = "paper\ninitial: {" + strings.Join(initial, ", ") + "}"
	}
	return fmt.Sprintf("states: [%s]\ncontrols: [{name: u, %s}]\ndynamics: {%s}\navoid: [{x0: [0.6, 0.7]}]\nmethod: %s\nhorizon: %v\nrisk: %v\n",
		strings.Join(states, ", "), []string{"range: [-1, 1], cells: 8", "values: [-1, -0.4, 0, 0.4, 1]"}[rng.IntN(2)],
		strings.Join(formulas, ", "), method, pick(1, 10, 1000), pick(0.3, 1e-3, 1e-9))
}

// mixedProblem has two or three states, and each feature of the grid now and then.
func mixedProblem(rng *rand.Rand) string {
	pick := func(among ...string) string { return among[rng.IntN(len(among))] }
	maybe := func(oneIn int, among ...string) string {
		if rng.IntN(oneIn) > 0 {
			return ""
		}
		return pick(among...)
	}
	quiet := rng.IntN(3) == 0
	state := func(name string) string {
		noise, ends := "0", maybe(3, ", low: stop", ", low: exit")+maybe(3, ", high: stop", ", high: exit")
		if !quiet {
			noise = pick("0", "0.004", "0.03", "{uniform: 0.05}", "{gaussian: 0.02, bound: 0.05}")
		}
		if name == "y" && rng.IntN(4) == 0 {
			ends = ", periodic: true"
		}
		return fmt.Sprintf("\n  - {name: %s, range: [-1, 1], cells: %s, noise: %s%s%s}",
			name, pick("8", "10", "13", "20"), noise, ends, maybe(10, ", sensor: 0.05", ", sensor: 0.2"))
	}
	states, key := state("x")+state("y"), "dynamics:"
	x := pick("0.5*x + 0.4*u", "x + 0.5*u", "0.8*x + 0.2*y + 0.5*u", "where(y > 0.1, 0.5*x - 0.3, 0.3 - 0.5*x) + 0.3*u")
	y, more := pick("0.5*y", "0.6*y + 0.2*u", "y + 0.3*u", "0.3*x - 0.4*y"), ""
	switch rng.IntN(6) {
	case 0:
		states += "\n  - {name: count, " + pick("values: [0, 1, 3]", "range: [0, 0.3], step: 0.1") + pick(", high: stop", ", high: exit") + "}"
		more = "\n  count: " + pick("count + 0.1", "where(u > 0, count + 1, 0)", "count")
	case 1, 2:
		key = pick("period: 0.5\n", "period: 0.5\nbetween_steps: false\n", "period: 0.05\nhold: auto\n", "period: 0.05\nhold: 6\n") + "ode:"
		x, y = pick("u", "u - x", "y + u"), pick("-y", "u - y", "-x - 2*y")
	default:
		key = maybe(4, "between_steps: true\n") + key
	}
	if rng.IntN(4) == 0 {
		key = "disturbances: [{name: d, " + pick("range: [-0.1, 0.1]", "values: [-0.15, 0.15]") + "}]\n" + key
		x, y = x+" + d", y+" - d"
	}
	return fmt.Sprintf("states:%s\ncontrols: [{name: u, %s%s%s}]\n%s%s%shorizon: %s\nrisk: %s\n%s\n  x: %s\n  y: %s%s\n",
		states, pick("range: [-1, 1], cells: 4", "range: [-1, 1], cells: 5", "values: [-1, -0.4, 0, 0.4, 1]"),
		maybe(5, ", delay: 1", ", delay: 2"), maybe(5, ", max_step: 0.6", ", max_step: 1"),
		maybe(3, "avoid: [{x: [0.6, 0.7]}]\n", "avoid: ['hypot(x - 1, y) < 0.4']\n"), maybe(5, "goal: [x + y < -1]\n"), maybe(4, "method: horizon\n"),
		pick("1", "6", "40"), pick("0.3", "1e-3", "1e-9"), key, x, y, more)
}
