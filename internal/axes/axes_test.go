package axes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

func TestLayout(t *testing.T) {
	l, inputs := Layout{States: 2, Controls: 1, Disturbances: 2}, []string{"x", "v", "u", "wind", "load"}
	for role, want := range map[Role][]string{State: {"x", "v"}, Control: {"u"}, Disturbance: {"wind", "load"}} {
		if got := Of(l, role, inputs); !slices.Equal(got, want) {
			t.Errorf("the inputs of role %v are %v, want %v", role, got, want)
		}
		for place, name := range want {
			if r, k := l.Role(slices.Index(inputs, name)); r != role || k != place {
				t.Errorf("%s is %v %d, want %v %d", name, r, k, role, place)
			}
		}
	}
}

func TestDifferenceGoesTheShortWay(t *testing.T) {
	ring, line := &artifact.Axis{Min: 0, Max: 360, Periodic: true}, &artifact.Axis{Min: 0, Max: 360}
	for _, c := range []struct {
		a          *artifact.Axis
		x, y, want float64
	}{{ring, 10, 350, 20}, {ring, 350, 10, -20}, {ring, 30, 10, 20}, {ring, 730, 0, 10}, {line, 10, 350, -340}} {
		if got := Difference(c.a, c.x, c.y); got != c.want {
			t.Errorf("Difference(%v, %v) = %v, want %v", c.x, c.y, got, c.want)
		}
	}
}

func TestWrapEqualsTheRuntime(t *testing.T) {
	angle := artifact.Axis{Name: "u", Min: -math.Pi, Max: math.Pi, Cells: 1, Periodic: true}
	data, err := artifact.Encode(&artifact.Artifact{
		Method: "region", States: []artifact.Axis{{Name: "x", Max: 1, Cells: 1}},
		Controls:  []artifact.Control{{Axis: angle, Weight: 1}},
		Guarantee: artifact.Guarantee{Horizon: 1}, Levels: []float64{0},
		Sets:  []artifact.Set{{{First: []int{0}, Last: []int{0}}}},
		Rules: []artifact.Rule{{Kind: artifact.Certified}}, Cells: []uint32{0},
	})
	if err != nil {
		t.Fatal(err)
	}
	s, err := shield.Load(data)
	if err != nil {
		t.Fatal(err)
	}
	random, out := rand.New(rand.NewPCG(1, 2)), []float64{0}
	for range 10_000 {
		u := 50 * random.NormFloat64()
		if s.Filter([]float64{0.5}, []float64{u}, out); out[0] != Wrap(&angle, u) {
			t.Fatalf("the runtime wraps %v to %v, and Wrap to %v", u, out[0], Wrap(&angle, u))
		}
	}
}
