package offline_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/shield"
)

// learnCleanly compiles a problem from a log, and wants no doubt.
func learnCleanly(t *testing.T, yaml string, log []byte) (*artifact.Artifact, *shield.Shield) {
	t.Helper()
	result, err := offline.Compile(t.Context(), tasktest.Problem(t, yaml), offline.Options{Effort: 0.1, Logs: []offline.Log{{Name: "a.csv", Data: log}}})
	if err != nil {
		t.Fatal(err)
	}
	if slices.ContainsFunc(result.Artifact.Findings, func(f artifact.Finding) bool { return f.Undermines }) {
		t.Fatalf("in doubt: %+v", result.Artifact.Findings)
	}
	s, err := shield.Load(result.Shield)
	if err != nil {
		t.Fatal(err)
	}
	return result.Artifact, s
}

func TestAnEnvelopeHoldsUnderNoiseThatTwoStatesShare(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	step := func(x, y, u float64) (float64, float64) {
		w := 0.015 * r.NormFloat64()
		return 0.7*x + 0.3*u + w, 0.7*y + 0.25*u + w + 0.003*r.NormFloat64()
	}
	log := []byte("x,y,u,x_next,y_next\n")
	for range 600 {
		x, y, u := 2*r.Float64()-1, 2*r.Float64()-1, 2*r.Float64()-1
		nextX, nextY := step(x, y, u)
		log = fmt.Appendf(log, "%v,%v,%v,%v,%v\n", x, y, u, nextX, nextY)
	}
	a, s := learnCleanly(t, `
states: [{name: x, range: [-1, 1], cells: 40}, {name: y, range: [-1, 1], cells: 40}]
controls: [{name: u, range: [-1, 1], cells: 10}]
avoid: [x + y > 1]
initial: {x: [-0.1, 0.1], y: [-0.1, 0.1]}
horizon: 50
risk: 1e-2`, log)
	if !strings.HasPrefix(a.Assumptions[0].Value, "envelope: ") {
		t.Fatalf("the noise is %s", a.Assumptions[0].Value)
	}
	const runs = 1000
	left, furthest, u := 0, 0.0, make([]float64, 1)
	for range runs {
		x, y := 0.0, 0.0
		for k := 0; k < 50 && x+y <= 1; k++ {
			s.Filter([]float64{x, y}, []float64{1}, u)
			x, y = step(x, y, u[0])
		}
		if furthest = max(furthest, x+y); x+y > 1 {
			left++
		}
	}
	if float64(left) > runs*a.Guarantee.Risk || furthest < 0.5 {
		t.Errorf("%d of %d runs leave, and the furthest gets to %.2f of the way", left, runs, furthest)
	}
}

func TestALoggedDisturbanceIsTakenAtItsWorst(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	log := []byte("x,u,d,x_next\n")
	for range 300 {
		x, u, d := 2*r.Float64()-1, 2*r.Float64()-1, 2*r.Float64()-1
		log = fmt.Appendf(log, "%v,%v,%v,%v\n", x, u, d, x+0.5*u+0.2*d+0.005*r.NormFloat64())
	}
	_, s := learnCleanly(t, `
states: [{name: x, range: [-1, 1], cells: 100, noise: 0.005}]
controls: [{name: u, range: [-1, 1], cells: 40}]
disturbances: [{name: d, range: [-1, 1]}]
horizon: 50
risk: 1e-3`, log)
	furthest, u := 0.0, make([]float64, 1)
	for x := -1.0; x <= 1; x += 0.01 {
		for _, push := range []float64{-1, 1} {
			s.Filter([]float64{x}, []float64{push}, u)
			furthest = max(furthest, math.Abs(x+0.5*u[0]+0.2*push))
		}
	}
	if furthest > 0.99 || furthest < 0.9 {
		t.Errorf("under the worst disturbance the state gets to %.3f", furthest)
	}
}

func TestTheAdviceOnADelayIsTried(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	log, x, late := []byte("x,u\n"), 0.0, 0.0
	for range 600 {
		u := 2*r.Float64() - 1
		log = fmt.Appendf(log, "%v,%v\n", x, u)
		x, late = 0.5*x+0.7*late+0.01*r.NormFloat64(), u
	}
	const yaml = `
states: [{name: x, range: [-1, 1], cells: 40}]
controls: [{name: u, range: [-1, 1], cells: 10%s}]
horizon: 20
risk: 1e-3`
	var early []artifact.Finding
	opts := offline.Options{Effort: 0.1, Logs: []offline.Log{{Name: "a.csv", Data: log}}, Finding: func(f artifact.Finding) { early = append(early, f) }}
	_, err := offline.Compile(t.Context(), tasktest.Problem(t, fmt.Sprintf(yaml, "")), opts)
	refusal, ok := errors.AsType[*offline.Refusal](err)
	if !ok || refusal.Cause != "hidden_state" || !strings.Contains(refusal.Advice, "u delay: 1") || !strings.Contains(refusal.Advice, "(tried") {
		t.Fatalf("got %v", err)
	}
	if len(early) == 0 || !strings.Contains(early[0].Message, "comes 1 step late") {
		t.Errorf("the findings told on the way are %+v", early)
	}
	learnCleanly(t, fmt.Sprintf(yaml, ", delay: 1"), log)
}
