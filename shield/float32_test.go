package shield_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// fitsFloat32 draws shields until one has a float32 form, in Go and in C.
func fitsFloat32(t *testing.T, g generator, k kind) (a *artifact.Artifact, s, narrow *shield.Shield) {
	t.Helper()
	for {
		a = k.draw(g)
		s = load(t, a)
		narrow, err := s.Float32()
		if err == nil && !slices.ContainsFunc(a.States, func(x artifact.Axis) bool { return max(-x.Min, x.Max) > 1e30 }) {
			return a, s, narrow
		}
	}
}

// toFloat32 rounds numbers, or moves them one float32 further, so that both
// neighbours of a cell's edge occur.
func (g generator) toFloat32(values []float64) []float64 {
	values = slices.Clone(values)
	for i, x := range values {
		f := float32(x)
		if math.Abs(x) == math.MaxFloat64 {
			f = float32(math.Copysign(math.MaxFloat32, x))
		}
		values[i] = float64(math.Nextafter32(f, oneOf(g, f, f, -math.MaxFloat32, math.MaxFloat32)))
	}
	return values
}

// class makes one of the statuses that differ only by what was proposed.
func class(status shield.Status) shield.Status {
	if status == shield.Projected || status == shield.Replaced {
		return shield.Passed
	}
	return status
}

func TestFloat32OutputsSurviveTheCast(t *testing.T) {
	spoilt := 0
	for seed := range trials(150) {
		g := newGenerator(seed)
		a, s, narrow := fitsFloat32(t, g, gridKinds[0])
		out, plain := make([]float64, len(a.Controls)), make([]float64, len(a.Controls))
		for range 40 {
			state, proposed := g.state(a), g.proposal(a)
			status := narrow.Filter(state, proposed, out)
			set, want := s.Permitted(state)
			if class(status) != want || want != shield.Invalid && !set.Contains(meant(s, cast(out))) || !sameBits(cast(out), out) {
				t.Fatalf("seed %d, state %v, proposal %v: %v %v is not a permitted float32", seed, state, proposed, status, out)
			}
			if s.Filter(state, proposed, plain); want != shield.Invalid && !set.Contains(meant(s, cast(plain))) {
				spoilt++
			}
		}
	}
	if spoilt == 0 {
		t.Error("no plain output was spoilt by the cast, so the test shows nothing")
	}
}

// meant puts back each value of a discrete control that a float32 stands for.
func meant(s *shield.Shield, out []float64) []float64 {
	out = slices.Clone(out)
	for d, c := range s.Controls() {
		if k := slices.Index(cast(c.Values), out[d]); k >= 0 {
			out[d] = c.Values[k]
		}
	}
	return out
}

func cast(values []float64) (cast []float64) {
	for _, x := range values {
		cast = append(cast, float64(float32(x)))
	}
	return cast
}

// The loop in double precision watches, and must agree to each step.
func TestFloat32LoopsStayPermitted(t *testing.T) {
	for seed := range trials(120) {
		g := newGenerator(seed)
		a, s, narrow := fitsFloat32(t, g, gridKinds[1+seed%2])
		loop, watcher := narrow.NewLoop(), s.NewLoop()
		out, again := make([]float64, len(a.Controls)), make([]float64, len(a.Controls))
		for step := range 40 {
			state := g.state(a)
			status := loop.Step(state, g.proposal(a), out)
			want := watcher.Preview(state, meant(s, out), again)
			if !sameBits(cast(out), out) || class(status) == shield.Passed && (want != shield.Passed || !slices.Equal(again, meant(s, out))) {
				t.Fatalf("seed %d, step %d: %v %v, of which the full shield makes %v %v", seed, step, status, out, want, again)
			}
			watcher.Observe(state, meant(s, out))
		}
	}
}

