package compare

import (
	"math"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// steps returns a shield on [0, 1] whose cells permit their first so many of four
// control cells. A count of 0 is an uncertified cell, and one of -1 a goal.
func steps(counts ...int) *artifact.Artifact {
	a := &artifact.Artifact{
		Name: "steps", Method: "region", Levels: []float64{0},
		States:    []artifact.Axis{{Name: "x", Max: 1, Cells: len(counts)}},
		Controls:  []artifact.Control{{Axis: artifact.Axis{Name: "u", Max: 1, Cells: 4}, Weight: 1}},
		Guarantee: artifact.Guarantee{Horizon: 1},
	}
	for i, n := range counts {
		a.Sets = append(a.Sets, artifact.Set{{First: []int{0}, Last: []int{max(n, 1) - 1}}})
		kind := [...]artifact.Kind{artifact.Goal, artifact.Uncertified, artifact.Certified}[min(n, 1)+1]
		a.Rules, a.Cells = append(a.Rules, artifact.Rule{Kind: kind, Set: i, Recovery: i}), append(a.Cells, uint32(i))
	}
	return a
}

func load(t *testing.T, a *artifact.Artifact) *shield.Shield {
	t.Helper()
	data, err := artifact.Encode(a)
	if err != nil {
		t.Fatal(err)
	}
	s, err := shield.Load(data)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSampleAndSubtractAgreeWithTheCount(t *testing.T) {
	a, b := steps(4, 3, -1, 2), steps(4, 1, 3, 0)
	const volume, states, permitted = (2 + 1 + 2) / 16.0, 0.25, 13 / 16.0
	flatA, flatB, atRest := Flatten(a, b)
	if e, err := Subtract(t.Context(), flatA, flatB); err != nil || atRest || e.Volume != volume || e.States != states {
		t.Errorf("exactly: %+v, %v", e, err)
	}
	e, share, err := Sample(t.Context(), load(t, a), load(t, b))
	if err != nil || math.Abs(e.Volume-volume) > 0.012 || math.Abs(e.States-states) > 0.012 || math.Abs(share-permitted) > 0.012 {
		t.Errorf("sampled: %+v of %v, %v", e, share, err)
	}
	if e, _, err := Sample(t.Context(), load(t, b), load(t, a)); err != nil || e.Volume != 0 {
		t.Errorf("the smaller shield has %+v more, %v", e, err)
	}
}

func TestALossAwayFromRestIsSeen(t *testing.T) {
	delayed := func(last uint32) *artifact.Artifact {
		a := steps(4, 2)
		a.Controls[0].Delay, a.Table = 1, append(slices.Repeat([]uint32{0}, 7), last)
		a.Cells = a.RestBlock()
		return a
	}
	a, b, atRest := Flatten(delayed(0), delayed(1))
	if e, err := Subtract(t.Context(), a, b); err != nil || atRest || e.Volume != 1.0/16 || a.States[0].Name != "u[-1]" {
		t.Errorf("%+v, %v", e, err)
	}
}
