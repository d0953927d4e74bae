package offline_test

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/verifying/certfile"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A forgery is a shield and its certificate, open to change.
type forgery struct {
	*artifact.Artifact
	cert *certfile.Certificate
}

// forge changes a compiled shield, encodes both files with valid checksums, and
// returns why Verify rejects them.
func forge(t *testing.T, p *problem.Problem, honest *offline.Result, opts offline.Options, change func(forgery)) *offline.Rejection {
	t.Helper()
	a, errA := artifact.Decode(honest.Shield)
	c, errC := certfile.Decode(honest.Certificate, 0)
	if err := errors.Join(errA, errC); err != nil {
		t.Fatal(err)
	}
	change(forgery{a, c})
	shield, errA := artifact.Encode(a)
	certificate, errC := certfile.Encode(c)
	if err := errors.Join(errA, errC); err != nil {
		t.Fatal(err)
	}
	_, err := offline.Verify(t.Context(), p, shield, certificate, opts)
	r, ok := errors.AsType[*offline.Rejection](err)
	if !ok {
		t.Fatalf("got %v, want a rejection", err)
	}
	return r
}

// rule gives a cell a rule of its own, and returns it.
func (f forgery) rule(cell int) *artifact.Rule {
	f.Rules = append(f.Rules, f.Rules[f.Cells[cell]])
	f.Cells[cell] = uint32(len(f.Rules) - 1)
	return &f.Rules[f.Cells[cell]]
}

// with returns the number of a new set: an old one and one control cell more.
func (f forgery) with(set, control int) int {
	f.Sets = append(f.Sets, append(slices.Clone(f.Sets[set]), artifact.Box{First: []int{control}, Last: []int{control}}))
	return len(f.Sets) - 1
}

// claim sets eta and beta in both files, and the risk that follows from them.
func (f forgery) claim(eta, beta float64) {
	f.Guarantee.Eta, f.Guarantee.Beta, f.cert.Eta, f.cert.Beta = eta, beta, eta, beta
	f.Guarantee.Risk = f.Guarantee.Over(f.Guarantee.Horizon)
}

// walker has 20 cells, the last avoided, and 8 control cells. Cell 0 is too
// near the end to certify.
const walker = `
states: [{name: x, range: [-1, 1], cells: 20, noise: 0.04}]
controls: [{name: u, range: [-0.8, 0.8], cells: 8}]
avoid: [{x: [0.9, 1]}]
initial: {x: [-0.1, 0.1]}
horizon: 10
risk: 1e-6
`

const (
	knownWalker   = walker + "dynamics: {x: 1.43*x + u}\n"
	learnedWalker = walker + "plant: {x: 1.43*x + u}\n"

	cell0, cell3, cell10, cell19 = "x in [-1, -0.9]", "x in [-0.7, -0.6]", "x in [0, 0.1]", "x in [0.9, 1]"
)

// A tampering is a change, and the rejection that it must get.
type tampering struct {
	change                       func(forgery)
	check, cell, control, reason string // all but check are compared only if set
}

func (want tampering) test(t *testing.T, r *offline.Rejection) {
	t.Helper()
	if r.Check != want.check || r.Cell != cmp.Or(want.cell, r.Cell) || r.Control != cmp.Or(want.control, r.Control) {
		t.Errorf("got %#v, want %s at (%s) with (%s)", r, want.check, want.cell, want.control)
	}
	if r.Check == "violation" && (r.Cell == "" || r.Control == "" && want.reason != "max_step") {
		t.Errorf("no pair is named: %#v", r)
	}
	for _, words := range []string{r.Cell, r.Control, want.reason} {
		if !strings.Contains(r.Reason, words) {
			t.Errorf("%q does not say %q", r.Reason, words)
		}
	}
}

