package offline_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim"
)

// plannedCart is a cart at 20 Hz. Its verbs stand for more keys of its position and
// of its control, and for more lines.
const plannedCart = `period: 0.05
states:
  - {name: x, range: [-1, 1], noise: 0.001%s}
  - {name: v, range: [-1, 1], noise: 0.003}
controls:
  - {name: u, %s}
horizon: 300
risk: 1e-3
%s
`

const (
	freePush   = "range: [-1, 1]"
	cartMotion = "ode: {x: v, v: u}"
)

func cartProblem(t testing.TB, position, control, more string) *problem.Problem {
	return parsePredictive(t, fmt.Sprintf(plannedCart, position, control, more))
}

// attack returns in how many runs the simulator's adversary takes the machine of a
// problem out of its safe set.
func attack(t *testing.T, p *problem.Problem, s *shield.Shield, runs int) int {
	t.Helper()
	plant, err := sim.FormulaPlant(p)
	if err != nil {
		t.Fatal(err)
	}
	result, err := sim.Run(t.Context(), sim.Config{Problem: p, Shield: s, Plant: plant, Policy: sim.Adversary(p, plant, s), Runs: runs, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return result.Violations
}

// Each shield holds, and fails if it is compiled without the feature that it is for.
func TestPredictiveShieldsFromFormulasHold(t *testing.T) {
	const gust = "disturbances: [{name: gust, range: [-0.25, 0.25]}]\node: {x: v, v: u + gust}"
	for name, c := range map[string]struct{ with, without [3]string }{
		"a remainder":   {[3]string{"", freePush, "ode: {x: v, v: u + 0.6*x^3}"}, [3]string{"", freePush, "ode: {x: v, v: u + 0.1*x}"}},
		"a disturbance": {[3]string{"", freePush, gust}, [3]string{"", freePush, cartMotion}},
		"a delay":       {[3]string{"", freePush + ", delay: 2", cartMotion}, [3]string{"", freePush, cartMotion}},
		"a rate limit":  {[3]string{"", freePush + ", max_step: 0.2", cartMotion}, [3]string{"", freePush, cartMotion}},
		"a sensor":      {[3]string{", sensor: 0.05", freePush, cartMotion}, [3]string{"", freePush, cartMotion}},
		"a half-space":  {[3]string{"", freePush, cartMotion + "\navoid: [x + v > 0.8, {x: [-inf, -0.7]}]"}, [3]string{}},
		"two values":    {[3]string{"", "values: [-1, 1]", cartMotion}, [3]string{}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := cartProblem(t, c.with[0], c.with[1], c.with[2])
			result := compileAndVerify(t, p, offline.Options{})
			runs := moreIfFull(12, 400)
			if left, share := attack(t, p, loadArtifact(t, result.Artifact), runs), result.Artifact.Plans.Figures.CertifiedShare; left > 0 || share < 0.4 {
				t.Errorf("%d of %d runs left; the certified share is %v", left, runs, share)
			}
			if c.without[1] == "" {
				return
			}
			naive, err := offline.Compile(t.Context(), cartProblem(t, c.without[0], c.without[1], c.without[2]), offline.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if left := attack(t, p, loadArtifact(t, naive.Artifact), 12); left < 2 {
				t.Errorf("a shield that leaves it out loses only %d of 12 runs", left)
			}
		})
	}
}

// No shield can certify a cart that cannot stop before the wall: x + v|v|/2 must be in [-1, 1].
func TestACartIsCertifiedOnlyWhereItCanStop(t *testing.T) {
	result := compileAndVerify(t, cartProblem(t, "", freePush, cartMotion), offline.Options{})
	loop, random, out, certified := loadArtifact(t, result.Artifact).NewLoop(), rand.New(rand.NewPCG(1, 1)), []float64{0}, 0
	const samples = 4000
	for range samples {
		x, v := 2*random.Float64()-1, 2*random.Float64()-1
		if status := loop.Preview([]float64{x, v}, []float64{0}, out); status == shield.Passed || status == shield.Projected {
			if certified++; math.Abs(x+v*math.Abs(v)/2) > 1 {
				t.Fatalf("(%v, %v) is certified", x, v)
			}
		} else if math.Abs(x+v*math.Abs(v)/2) > 1.05 && out[0]*math.Copysign(1, v) > -0.999 {
			t.Fatalf("at (%v, %v) the recovery is %v, not the full brake", x, v, out)
		}
	}
	if share := float64(certified) / samples; share < 0.8 || math.Abs(share-result.Artifact.Plans.Figures.CertifiedShare) > 0.02 {
		t.Errorf("%v is certified, and the shield says %v", share, result.Artifact.Plans.Figures.CertifiedShare)
	}
}

// With x' = u + w, the chance that the highest permitted control leaves is a Gaussian tail.
func TestTheRiskOfAStepIsBelowBetaAndNotFarBelow(t *testing.T) {
	const sd = 0.05
	p := parsePredictive(t, fmt.Sprintf("states: [{name: x, range: [-1, 1], noise: %v}]\ncontrols: [{name: u, range: [-2, 2]}]\nhorizon: 100\nrisk: 1e-3\ndynamics: {x: u}", sd))
	result, out := compileAndVerify(t, p, offline.Options{}), []float64{0}
	loadArtifact(t, result.Artifact).NewLoop().Step([]float64{0}, []float64{2}, out)
	if tail, beta := math.Erfc((1-out[0])/sd/math.Sqrt2)/2, result.Artifact.Guarantee.Beta; tail > beta || tail < 1e-5*beta {
		t.Errorf("the control %v leaves with chance %v, and beta is %v", out[0], tail, beta)
	}
}

func TestWithoutNoiseThereIsNoRisk(t *testing.T) {
	p := parsePredictive(t, "states: [{name: x, range: [-inf, 3], noise: 0}]\ncontrols: [{name: u, range: [-1, 1]}]\nhorizon: 100\nrisk: 1e-3\ndynamics: {x: x + 0.1*u}\ninitial: {x: [0, 2.9]}")
	var notes []string
	result := compileAndVerify(t, p, offline.Options{Note: func(note string) { notes = append(notes, note) }})
	if held := result.Artifact.Plans.Figures.Holdable[0]; result.Artifact.Guarantee.Risk != 0 || held[1] < 2.99 || held[1] > 3 {
		t.Errorf("got the risk %v, and can hold %v", result.Artifact.Guarantee.Risk, held)
	}
	if !strings.Contains(strings.Join(notes, "\n"), "the low end of x is infinite, but the shield stops it at") {
		t.Errorf("the notes are %q", notes)
	}
}

// tanksLog has two tanks in a row, with two pumps and a logged leak, in five runs.
func tanksLog(seed uint64) offline.Options {
	random := rand.New(rand.NewPCG(seed, 0))
	var opts offline.Options
	for run := range 5 {
		text, a, b := bytes.NewBufferString("a,b,p,q,leak\n"), 0.0, 0.0
		first, second, weather := levels(-1, 1, 60)(random), levels(-1, 1, 60)(random), levels(-1, 1, 40)(random)
		for range 500 {
			p, q, leak := first(0), second(0), weather(0)
			fmt.Fprintf(text, "%.6f,%.6f,%.6f,%.6f,%.6f\n", a, b, p, q, leak)
			a, b = 0.9*a+0.15*p+0.003*random.NormFloat64(), 0.9*b+0.03*a+0.12*q-0.03*leak+0.003*random.NormFloat64()
		}
		opts.Logs = append(opts.Logs, offline.Log{Name: fmt.Sprintf("run%d.csv", run), Data: text.Bytes()})
	}
	return opts
}

const twoPumps = `states: [{name: a, range: [-1, 1]%s}, {name: b, range: [-1, 1]%[1]s}]
controls: [{name: p, range: [-1, 1]}, {name: q, range: [-1, 1]}]
disturbances: [{name: leak, range: [-1, 1]}]
horizon: 200
risk: 1e-3
%s: {a: %v*a + 0.15*p, b: 0.9*b + 0.03*a + 0.12*q - 0.03*leak}
`

func TestSeveralStatesControlsAndRunsWithALoggedDisturbance(t *testing.T) {
	truth := parsePredictive(t, fmt.Sprintf(twoPumps, ", noise: 0.003", "dynamics", 0.9))
	for name, p := range map[string]*problem.Problem{
		"logs alone":           parsePredictive(t, fmt.Sprintf(twoPumps, "", "plant", 0.9)+"data: {files: [runs.csv]}"),
		"with a wrong formula": parsePredictive(t, fmt.Sprintf(twoPumps, "", "dynamics", 0.895)+"data: {files: [runs.csv]}"),
	} {
		a := compileAndVerify(t, p, tanksLog(1)).Artifact
		if m := a.Plans.Model; m.Order != 1 || m.Memory != 0 || math.Abs(m.Next[1][0]-0.03) > 0.002 || len(a.Findings) > 0 || a.Plans.Figures.LogPassed < 0.85 {
			t.Errorf("%s: the model is %+v, the findings %v, and %v of the log passes", name, m, findingChecks(a), a.Plans.Figures.LogPassed)
		}
		if left := attack(t, truth, loadArtifact(t, a), moreIfFull(12, 400)); left > 0 {
			t.Errorf("%s: %d runs left", name, left)
		}
	}
}

func TestPredictiveRefusalsNameWhatTakesTheRoom(t *testing.T) {
	const line = "states: [{name: x, range: [%v, 1], noise: %v}]\ncontrols: [{name: u, %s}]\nhorizon: 100\nrisk: 1e-3\ndynamics: {x: %s}\n%s"
	for _, c := range []struct {
		text, cause, evidence string
	}{
		{fmt.Sprintf(line, -1, 0.3, freePush, "x + u", ""), "noise", "for noise"},
		{fmt.Sprintf(line, -1, 0, freePush, "x + 0.1*u + cos(9*x)", ""), "curvature", "for curvature"},
		{fmt.Sprintf(line, -1, 0, freePush, "x + 0.1*u + d + 0.01*x^2", "disturbances: [{name: d, range: [-0.2, 0.2]}]"), "noise", "for disturbances, 0."},
		{fmt.Sprintf(line, -1, 0, "values: [-3, 3]", "x + u", ""), "authority", "for rounding a control to its values"},
		{fmt.Sprintf(line, 0.5, 0, freePush, "0.5*x + 0.1*u", ""), "authority", "can rest only with x in [-0.2, 0.2]"},
		{fmt.Sprintf(line, -1, 0, freePush, "x + 0*u", ""), "authority", "whatever is applied"},
		{fmt.Sprintf(line, -1, 0, freePush, "1.5*x + 0.1*u", "initial: {x: [-0.5, 0.5]}"), "authority", "corner of the initial set"},
	} {
		_, err := offline.Compile(t.Context(), parsePredictive(t, c.text), offline.Options{})
		if r, ok := errors.AsType[*offline.Refusal](err); !ok || r.Cause != c.cause || !strings.Contains(r.Evidence, c.evidence) {
			t.Errorf("%s\ngot %v\nwant the cause %s, and %q", c.text, err, c.cause, c.evidence)
		}
	}
}

func TestARefusalSuggestsLeavingOutAStateWithNoLimits(t *testing.T) {
	p := parsePredictive(t, `states: [{name: a, range: [-0.01, 0.01]}, {name: b, range: [-inf, inf]}]
controls: [{name: p, range: [-1, 1]}, {name: q, range: [-1, 1]}]
horizon: 100
risk: 1e-3`)
	_, err := offline.Compile(t.Context(), p, tanksLog(1))
	if r, ok := errors.AsType[*offline.Refusal](err); !ok || !strings.HasPrefix(r.Advice, "leave b out of states") {
		t.Errorf("got %v", err)
	}
}

func TestWhatPredictiveCannotHonourIsRefusedByName(t *testing.T) {
	for _, c := range [][4]string{
		{", periodic: true", freePush, cartMotion, "test.yaml:5: states[1].periodic: method: predictive does not support a periodic axis"},
		{", low: stop", freePush, cartMotion, "a stop or an exit"},
		{"", "values: [-1, 1], max_step: 2", cartMotion, "max_step on a control with values"},
		{"", "values: [1]", cartMotion, "one value"},
		{"", "range: [-1e20, 1e20]", cartMotion, "change its unit"},
		{"", freePush, cartMotion + "\ngoal: [x > 0.5]", "a goal"},
		{"", freePush, cartMotion + "\navoid: [\"hypot(x, v) < 0.1\"]", "only half-spaces"},
		{"", freePush, cartMotion + "\navoid: [{x: [0.1, 0.2]}]", "only half-spaces"},
		{"", freePush, "", "has no model"},
	} {
		if _, err := offline.Compile(t.Context(), cartProblem(t, c[0], c[1], c[2]), offline.Options{}); err == nil || !strings.Contains(err.Error(), c[3]) {
			t.Errorf("%q: got %v", c, err)
		}
	}
	for want, log := range map[string]string{
		"record a longer run": "y,u\n" + strings.Repeat("0.1,0\n0.2,1\n", 3),
		"u is 1 throughout":   "y,u\n0.1,1\n0.2,1\n0.4,1\n0.3,1\n",
	} {
		_, err := offline.Compile(t.Context(), boomRig.problem(t), offline.Options{Logs: []offline.Log{{Name: "log.csv", Data: []byte(log)}}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
