package offline_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/shield"
	"gonum.org/v1/gonum/floats"
)

// moreIfFull returns the first number, or with -full the second.
func moreIfFull(quick, thorough int) int {
	if *full {
		return thorough
	}
	return quick
}

func findingChecks(a *artifact.Artifact) (checks []string) {
	for _, f := range a.Findings {
		checks = append(checks, f.Check)
	}
	return checks
}

func TestPredictiveShieldsHoldOnMachinesThatTheirModelsDoNotMatch(t *testing.T) {
	for _, r := range []rig{heaterRig, stageRig, boomRig} {
		t.Run(r.name, func(t *testing.T) {
			t.Parallel()
			for seed := range moreIfFull(1, 5) {
				p, logs := r.problem(t), r.log(uint64(seed), 5000)
				result, err := offline.Compile(t.Context(), p, logs)
				if err != nil {
					t.Fatal(err)
				}
				if _, err := offline.Verify(t.Context(), p, result.Shield, result.Certificate, logs); err != nil {
					t.Fatal(err)
				}
				s := r.besiege(loadArtifact(t, result.Artifact), moreIfFull(24, 400))
				cut := r.besiege(loadArtifact(t, withMargins(t, result, 0.05)), moreIfFull(16, 40))
				t.Logf("log %d: %d of %d runs left, %d doubted, reaching %.1f%%; with a twentieth of the margins %d of %d; order %d+%d, findings %v",
					seed, s.left, s.runs, s.doubted, 100*s.reached(r), cut.left, cut.runs, result.Artifact.Plans.Model.Order, result.Artifact.Plans.Model.Memory, findingChecks(result.Artifact))
				if s.breaks() || s.reached(r) < 0.9 || !cut.breaks() {
					t.Error("the shield is unsafe or timid, or the siege cannot tell")
				}
			}
		})
	}
}

func TestCalmGainsServeOnlySlowControls(t *testing.T) {
	r := slowHeaterRig
	p, logs := r.problem(t), r.log(0, 2000)
	result := compileAndVerify(t, p, logs)
	if s := r.besiege(loadArtifact(t, result.Artifact), moreIfFull(16, 400)); s.breaks() {
		t.Errorf("%d of %d runs left", s.left, s.runs)
	}
	plans, removed := result.Artifact.Plans, false
	for i, g := range plans.Gains {
		plans.Gains[i].Rows = slices.DeleteFunc(g.Rows, func(r artifact.Row) bool {
			past := plans.Limits[r.Limit].Kind == artifact.CalmPastLimit && r.Step == 1
			removed = removed || past
			return past
		})
	}
	data, err := artifact.Encode(result.Artifact)
	if err != nil || !removed {
		t.Fatalf("no gain is calm, or %v", err)
	}
	if _, err := offline.Verify(t.Context(), p, data, result.Certificate, logs); err == nil || !strings.Contains(err.Error(), "slow controls") {
		t.Errorf("without a row for the past: %v", err)
	}
}

func TestAMisleadingLogGivesASafePredictiveShieldOrADoubtedOne(t *testing.T) {
	wide := keptWithin(0.9, levels(-1, 1, 30))
	rigs := []rig{
		firstOrder("runs away at the edges", func(x, u float64) float64 { return 0.1*u - 0.05*x + 0.17*math.Pow(x, 5) }, keptWithin(0.8, levels(-1, 1, 30))),
		firstOrder("loses its grip at the edges", func(x, u float64) float64 { return 0.02*x + 0.1*u*max(0, 1-0.85*x*x) }, keptWithin(0.85, levels(-1, 1, 30))),
		firstOrder("has a squared control", func(x, u float64) float64 { return 0.08*(u+0.6*u*u) - 0.03*x }, wide),
		firstOrder("is logged in the middle alone", func(x, u float64) float64 { return 0.2*u - 0.05*x + 0.3*math.Exp(8*(x-1)) }, keptWithin(0.3, levels(-1, 1, 30))),
		firstOrder("is logged under small controls", func(x, u float64) float64 { return 0.1*(u+3*u*u*u) - 0.02*x }, levels(-0.3, 0.3, 60)),
		firstOrder("heats up beyond its log", func(x, u float64) float64 { return 0.1*u - 0.05*x + 0.25*math.Exp(25*(x-1)) }, keptWithin(0.75, levels(-1, 1, 30))),
		slewingRig, valveRig,
		firstOrder("is logged under feedback alone", func(x, u float64) float64 { return 0.1*u + 0.02*x }, func(*rand.Rand) func(float64) float64 {
			return func(y float64) float64 { return -0.205 * y }
		}),
	}
	for _, r := range rigs {
		for seed := range moreIfFull(1, 10) {
			result, err := offline.Compile(t.Context(), r.problem(t), r.log(uint64(seed), moreIfFull(2000, 5000)))
			if refusal, ok := errors.AsType[*offline.Refusal](err); ok {
				t.Logf("%s: refused: %s", r.name, refusal.Evidence)
				continue
			} else if err != nil {
				t.Fatal(err)
			}
			s := r.besiege(loadArtifact(t, result.Artifact), moreIfFull(16, 200))
			t.Logf("%s: %d of %d runs left; findings %v", r.name, s.left, s.runs, findingChecks(result.Artifact))
			if s.breaks() && !slices.ContainsFunc(result.Artifact.Findings, func(f artifact.Finding) bool { return f.Undermines }) {
				t.Errorf("%s, log %d: the shield fails, and is not in doubt", r.name, seed)
			}
		}
	}
}

