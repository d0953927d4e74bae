package offline_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/shield"
)

func loadText(t *testing.T, yaml string) *shield.Shield {
	t.Helper()
	s, err := shield.Load(compileAndVerify(t, tasktest.Problem(t, yaml), offline.Options{Effort: 0.05}).Shield)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

const cruise = `
states:
  - {name: own, range: [-10, 20], step: 2, noise: 0}
  - {name: lead, range: [-8, 20], step: 2, noise: 0}
  - {name: gap, range: [1, 200], step: 1, noise: 0, high: stop}
controls: [{name: push, values: [-2, 0, 2]}]
disturbances: [{name: lead_push, values: [-2, 0, 2]}]
horizon: 1000
risk: 1e-6
define:
  own_next: clamp(own + push, -10, 20)
  lead_next: clamp(lead + lead_push, -8, 20)
dynamics: {own: own_next, lead: lead_next, gap: gap + (lead - own + lead_next - own_next)/2}`

func TestCruiseControlEqualsItsGameStateForState(t *testing.T) {
	type state struct{ own, lead, gap int }
	var states []state
	for k := range 16 * 15 * 200 {
		states = append(states, state{k/3000*2 - 10, k/200%15*2 - 8, k%200 + 1})
	}
	var lost [31][29][201]bool
	pushes := []int{-2, 0, 2}
	wins := func(s state, push int) bool {
		return !slices.ContainsFunc(pushes, func(theirs int) bool {
			own, lead := min(max(s.own+push, -10), 20), min(max(s.lead+theirs, -8), 20)
			gap := min(s.gap+(s.lead-s.own+lead-own)/2, 200)
			return gap < 1 || lost[own+10][lead+8][gap]
		})
	}
	for changed := true; changed; {
		changed = false
		for _, s := range states {
			if at := &lost[s.own+10][s.lead+8][s.gap]; !*at && !wins(s, -2) && !wins(s, 0) && !wins(s, 2) {
				*at, changed = true, true
			}
		}
	}
	compiled, pairs := loadText(t, cruise), 0
	for _, s := range states {
		for _, push := range pushes {
			status := compiled.Filter([]float64{float64(s.own), float64(s.lead), float64(s.gap)}, []float64{float64(push)}, []float64{0})
			if (status == shield.Passed) != wins(s, push) || (status == shield.Recovering) != lost[s.own+10][s.lead+8][s.gap] {
				t.Fatalf("%+v with the push %d: %v", s, push, status)
			}
			if status == shield.Passed {
				pairs++
			}
		}
	}
	if pairs != 114039 {
		t.Errorf("the game has %d winning pairs, want 114039", pairs)
	}
}

type answer struct {
	state, proposed, out []float64 // out is nil if any will do
	status               shield.Status
}

func checkAnswers(t *testing.T, s *shield.Shield, answers []answer) {
	t.Helper()
	for _, a := range answers {
		out := make([]float64, len(a.proposed))
		if status := s.Filter(a.state, a.proposed, out); status != a.status || a.out != nil && !slices.Equal(out, a.out) {
			t.Errorf("%v at %v: got %v, %v; want %v, %v", a.proposed, a.state, out, status, a.out, a.status)
		}
	}
}

func one(x float64) []float64 { return []float64{x} }

func TestAnEmptyTankIsNoHazard(t *testing.T) {
	checkAnswers(t, loadText(t, `
states: [{name: level, range: [0, 1], cells: 50, noise: 0.01, low: stop}]
controls: [{name: pump, values: [0, 1]}]
horizon: 100
risk: 1e-4
dynamics: {level: level - 0.1 + 0.2*pump}`), []answer{
		{one(0), one(0), one(0), shield.Passed}, {one(-0.1), one(0), one(0), shield.Passed}, {one(0.9), one(1), one(0), shield.Projected},
	})
}

// The state only ever rises, so nothing is safe but by ending well.
func TestARunMayEndInAGoalOrByAnExit(t *testing.T) {
	const rest = `
controls: [{name: u, values: [0.1, 0.5]}]
horizon: 100
risk: 1e-4
dynamics: {x: x + u}
`
	checkAnswers(t, loadText(t, "states: [{name: x, range: [0, 1], cells: 100, noise: 0.002}]"+rest+"goal: [{x: [0.6, 0.9]}]"), []answer{
		{one(0.2), one(0.5), nil, shield.Passed}, {one(0.45), one(0.5), one(0.1), shield.Projected},
		{one(0.7), one(0.5), one(0.5), shield.Released}, {one(0.95), one(0.1), nil, shield.Recovering},
	})
	checkAnswers(t, loadText(t, "states: [{name: x, range: [0, 1], cells: 100, noise: 0.002, high: exit}]"+rest), []answer{
		{one(0.45), one(0.5), nil, shield.Passed}, {one(0.995), one(0.1), nil, shield.Passed}, {one(1.2), one(0.1), nil, shield.Released},
	})
}

func TestAStepOverAWallIsReportedOrForbidden(t *testing.T) {
	const wall = `
states: [{name: x, range: [0, 1], cells: 100, noise: 0.001}]
controls: [{name: u, range: [-0.2, 0.2], cells: 40}]
avoid: [{x: [0.5, 0.55]}]
horizon: 100
risk: 1e-4
dynamics: {x: x + u}
`
	for key, c := range map[string]struct{ reported, jumps bool }{"": {true, true}, "between_steps: false": {false, true}, "between_steps: true": {}} {
		result := compileAndVerify(t, tasktest.Problem(t, wall+key), offline.Options{Effort: 0.01})
		s, err := shield.Load(result.Shield)
		if err != nil {
			t.Fatal(err)
		}
		out, findings := one(0), result.Artifact.Findings
		s.Filter(one(0.485), one(0.05), out)
		if reported := len(findings) == 1 && findings[0].Check == "jump"; reported != c.reported || (0.485+out[0] > 0.5) != c.jumps {
			t.Errorf("with %q the output is %v, and the findings are %v", key, out, findings)
		}
	}
}

func TestRecoveryBrakesInFull(t *testing.T) {
	checkAnswers(t, loadText(t, strings.Replace(brakingCart, "cells: 10", "cells: 4", 1)+cartDynamics), []answer{
		{[]float64{0.7, 0.85}, one(1), one(-1), shield.Recovering}, {[]float64{-1.2, -0.3}, one(-1), one(1), shield.Outside},
	})
}
