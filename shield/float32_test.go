package shield_test

import (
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
		if err == nil && !slices.ContainsFunc(a.States, func(x artifact.Axis) bool { return x.Cells > 0 && max(-x.Min, x.Max) > 1e30 }) {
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
		"did not come from Load": nil,
		"the same float32":       load(t, everywhere([]artifact.Control{minute}, box(0, 1))),
	} {
		if narrow, err := s.Float32(); narrow != nil || err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
}
