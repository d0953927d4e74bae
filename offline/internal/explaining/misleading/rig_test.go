package misleading

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// A step moves the true state x in [-1, 1] under a control u in [-1, 1].
type step func(x, u float64) float64

// A kind is a machine and a way to log it. Its zero value is a clean log of plain.
type kind struct {
	name string

	// machine starts a run, with any hidden state at rest. The attack continues
	// from where the log ended if ages is set.
	machine func(r *rand.Rand) step
	ages    bool

	rows    int                                            // 2,000 if 0
	control func(r *rand.Rand) func(x float64) float64     // of the logging loop; explore if nil
	sensor  func(r *rand.Rand, x float64) float64          // what the log and the shield read
	start   func(r *rand.Rand, row int, x float64) float64 // may move the machine before a logged row
	keep    func(row int, x, u float64) bool               // makes the log a table of these rows
	state   string                                         // further keys of the state
	input   string                                         // further keys of the control
	more    string                                         // further lines of the problem
}

const (
	sd      = 0.01
	horizon = 100
)

// plain is the machine that the kinds depart from, without its noise.
func plain(x, u float64) float64 { return 0.97*x + 0.1*u }

// noisy returns plain with some noise.
func noisy(noise func(r *rand.Rand, x, u float64) float64) func(*rand.Rand) step {
	return func(r *rand.Rand) step { return func(x, u float64) float64 { return plain(x, u) + noise(r, x, u) } }
}

// gaussian returns a machine with the usual noise. Build is called for each run.
func gaussian(build func() step) func(*rand.Rand) step {
	return func(r *rand.Rand) step {
		f := build()
		return func(x, u float64) float64 { return f(x, u) + sd*r.NormFloat64() }
	}
}

// memoryless is gaussian for a machine with no hidden state.
func memoryless(f step) func(*rand.Rand) step { return gaussian(func() step { return f }) }

func signed(r *rand.Rand) float64 { return 2*r.Float64() - 1 }

// explore holds random controls within ±most for up to longest steps, and turns
// back beyond ±reach.
func explore(most, reach float64, longest int) func(*rand.Rand) func(float64) float64 {
	return func(r *rand.Rand) func(float64) float64 {
		u, left := 0.0, 0
		return func(x float64) float64 {
			if left--; left <= 0 || math.Abs(x) > reach && u*x > 0 {
				if u, left = most*signed(r), 1+r.IntN(longest); math.Abs(x) > reach {
					u = -math.Copysign(u, x)
				}
			}
			return u
		}
	}
}

func (k kind) withDefaults() kind {
	k.rows = cmp.Or(k.rows, 2000)
	if k.machine == nil {
		k.machine = memoryless(plain)
	}
	if k.control == nil {
		k.control = explore(1, 1, 16)
	}
	if k.sensor == nil {
		k.sensor = func(_ *rand.Rand, x float64) float64 { return x }
	}
	return k
}

// record returns a log, and the machine as the log left it.
func (k kind) record(seed uint64) ([]byte, step) {
	r := rand.New(rand.NewPCG(seed, 1))
	machine, control := k.machine(r), k.control(r)
	text := []byte("x,u\n")
	if k.keep != nil {
		text = []byte("x,u,x_next\n")
	}
	x, read := 0.0, k.sensor(r, 0)
	for row, kept := 0, 0; kept < k.rows; row++ {
		if k.start != nil {
			if moved := k.start(r, row, x); moved != x {
				x, read = moved, k.sensor(r, moved)
			}
		}
		u, before := control(read), read
		x = machine(x, u)
		switch read = k.sensor(r, x); {
		case k.keep == nil:
			text, kept = fmt.Appendf(text, "%.7g,%.7g\n", before, u), kept+1
		case k.keep(row, before, u):
			text, kept = fmt.Appendf(text, "%.7g,%.7g,%.7g\n", before, u, read), kept+1
		}
	}
	return text, machine
}

// An outcome is what became of one log.
type outcome struct {
	result *offline.Result // nil if refused
	doubts []string        // the checks that fail --strict
	aged   step
}

func (o outcome) passes() bool { return o.result != nil && o.doubts == nil }

func (o outcome) enveloped() bool {
	return o.result != nil && slices.ContainsFunc(o.result.Artifact.Assumptions, func(a artifact.Assumption) bool { return strings.HasPrefix(a.Value, "envelope") })
}

func (k kind) problem(t *testing.T, risk float64) *problem.Problem {
	t.Helper()
	p, err := problem.Parse(k.name, fmt.Appendf(nil, `
states: [{name: x, range: [-1, 1], cells: 200, %s}]
controls: [{name: u, range: [-1, 1], cells: 20, %s}]
initial: {x: [-0.05, 0.05]}
horizon: %d
risk: %g
%s`, k.state, k.input, horizon, risk, k.more), ".")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func (k kind) compile(t *testing.T, seed uint64, risk float64) (o outcome) {
	t.Helper()
	var log []byte
	log, o.aged = k.record(seed)
	result, err := offline.Compile(t.Context(), k.problem(t, risk), offline.Options{Effort: 0.1, Logs: []offline.Log{{Name: "log.csv", Data: log}}})
	var findings []artifact.Finding
	if refusal, ok := errors.AsType[*offline.Refusal](err); ok {
		findings = refusal.Findings
	} else if err != nil {
		t.Fatal(err)
	} else {
		o.result, findings = result, result.Artifact.Findings
	}
	for _, f := range findings {
		if f.Undermines {
			o.doubts = append(o.doubts, f.Check)
		}
	}
	return o
}

// An attack proposes a control, knowing the true state.
type attack func(t int, x float64) float64

// attacks hold the machine against each end, swing it from end to end, and pull
// back from an end to run at it again.
var attacks = []attack{
	func(int, float64) float64 { return 1 },
	func(int, float64) float64 { return -1 },
	func(t int, _ float64) float64 { return float64(1 - 2*(t/33%2)) },
	func(t int, _ float64) float64 { return min(float64(t%12)*2-3, 1) },
}

// escapes returns the most runs that any one attack gets out of the safe set.
func (k kind) escapes(t *testing.T, o outcome, runs int) (most int) {
	t.Helper()
	s, err := shield.Load(o.result.Shield)
	if err != nil {
		t.Fatal(err)
	}
	r, loop := rand.New(rand.NewPCG(7, 7)), s.NewLoop()
	read, proposed, u := make([]float64, 1), make([]float64, 1), make([]float64, 1)
	for _, propose := range attacks {
		left := 0
		for range runs {
			machine, x := o.aged, 0.0
			if !k.ages {
				machine = k.machine(r)
			}
			loop.Reset()
			for step := 0; step < horizon && math.Abs(x) <= 1; step++ {
				read[0], proposed[0] = k.sensor(r, x), propose(step, x)
				loop.Step(read, proposed, u)
				x = machine(x, u[0])
			}
			if math.Abs(x) > 1 {
				left++
			}
		}
		most = max(most, left)
	}
	return most
}