// tamperings takes the uncertified cell with the highest barrier value, and its name.
func tamperings(risky int, riskyCell string) map[string]tampering {
	return map[string]tampering{
		"an unsafe pair permitted": {
			change: func(f forgery) { r := f.rule(3); r.Set = f.with(r.Set, 3) },
			check:  "violation", cell: cell3, control: "u in [-0.2, 0]",
		},
		"a lowered barrier value": {
			change: func(f forgery) { f.cert.Values[risky] /= 2 },
			check:  "violation", cell: riskyCell,
		},
		"a barrier of zeros": {
			change: func(f forgery) { clear(f.cert.Values) },
			check:  "claim", cell: cell19, reason: "must be 1",
		},
		"a smaller risk, by beta": {
			change: func(f forgery) { f.claim(f.Guarantee.Eta, f.Guarantee.Beta*0.2) },
			check:  "violation",
		},
		"a smaller risk, in the shield alone": {
			change: func(f forgery) { f.Guarantee.Beta /= 2; f.Guarantee.Risk = f.Guarantee.Over(10) },
			check:  "claim", reason: "its beta",
		},
		"a smaller risk, by its last bit": {
			change: func(f forgery) { f.claim(0x1p-30, 0x1p-31); f.Guarantee.Risk = math.Nextafter(f.Guarantee.Risk, 0) },
			check:  "claim", reason: "below eta + horizon x beta",
		},
		"a smaller risk, by a shorter horizon": {
			change: func(f forgery) { f.Guarantee.Horizon, f.cert.Horizon = 5, 5; f.claim(f.cert.Eta, f.cert.Beta) },
			check:  "claim", reason: "horizon is 5",
		},
		"a smaller risk, for one cell": {
			change: func(f forgery) { f.rule(risky).Level = 0 },
			check:  "claim", cell: riskyCell, reason: "above the level",
		},
		"a cell wrongly certified": {
			change: func(f forgery) { f.rule(risky).Kind = artifact.Certified },
			check:  "claim", cell: riskyCell, reason: "marked certified",
		},
		"a cell wrongly certified, with a barrier to match": {
			change: func(f forgery) { f.rule(risky).Kind, f.cert.Values[risky] = artifact.Certified, f.cert.Eta },
			check:  "violation", cell: riskyCell,
		},
		"a cell wrongly certified, with an eta to match": {
			change: func(f forgery) { f.rule(risky).Kind = artifact.Certified; f.claim(0.5, f.cert.Beta) },
			check:  "claim", reason: "above the problem's",
		},
		"an unsafe recovery control": {
			change: func(f forgery) { r := f.rule(0); r.Set = f.with(r.Set, 0) },
			check:  "violation", cell: cell0, control: "u in [-0.8, -0.6]",
		},
		"an unsafe recovery control for beyond the range": {
			change: func(f forgery) { r := f.rule(0); r.Recovery = f.with(r.Recovery, 0) },
			check:  "violation", cell: cell0, control: "u in [-0.8, -0.6]",
		},
		"an avoided cell made safe": {
			change: func(f forgery) { f.rule(19).Kind = artifact.Uncertified },
			check:  "claim", cell: cell19, reason: "avoid box",
		},
		"a safe cell hidden as avoided": {
			change: func(f forgery) { f.rule(3).Kind = artifact.Avoided },
			check:  "claim", cell: cell3,
		},
		"an initial cell not certified": {
			change: func(f forgery) { f.rule(10).Kind = artifact.Uncertified },
			check:  "claim", cell: cell10, reason: "initial",
		},
		"a wider state":                    {change: func(f forgery) { f.States[0].Max = 2 }, check: "claim", reason: "[-1, 2]"},
		"a periodic state":                 {change: func(f forgery) { f.States[0].Periodic = true }, check: "claim", reason: "round"},
		"a wider control":                  {change: func(f forgery) { f.Controls[0].Min = -9 }, check: "claim", reason: "[-9, 0.8]"},
		"another fallback":                 {change: func(f forgery) { f.Controls[0].Fallback = 0.8 }, check: "claim", reason: "fallback 0.8"},
		"another name":                     {change: func(f forgery) { f.Name = "other" }, check: "claim", reason: "other"},
		"another method":                   {change: func(f forgery) { f.Method = "other" }, check: "claim", reason: "other"},
		"more confidence":                  {change: func(f forgery) { f.Guarantee.Confidence = 0.999 }, check: "claim", reason: "confidence"},
		"a period":                         {change: func(f forgery) { f.Guarantee.Period = 0.1 }, check: "claim", reason: "period"},
		"a hidden premise":                 {change: func(f forgery) { f.Assumptions = f.Assumptions[1:] }, check: "claim", reason: "does not state"},
		"a shorter barrier":                {change: func(f forgery) { f.cert.Values = f.cert.Values[1:] }, check: "claim", reason: "19 cells"},
		"a certificate of other inputs":    {change: func(f forgery) { f.cert.Inputs = nil }, check: "claim", reason: "different inputs"},
		"a certificate of other cells":     {change: func(f forgery) { f.cert.Cells[1]++ }, check: "claim", reason: "[20 9]"},
		"a certificate of another horizon": {change: func(f forgery) { f.cert.Horizon++ }, check: "claim", reason: "its horizon"},
		"no record of input":               {change: func(f forgery) { f.Inputs, f.cert.Inputs = nil, nil }, check: "stale"},
		"another state": {
			change: func(f forgery) { f.States = append(f.States, artifact.Axis{Name: "y", Max: 1, Cells: 1}) },
			check:  "claim", reason: "2 states",
		},
		"an invented premise": {
			change: func(f forgery) {
				f.Assumptions = append(f.Assumptions, artifact.Assumption{Name: "noise", Value: "any"})
			},
			check: "claim", reason: "does not rest on",
		},
		"one model too many": {
			change: func(f forgery) { f.cert.Learned = append(f.cert.Learned, gp.Params{}) },
			check:  "claim", reason: "model",
		},
	}
}