func TestFloat32Refusals(t *testing.T) {
	minute := artifact.Control{Axis: artifact.Axis{Name: "u", Max: 1e-50, Cells: 2, Values: []float64{0, 1e-50}}, Weight: 1}
	for says, s := range map[string]*shield.Shield{
		"only a grid shield": nil,
		"the same float32":   load(t, everywhere([]artifact.Control{minute}, box(0, 1))),
	} {
		if narrow, err := s.Float32(); narrow != nil || err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
}

// A float32Judge holds the answers of a float32 header to the shield in double precision.
type float32Judge struct {
	full   *shield.Shield
	narrow *goDriver // follows the C loop
}

func (j float32Judge) judge(c cCall, got cAnswer) error {
	status, again := shield.Status(got.status), make([]float64, len(c.u))
	switch c.op {
	case cFilter, cFilterInPlace:
		set, want := j.full.Permitted(c.lo)
		if class(status) != want || want != shield.Invalid && !set.Contains(meant(j.full, got.u)) {
			return fmt.Errorf("the output is not permitted, or the status not %v", want)
		}
		if j.full.Filter(c.lo, c.u, again) == shield.Passed && sameBits(again, c.u) && (status != shield.Passed || !sameBits(got.u, c.u)) {
			return errors.New("a permitted proposal did not pass")
		}
	case cBox:
		want := j.full.FilterBox(c.lo, c.hi, meant(j.full, got.u), again)
		if class(status) != class(want) || (class(want) == shield.Passed || want == shield.Recovering) && !slices.Equal(again, meant(j.full, got.u)) {
			return fmt.Errorf("of this output the full shield makes %v %v", want, again)
		}
	case cPermitted:
		if want := j.narrow.answer(c); !slices.Equal(got.numbers(), want.numbers()) {
			return fmt.Errorf("want %+v", want)
		}
	case cRisk:
		if want := j.full.Risk(c.lo, c.number); got.number < want || got.number > want*(1+1e-6) {
			return fmt.Errorf("want %v, rounded up", want)
		}
	case cStep, cBadStep:
		if c.op == cBadStep {
			c.lo = nil
		}
		want := j.narrow.loop.Preview(c.lo, got.u, again)
		if class(status) != class(want) || class(want) == shield.Passed && !slices.Equal(again, got.u) {
			return fmt.Errorf("of this output Go makes %v %v", want, again)
		}
		if c.op == cBadStep {
			j.narrow.loop.Step(nil, c.u, again)
		} else {
			j.narrow.loop.Observe(c.lo, got.u)
		}
		if c.op == cStep && !j.full.NeedsLoop() {
			if set, _ := j.full.Permitted(c.lo); want != shield.Invalid && !set.Contains(meant(j.full, got.u)) {
				return errors.New("the output is not permitted")
			}
		}
	case cReset:
		j.narrow.loop.Reset()
	case cObserve:
		j.narrow.answer(c)
	}
	return nil
}

func TestCFloat32AgainstGo(t *testing.T) {
	for _, k := range gridKinds {
		t.Run(k.name, func(t *testing.T) {
			var artifacts []*artifact.Artifact
			var judges []float32Judge
			for seed := range *cShields {
				a, s, narrow := fitsFloat32(t, newGenerator(seed), k)
				artifacts, judges = append(artifacts, a), append(judges, float32Judge{s, newGoDriver(narrow)})
			}
			driver, total := newCDriver(t, artifacts, true), 0
			for i, a := range artifacts {
				g := newGenerator(i)
				calls := g.calls(a, len(artifacts))
				for n := range calls {
					c := &calls[n]
					c.lo, c.hi, c.u, c.v = g.toFloat32(c.lo), g.toFloat32(c.hi), g.toFloat32(c.u), g.toFloat32(c.v)
					for d := 0; d < len(c.u) && c.op == cObserve; d++ { // the two would wrap it differently
						if x := a.Controls[d]; x.Periodic && !(x.Min <= c.u[d] && c.u[d] <= x.Max) {
							c.op = cPreview
						}
					}
				}
				for n, got := range driver.run(t, i, calls) {
					if err := judges[i].judge(calls[n], got); err != nil {
						t.Fatalf("shield %d, call %d: %+v\ngave %+v: %v\n%+v\n%+v", i, n, calls[n], got, err, a.States, a.Controls)
					}
				}
				total += len(calls)
			}
			t.Logf("C agrees with Go in float32 on %d calls, at least %d of them steps, to %d shields (%s)", total, *cInputs, len(artifacts), k.name)
		})
	}
}