func TestPredictiveFindingsOnControlsAndDisturbances(t *testing.T) {
	const ranges = "states: [{name: y, range: [-0.5, 0.5]}]\ncontrols: [{name: a, range: [-1, 1]}, {name: b, range: [-1, 1]}]\ndisturbances: [{name: d, range: [-1, 1]}]\nhorizon: 100\nrisk: 0.01\n"
	type inputs func(step int, a, b, d float64) (float64, float64, float64)
	for want, change := range map[string]inputs{
		"":                       func(_ int, a, b, d float64) (float64, float64, float64) { return a, b, d },
		"d can reach":            func(_ int, a, b, d float64) (float64, float64, float64) { return a, b, 0.3 * d },
		"beyond its range":       func(_ int, a, b, d float64) (float64, float64, float64) { return a, b, 2 * d },
		"never have a low while": func(_ int, a, b, d float64) (float64, float64, float64) { return a, max(b, -0.5-a), d },
		"never have a between":   func(_ int, a, b, d float64) (float64, float64, float64) { return math.Copysign(1, a), b, d },
		"never move a by more than": func(k int, _, b, d float64) (float64, float64, float64) {
			return math.Sin(0.02*float64(k) + math.Sin(0.011*float64(k))), b, d
		},
	} {
		random, text, y := rand.New(rand.NewPCG(1, 4)), bytes.NewBufferString("y,a,b,d\n"), 0.0
		first, second, third := levels(-1, 1, 30)(random), levels(-1, 1, 30)(random), levels(-1, 1, 30)(random)
		for step := range 1000 {
			a, b, d := change(step, first(0), second(0), third(0))
			fmt.Fprintf(text, "%.6f,%.6f,%.6f,%.6f\n", y, a, b, d)
			y = 0.8*y + 0.1*a + 0.08*b + 0.01*d + 0.002*random.NormFloat64()
		}
		result, err := offline.Compile(t.Context(), parsePredictive(t, ranges), offline.Options{Logs: []offline.Log{{Name: "log.csv", Data: text.Bytes()}}})
		if err != nil {
			t.Fatal(want, err)
		}
		if found := result.Artifact.Findings; (found == nil) != (want == "") || want != "" && !strings.Contains(found[0].Message, want) {
			t.Errorf("want %q, got %v", want, found)
		}
	}
}

func TestDoubtedTellsAChangedMachineFromTheSameOne(t *testing.T) {
	r := heaterRig
	result, err := offline.Compile(t.Context(), r.problem(t), r.log(7, 3000))
	if err != nil {
		t.Fatal(err)
	}
	loop, out := loadArtifact(t, result.Artifact).NewLoop(), []float64{0}
	// doubts counts the runs that end in doubt, when a fault sets in at step 100.
	doubts := func(runs int, gain float64, sticks bool) (n int) {
		for run := range runs {
			random, x, y := rand.New(rand.NewPCG(uint64(run), 3)), slices.Clone(r.rest), r.rest[0]
			pilot := levels(0, 100, 30)(random)
			loop.Reset()
			for step := range r.horizon {
				if status := loop.Step([]float64{y}, []float64{pilot(y)}, out); step == 99 && status != shield.Passed && status != shield.Projected {
					t.Fatalf("run %d is %v", run, status)
				}
				if step < 100 {
					y = r.step(x, out[0], random)
				} else if reading := r.step(x, gain*out[0], random); !sticks {
					y = reading
				}
			}
			if loop.Doubted() {
				n++
			}
		}
		return n
	}
	clean := siege{runs: moreIfFull(60, 1000)}
	faulty := moreIfFull(10, 100)
	clean.left = doubts(clean.runs, 1, false)
	halved, stuck := doubts(faulty, 0.5, false), doubts(faulty, 1, true)
	t.Logf("doubted: %d of %d clean runs; of %d, %d with half the gain and %d with a stuck sensor", clean.left, clean.runs, faulty, halved, stuck)
	if clean.breaks() || halved < faulty || stuck < faulty {
		t.Error("Doubted is wrong too often")
	}
}

func TestAMachineWithRareKicksStaysWithinItsShield(t *testing.T) {
	r := firstOrder("is kicked", func(x, u float64) float64 { return 0.1*u - 0.05*x }, keptWithin(0.95, levels(-1, 1, 30)))
	quiet := r.step
	r.step = func(x []float64, u float64, random *rand.Rand) float64 {
		if quiet(x, u, random); random.Float64() < 0.005 {
			x[0] += 0.05 * random.NormFloat64()
		}
		return x[0]
	}
	for seed := range moreIfFull(1, 10) {
		p, log := r.problem(t), r.log(uint64(seed), 3000)
		result := compileAndVerify(t, p, log)
		a := result.Artifact
		const share = 0.5 // the compiler shares the risk among all the gains that it tries, which leaves some to spare
		forged := withMargins(t, result, share)
		for _, g := range forged.Plans.Gains {
			floats.Scale(share, g.Below)
			floats.Scale(share, g.Above)
		}
		narrower, err := artifact.Encode(forged)
		if err != nil {
			t.Fatal(err)
		}
		_, err = offline.Verify(t.Context(), p, narrower, result.Certificate, log)
		if rejection, ok := errors.AsType[*offline.Rejection](err); !ok || rejection.Check != "violation" {
			t.Errorf("log %d: with narrower margins, verify gives %v", seed, err)
		}
		// A kick of four deviations comes once in 30,000 runs.
		if held := a.Plans.Figures.Holdable[0]; held[0] < -0.8 || held[1] > 0.8 {
			t.Errorf("log %d: it is held within %v", seed, held)
		}
		if s := r.besiege(loadArtifact(t, a), moreIfFull(16, 400)); s.breaks() {
			t.Errorf("log %d: %d of %d runs left", seed, s.left, s.runs)
		}
	}
}
