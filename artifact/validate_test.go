package artifact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestValidate(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		says  string
		spoil func(a *Artifact)
	}{
		{"0 states", func(a *Artifact) { a.States = nil }},
		{"10 states", func(a *Artifact) { a.States = slices.Repeat(a.States, 5) }},
		{"0 controls", func(a *Artifact) { a.Controls = nil }},
		{"6 controls", func(a *Artifact) { a.Controls = slices.Repeat(a.Controls, 3) }},
		{`state "x": 0 cells`, func(a *Artifact) { a.States[0].Cells = 0 }},
		{`control "turn": 16385 cells`, func(a *Artifact) { a.Controls[0].Cells = MaxAxisCells + 1 }},
		{"is not within", func(a *Artifact) { a.States[0].Min = nan }},
		{"is not within", func(a *Artifact) { a.States[0].Max = 1e200 }},
		{"is empty", func(a *Artifact) { a.States[0].Max = -1 }},
		{"too narrow", func(a *Artifact) { a.States[0].Max = -1 + 1e-13 }},
		{"too narrow", func(a *Artifact) { a.States[0].Min, a.States[0].Max = 0, 1e-200 }},
		{"cannot be periodic", func(a *Artifact) { a.Controls[1].Periodic = true }},
		{"do not match", func(a *Artifact) { a.Controls[1].Values = []float64{} }},
		{"do not match", func(a *Artifact) { a.Controls[1].Max = 3 }},
		{"do not ascend", func(a *Artifact) { a.Controls[1].Values[1] = nan }},
		{"do not ascend", func(a *Artifact) { a.Controls[1].Values[1] = 2 }},
		{"weight", func(a *Artifact) { a.Controls[0].Weight = 0 }},
		{"weight", func(a *Artifact) { a.Controls[0].Weight = inf }},
		{"fallback", func(a *Artifact) { a.Controls[0].Fallback = nan }},
		{"fallback", func(a *Artifact) { a.Controls[0].Fallback = 2.5 }},
		{"fallback", func(a *Artifact) { a.Controls[1].Fallback = 1 }},
		{"axis name", func(a *Artifact) { a.States[0].Name = "" }},
		{"axis name", func(a *Artifact) { a.States[0].Name = "gear" }},
		{"axis name", func(a *Artifact) { a.States[0].Name = "\xff" }},
		{"state cells", func(a *Artifact) { // 2^64, which wraps to 0 in any int
			for _, name := range []string{"a", "b", "c", "d", "e", "f"} {
				a.States = append(a.States, Axis{Name: name, Max: 1, Cells: 1 << 10})
			}
			a.States[0].Cells = 4
		}},
		{"control cells", func(a *Artifact) { a.Controls[1].Axis = Axis{Name: "gear", Max: 1, Cells: 400} }},
		{"horizon is 0", func(a *Artifact) { a.Guarantee.Horizon = 0 }},
		{"not a probability", func(a *Artifact) { a.Guarantee.Beta = nan }},
		{"not a probability", func(a *Artifact) { a.Guarantee.Eta = -1e-9 }},
		{"period", func(a *Artifact) { a.Guarantee.Period = inf }},
		{"is below eta", func(a *Artifact) { a.Guarantee.Risk = 5.9999e-5 }},
		{"undecided", func(a *Artifact) { a.Undecided = -1 }},
		{"levels ascend", func(a *Artifact) { a.Levels[0] = 0.5 }},
		{"levels ascend", func(a *Artifact) { a.Levels[2] = nan }},
		{"set 2: it is empty", func(a *Artifact) { a.Sets[2] = nil }},
		{"one side for each", func(a *Artifact) { a.Sets[0][0].Last = []int{1} }},
		{"spans cells -1", func(a *Artifact) { a.Sets[0][0].First[0] = -1 }},
		{"spans cells 0 to 3", func(a *Artifact) { a.Sets[0][0].Last[1] = 3 }},
		{"spans cells 131 to 130", func(a *Artifact) { a.Sets[2][0].First[0] = 131 }},
		{"overlap", func(a *Artifact) { a.Sets[1][1].First[0] = 9 }},
		{"unknown kind", func(a *Artifact) { a.Rules[0].Kind = Goal + 1 }},
		{"level 3 of 3", func(a *Artifact) { a.Rules[0].Level = 3 }},
		{"names sets", func(a *Artifact) { a.Rules[0].Set = -1 }},
		{"names sets", func(a *Artifact) { a.Rules[0].Recovery = 3 }},
		{"11 cells and the grid 12", func(a *Artifact) { a.Cells = a.Cells[1:] }},
		{"names rule 4294967295", func(a *Artifact) { a.Cells[5] = math.MaxUint32 }},
	} {
		a := sample()
		c.spoil(a)
		_, err := Encode(a)
		checkError(t, err, ErrInvalid, c.says)
	}
	_, err := Encode(nil)
	checkError(t, err, ErrInvalid, "nil")
}

// Sets of few boxes and of many are checked in different ways.
func TestOverlapsAgainstCounting(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	controls := []Control{{Axis: Axis{Cells: 11}}, {Axis: Axis{Cells: 17}}}
	type outcome struct{ many, overlap bool }
	seen := map[outcome]bool{}
	for range 1000 {
		var set Set
		cells := map[[2]int]bool{}
		for range 1 + rng.IntN(20) {
			i, j, longer := rng.IntN(10), rng.IntN(16), rng.IntN(8)
			box := Box{First: []int{i, j}, Last: []int{i, j}}
			if longer < 2 {
				box.Last[longer]++
			}
			set, cells[[2]int(box.First)], cells[[2]int(box.Last)] = append(set, box), true, true
		}
		want := int64(len(cells)) < set.size()
		if got := set.overlaps(controls, make([]uint64, 3)); got != want {
			t.Fatalf("overlaps(%v) = %v", set, got)
		}
		seen[outcome{len(set) > 13, want}] = true
	}
	if len(seen) != 4 {
		t.Errorf("saw only %v", seen)
	}
}
