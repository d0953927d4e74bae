package offline_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
)

var full = flag.Bool("full", false, "verify the largest examples and more random problems, and audit large shields in full")

// audit sets the true system of p against a shield.
func audit(t *testing.T, p *problem.Problem, file []byte) auditReport {
	t.Helper()
	a, err := newAuditor(p, file)
	if err != nil {
		t.Fatal(err)
	}
	report := a.run()
	t.Logf("%d certified cells; worst risk %.3g, claimed %.3g", report.certified, report.worst, a.shield.Guarantee().Risk)
	return report
}

// sampledLog returns transitions of the true system of p.
func sampledLog(t *testing.T, p *problem.Problem, rows int) []offline.Log {
	t.Helper()
	plant, err := sim.FormulaPlant(p)
	if err != nil {
		t.Fatal(err)
	}
	var log bytes.Buffer
	if err := sim.Sample(t.Context(), &log, p, plant, rows, 1); err != nil {
		t.Fatal(err)
	}
	return []offline.Log{{Name: "sampled.csv", Data: log.Bytes()}}
}

func compileAndVerify(t *testing.T, p *problem.Problem, opts offline.Options) *offline.Result {
	t.Helper()
	result, err := offline.Compile(t.Context(), p, opts)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := offline.Verify(t.Context(), p, result.Shield, result.Certificate, opts); err != nil {
		t.Fatal(err)
	}
	return result
}

// drifter is an unstable, nonlinear system with a gap in its safe set.
func drifter(noise, rest string) string {
	return fmt.Sprintf(`
states: [{name: x, range: [-1, 1], cells: 60, noise: %s}]
controls: [{name: u, range: [-0.4, 0.4], cells: 10}]
avoid: [{x: [0.5, 0.6]}]
initial: {x: [-0.1, 0.1]}
horizon: 20
risk: 1e-2
%s`, noise, rest)
}

const drift = "{x: 1.3*x + 0.1*sin(3*x) + u}\n"

func TestAuditOfEachLawAndMethod(t *testing.T) {
	for law, noise := range map[string]string{
		"none": "0", "Gaussian": "0.03", "uniform": "{uniform: 0.06}", "truncated": "{gaussian: 0.03, bound: 0.1}",
	} {
		// The paper's method gives up if any cell loses every control, so its system is stable.
		for method, f := range map[string]string{"region": drift, "paper": "{x: 0.5*x + 0.1*sin(3*x) + u}"} {
			for model, key := range map[string]string{"known": "dynamics", "learned": "plant"} {
				t.Run(law+"/"+method+"/"+model, func(t *testing.T) {
					p := tasktest.Problem(t, drifter(noise, "method: "+method+"\n"+key+": "+f))
					opts := offline.Options{Effort: 0.1}
					if model == "learned" {
						opts.Logs = sampledLog(t, p, 150)
					}
					passAudit(t, p, opts)
				})
			}
		}
	}
}

func passAudit(t *testing.T, p *problem.Problem, opts offline.Options) {
	t.Helper()
	result := compileAndVerify(t, p, opts)
	report, stats := audit(t, p, result.Shield), result.Artifact.Stats()
	if report.excess != nil {
		t.Error(report.excess)
	}
	if int64(report.certified) != stats.CertifiedCells || stats.PermittedVolume == 0 || stats.PermittedVolume > 0.99 {
		t.Errorf("audited %d cells of a shield that should permit some pairs and forbid some: %+v", report.certified, stats)
	}
}

