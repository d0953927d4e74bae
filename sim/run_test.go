package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"testing"

	"github.com/parapet-shield/parapet/shield"
)

func TestResultsDoNotDependOnTheProcessors(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	p, s := parse(t, walk, "{uniform: 0.05}", "0.05"), walkShield(t, 10, 0, 9)
	c := config(t, p, s, batchRuns+100)
	c.Policy, c.Keep = Adversary(p, must(FormulaPlant(p))(t), s), 5
	var first *Result
	for _, processors := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(processors)
		if r := must(Run(t.Context(), c))(t); first == nil {
			first = r
		} else if !reflect.DeepEqual(r, first) {
			t.Errorf("on %d processors: %+v, on one: %+v", processors, r.Tally, first.Tally)
		}
	}
	c.Seed++
	if r := must(Run(t.Context(), c))(t); r.Tally == first.Tally {
		t.Error("another seed gave the same runs")
	}
}

// Users record seeds, so what a seed gives must not drift.
func TestSeededRunsAreFrozen(t *testing.T) {
	p, s := parse(t, walk, "{uniform: 0.05}", "0.05"), walkShield(t, 10, 0, 9)
	for _, c := range []struct {
		policy Policy
		want   string
	}{
		{Random(p), "0 4000 923 0.377154333 0.491680483"},
		{Adversary(p, must(FormulaPlant(p))(t), s), "5 3938 1615 0.726270759 0.840653905"},
	} {
		cfg := config(t, p, s, 200)
		cfg.Policy, cfg.Keep = c.policy, 1
		r := must(Run(t.Context(), cfg))(t)
		path := r.Trajectories[0].States
		if got := fmt.Sprintf("%d %d %d %.9f %.9f", r.Violations, r.Steps, r.Interventions, r.MeanCorrection, path[len(path)-1][0]); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestTheShieldIsTallied(t *testing.T) {
	// From 0.55 the point goes to 0.75, is sent back to 0.65, goes to 0.85, and
	// is sent back twice.
	p := parse(t, walk+"initial: {x: [0.55, 0.55]}", "{uniform: 0.05}", "0")
	c := config(t, p, walkShield(t, 10, 0, 7), 3)
	c.Policy, c.Steps, c.Keep = constant(0.2), 5, 2
	r := must(Run(t.Context(), c))(t)
	if want := (Statuses{Passed: 6, Projected: 6, Recovering: 3}); r.Statuses != want || r.Interventions != 9 || r.Steps != 15 {
		t.Errorf("%d steps and %+v, want 15 steps, 9 interventions and %+v", r.Steps, r.Tally, want)
	}
	if math.Abs(r.MeanCorrection-0.75) > 1e-9 || math.Abs(r.MaxCorrection-0.75) > 1e-9 {
		t.Errorf("corrections of %g and %g, want 0.75", r.MeanCorrection, r.MaxCorrection)
	}
	if want := 1e-4 + 5*4e-5; r.Certified.Risk < want || r.Certified.Risk > want*1.000001 {
		t.Errorf("risk over 5 steps is %g, want %g", r.Certified.Risk, want)
	}
	if len(r.Trajectories) != 2 {
		t.Fatalf("kept %d trajectories", len(r.Trajectories))
	}
	if got := fmt.Sprintf("%.2f %v", r.Trajectories[1].States, r.Trajectories[1].Statuses); got !=
		"[[0.55] [0.75] [0.65] [0.85] [0.75] [0.65]] [passed projected passed recovering projected]" {
		t.Errorf("trajectory %s", got)
	}

	c.Policy, c.Steps = constant(math.NaN()), 1
	if r := must(Run(t.Context(), c))(t); r.Statuses.Replaced != 3 || r.Interventions != 3 || r.MeanCorrection != 0 {
		t.Errorf("proposing NaN: %+v", r.Tally)
	}
	c.Policy = constant(math.MaxFloat64)
	if r := must(Run(t.Context(), c))(t); r.Interventions != 3 || !finite(r.MeanCorrection, r.MaxCorrection) {
		t.Errorf("proposing the greatest float: %+v", r.Tally)
	}
}

func TestOnlyTooManyViolationsContradict(t *testing.T) {
	// At a risk of 1e-3, 1,000 runs have 5 or more violations with chance 0.0036,
	// and 6 or more with chance 0.00059.
	for failures, want := range map[int]bool{0: false, 5: false, 6: true} {
		c := config(t, parse(t, walk), walkShield(t, 10, 0, 9), 1000)
		left := failures
		c.Sequential = true
		c.Plant = PlantFunc(func(state, _, next []float64, _ *rand.Rand) {
			if next[0] = state[0]; left > 0 {
				next[0], left = 2, left-1
			}
		})
		r := must(Run(t.Context(), c))(t)
		if r.Violations != failures || r.Certified.Contradicted != want || r.Certified.Risk != 1e-3 {
			t.Errorf("%d failures: %d violations, %+v", failures, r.Violations, r.Certified)
		}
	}
}

func TestViolationRateMatchesTheClosedForm(t *testing.T) {
	// One step from 0.9 under a proposal cut to 0.2 stays in with chance 1/4.
	p := parse(t, walk+"initial: {x: [0.9, 0.9]}", "0.05", "0.2")
	c := config(t, p, nil, 10_000)
	c.Policy, c.Steps = constant(5), 1
	r := must(Run(t.Context(), c))(t)
	if math.Abs(float64(r.Violations)-7500) > 175 || r.UpperBound < float64(r.Violations)/10_000 || r.UpperBound > 0.78 {
		t.Errorf("%d violations, bound %g", r.Violations, r.UpperBound)
	}
	if r.Certified != nil || r.Tally != (Tally{}) || r.First.State[0] <= 1 {
		t.Errorf("unshielded result %+v", r)
	}
}

func TestStarts(t *testing.T) {
	for name, c := range map[string]struct {
		extra  string
		shield *shield.Shield
		lo, hi float64
	}{
		"initial":         {"initial: {x: [0.4, 0.5]}", walkShield(t, 10, 0, 9), 0.4, 0.5},
		"certified cells": {"", walkShield(t, 10, 2, 6), 0.2, 0.7},
		"one rare cell":   {"", walkShield(t, 10_000, 5000, 5000), 0.5, 0.5001},
		"the safe set":    {"avoid: [{x: [-1, 0.25]}]", nil, 0.25, 1},
	} {
		cfg := config(t, parse(t, walk+c.extra), c.shield, 500)
		cfg.Steps, cfg.Keep = 1, 500
		lo, hi := 1.0, 0.0
		for _, path := range must(Run(t.Context(), cfg))(t).Trajectories {
			lo, hi = min(lo, path.States[0][0]), max(hi, path.States[0][0])
		}
		if lo < c.lo || hi > c.hi || hi-lo < 0.95*(c.hi-c.lo) {
			t.Errorf("%s: starts span [%g, %g], want [%g, %g]", name, lo, hi, c.lo, c.hi)
		}
	}
}

func TestPeriodicStatesWrap(t *testing.T) {
	p := parse(t, walk, "cells: 10,", "cells: 10, periodic: true,")
	c := config(t, p, nil, 10)
	c.Policy, c.Keep = constant(0.2), 10
	r := must(Run(t.Context(), c))(t)
	if r.Violations != 0 || r.Steps != 200 {
		t.Errorf("%d violations in %d steps on a circle", r.Violations, r.Steps)
	}
	for _, state := range r.Trajectories[0].States {
		if state[0] < 0 || state[0] > 1 {
			t.Errorf("state %v is not wrapped", state)
		}
	}
}

func TestRunErrors(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"needs a Problem":       func(c *Config) { c.Plant = nil },
		"0 runs":                func(c *Config) { c.Runs = 0 },
		"-1 steps":              func(c *Config) { c.Steps = -1 },
		"cannot keep":           func(c *Config) { c.Keep, c.Steps = 10, maxKept },
		"the limit on memory":   func(c *Config) { c.Keep, c.MemoryLimit = 10, 1000 },
		"no shield to replace":  func(c *Config) { c.Shield, c.Policy = nil, constant(math.NaN()) },
		"does not certify x = ": func(c *Config) { c.Problem = parse(t, walk+"initial: {x: [0, 0.1]}") },
		"0 noise laws":          func(c *Config) { c.Plant = new(noisyPlant) },
		`run 0, step 0: the plant gives NaN for "x" at x = `: func(c *Config) {
			c.Plant = must(FormulaPlant(parse(t, walk+"plant: {x: sqrt(-1 - x)}")))(t)
		},
	} {
		c := config(t, parse(t, walk), walkShield(t, 10, 2, 7), 10)
		change(&c)
		_, err := Run(t.Context(), c)
		wantError(t, err, want)
	}
}

func TestAShieldOfOtherAxesIsRefused(t *testing.T) {
	for want, edit := range map[string][]string{
		`"x" has the range [0, 1] in the shield and the range [0, 2]`: {"[0, 1]", "[0, 2]"},
		"the periodic range":    {"cells: 10,", "cells: 10, periodic: true,"},
		"the values [-0.2 0.2]": {"range: [-0.2, 0.2], cells: 4", "values: [-0.2, 0.2]"},
		"push":                  {"name: u", "name: push", "+ u", "+ push"},
	} {
		_, err := Run(t.Context(), config(t, parse(t, walk, edit...), walkShield(t, 10, 0, 9), 1))
		if wantError(t, err, want); !errors.Is(err, shield.ErrMismatch) {
			t.Errorf("%v is no ErrMismatch", err)
		}
	}
}

func TestCancellingStopsALongRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	c := config(t, parse(t, walk), walkShield(t, 10, 0, 9), maxRuns)
	c.Steps, c.Policy = maxSteps, PolicyFunc(func(_, _ []float64) { cancel() })
	if _, err := Run(ctx, c); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