func TestVerifyRejectsTampering(t *testing.T) {
	for method, adapt := range map[string]*strings.Replacer{
		"region": strings.NewReplacer(),
		// It refuses a problem with a cell much riskier than is asked.
		"paper": strings.NewReplacer("1.43*x", "1.3*x", "risk: 1e-6", "risk: 1e-2\nmethod: paper"),
	} {
		for model, yaml := range map[string]string{"known": knownWalker, "learned": learnedWalker} {
			p, opts := tasktest.Problem(t, adapt.Replace(yaml)), offline.Options{Effort: 0.1}
			if model == "learned" {
				opts.Logs = sampledLog(t, p, 150)
			}
			honest := compileAndVerify(t, p, opts)
			values, err := offline.Barrier(honest.Shield, honest.Certificate, opts)
			if err != nil {
				t.Fatal(err)
			}
			riskiest := slices.Index(values, slices.Max(values[:19]))
			if values[riskiest] <= honest.Artifact.Guarantee.Eta {
				t.Fatalf("%s, %s: the test needs an uncertified cell, and the barrier is %v", method, model, values)
			}
			for name, want := range tamperings(riskiest, grid.Describe(honest.Artifact.States, riskiest)) {
				t.Run(method+"/"+model+"/"+name, func(t *testing.T) { want.test(t, forge(t, p, honest, opts, want.change)) })
			}
		}
	}
}

func TestVerifyRejectsATamperedModel(t *testing.T) {
	truth := tasktest.Problem(t, learnedWalker)
	p := tasktest.Problem(t, strings.Replace(learnedWalker, ", noise: 0.04", "", 1))
	opts := offline.Options{Logs: sampledLog(t, truth, 150), Effort: 0.1}
	honest := compileAndVerify(t, p, opts)
	for name, change := range map[string]func(*gp.Params){
		"less noise":                  func(q *gp.Params) { q.NoiseSD /= 2; q.Scale /= 2 },
		"bounded noise":               func(q *gp.Params) { q.NoiseBound = q.NoiseSD },
		"a smaller constant":          func(q *gp.Params) { q.Scale /= 2 },
		"a smaller norm bound":        func(q *gp.Params) { q.NormBound.Value /= 10 },
		"an estimate called stated":   func(q *gp.Params) { q.NormBound.Estimated = false },
		"another kernel than is said": func(q *gp.Params) { q.Lengthscales[0].Value *= 0.99 },
		"an amplitude of NaN":         func(q *gp.Params) { q.Amplitude.Value = math.NaN() },
		"a length scale missing":      func(q *gp.Params) { q.Lengthscales = q.Lengthscales[1:] },
		"a pivot of NaN":              func(q *gp.Params) { q.Pivots = []float64{0, math.NaN()} },
	} {
		t.Run(name, func(t *testing.T) {
			tampering{check: "claim"}.test(t, forge(t, p, honest, opts, func(f forgery) { change(&f.cert.Learned[0]) }))
		})
	}
}

// The expected barrier value is within 1e-8 of 1/2 wherever the control leads,
// which only parts of the image box far smaller than are tried would show.
func TestVerifyRejectsAnUndecidedPair(t *testing.T) {
	p := tasktest.Problem(t, `
states: [{name: x, range: [0, 1], cells: 10, periodic: true, noise: 0.2}]
controls: [{name: u, range: [0, 0.9], cells: 1}]
horizon: 1
risk: 0.6
dynamics: {x: u}`)
	r := forge(t, p, compileAndVerify(t, p, offline.Options{}), offline.Options{}, func(f forgery) {
		f.claim(0, 0.5+1e-6)
		f.Levels, f.Rules = []float64{1}, []artifact.Rule{{Kind: artifact.Uncertified}}
		for cell := range f.Cells {
			f.Cells[cell], f.cert.Values[cell] = 0, float64(cell%2)
		}
	})
	tampering{check: "undecided", cell: "x in [0, 0.1]", control: "u in [0, 0.9]", reason: "undecided"}.test(t, r)
}

// Hashes only name what has changed. With the hashes forged too, the boxes
// rebuilt from the new inputs must give the shield away.
func TestVerifyDoesNotRelyOnHashes(t *testing.T) {
	wilder := strings.NewReplacer("1.43*x", "1.6*x")
	t.Run("problem", func(t *testing.T) {
		honest := compileAndVerify(t, tasktest.Problem(t, knownWalker), offline.Options{})
		p := tasktest.Problem(t, wilder.Replace(knownWalker))
		tampering{check: "violation"}.test(t, forge(t, p, honest, offline.Options{}, func(f forgery) {
			f.Inputs[0], f.cert.Inputs[0] = p.Source, p.Source
		}))
	})
	t.Run("log", func(t *testing.T) {
		const stated = "learn: {states: {x: {amplitude: 0.01, linear: 2, lengthscales: {x: 2, u: 2}, norm_bound: 2}}}"
		p := tasktest.Problem(t, learnedWalker+stated)
		honest := compileAndVerify(t, p, offline.Options{Logs: sampledLog(t, p, 150)})
		other := sampledLog(t, tasktest.Problem(t, wilder.Replace(learnedWalker)), 150)
		tampering{check: "violation"}.test(t, forge(t, p, honest, offline.Options{Logs: other}, func(f forgery) {
			f.Inputs[1].SHA256 = sha256.Sum256(other[0].Data)
			f.cert.Inputs = f.Inputs
		}))
	})
}