func TestAuditInTwoStates(t *testing.T) {
	const cart = `
states:
  - {name: x, range: [-1, 1], cells: 20, noise: 0.02}
  - {name: v, range: [-1, 1], cells: 16, noise: {uniform: 0.05}}
controls: [{name: u, range: [-1, 1], cells: 5}]
horizon: 15
risk: 1e-2
plant: {x: x + 0.4*v + 0.08*u, v: 0.9*v + 0.4*u}
`
	const orbit = `
states:
  - {name: r, range: [1, 2], cells: 16, noise: {gaussian: 0.02, bound: 0.08}}
  - {name: a, range: [-3.141592653589793, 3.141592653589793], cells: 16, periodic: true, noise: 0.1}
controls: [{name: lift, values: [-0.2, 0, 0.2]}, {name: turn, range: [0.4, 1], cells: 2}]
avoid: [{r: [1.7, 2], a: [2.5, 3.2]}]
horizon: 15
risk: 1e-2
plant: {r: r + lift + 0.05*sin(a), a: a + turn}
`
	for name, test := range map[string]struct {
		yaml string
		rows int
	}{
		"cart, known":        {strings.Replace(cart, "plant", "dynamics", 1), 0},
		"cart, learned":      {cart, 200},
		"cart, partly known": {cart + "dynamics: {x: x + 0.4*v, v: v + 0.3*u}", 200},
		"periodic, known":    {strings.Replace(orbit, "plant", "dynamics", 1), 0},
		"periodic, learned":  {orbit, 200},
	} {
		t.Run(name, func(t *testing.T) {
			p, opts := tasktest.Problem(t, test.yaml), offline.Options{Effort: 0.1}
			if test.rows > 0 {
				opts.Logs = sampledLog(t, p, test.rows)
			}
			passAudit(t, p, opts)
		})
	}
}

func TestAuditOfTheVehicle(t *testing.T) {
	passAudit(t, loadExample(t, "vehicle.yaml"), exampleOptions())
}

func loadExample(t *testing.T, name string) *problem.Problem {
	t.Helper()
	p, err := problem.Load(filepath.Join("..", "examples", name))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func exampleOptions() offline.Options {
	if *full {
		return offline.Options{}
	}
	return offline.Options{Effort: 0.02}
}

// A shrunk is a regressor that gives a share of each true image of the drifter,
// whose dynamics rise with both the state and the control.
type shrunk float64

func (share shrunk) Image(state, control, next []problem.Interval) error {
	f := func(x, u float64) float64 { return 1.3*x + 0.1*math.Sin(3*x) + u }
	lo, hi := f(state[0].Lo, control[0].Lo), f(state[0].Hi, control[0].Hi)
	cut := (1-float64(share))*(hi-lo)/2 - 1e-12
	next[0] = problem.Interval{Lo: lo + cut, Hi: hi - cut}
	return nil
}

func (shrunk) Assumption() string { return "the boxes hold" }

func TestAuditFailsWhenImageBoxesAreShrunk(t *testing.T) {
	for _, noise := range []string{"0", "0.03", "{uniform: 0.06}", "{gaussian: 0.03, bound: 0.1}"} {
		t.Run(noise, func(t *testing.T) {
			p := tasktest.Problem(t, drifter(noise, "plant: "+drift))
			honest := offline.Options{Regressor: shrunk(1)}
			passAudit(t, p, honest)

			result := compileAndVerify(t, p, offline.Options{Regressor: shrunk(0.8)})
			if audit(t, p, result.Shield).excess == nil {
				t.Error("the audit passes boxes that are a fifth too narrow")
			}
			_, err := offline.Verify(t.Context(), p, result.Shield, result.Certificate, honest)
			if r, ok := errors.AsType[*offline.Rejection](err); !ok || r.Check != "violation" {
				t.Errorf("with the true boxes, Verify gives %v", err)
			}
		})
	}
}

// Every step ends at 0.98 or below, two deviations from the end of the range.
func TestAuditFindsARiskOfClosedForm(t *testing.T) {
	p := tasktest.Problem(t, `
states: [{name: x, range: [0, 1], cells: 2, noise: 0.01}]
controls: [{name: u, range: [0.5, 0.98], cells: 1}]
horizon: 10
risk: 0.5
plant: {x: u}`)
	want := 1 - math.Pow(1-0.02275013194817921, 10)
	for claimed, holds := range map[float64]bool{0.023: true, 0.022: false} {
		file, err := artifact.Encode(&artifact.Artifact{
			States: []artifact.Axis{p.States[0].Axis}, Controls: p.Controls,
			Guarantee: artifact.Guarantee{Horizon: 10, Beta: claimed, Risk: 0.25},
			Levels:    []float64{0}, Sets: []artifact.Set{{{First: []int{0}, Last: []int{0}}}},
			Rules: []artifact.Rule{{Kind: artifact.Certified}}, Cells: []uint32{0, 0},
		})
		if err != nil {
			t.Fatal(err)
		}
		if report := audit(t, p, file); math.Abs(report.worst-want) > 1e-12 || (report.excess == nil) != holds {
			t.Errorf("claiming %v a step: %+v, want a risk of %v", claimed, report, want)
		}
	}
}
