package artifact

import (
	"crypto/sha256"
	"math"
	"testing"
)

// sample uses every part of the format. It is the contents of
// testdata/v1.shield, and so must never change.
func sample() *Artifact {
	box := func(first0, last0, first1, last1 int) Box {
		return Box{First: []int{first0, first1}, Last: []int{last0, last1}}
	}
	return &Artifact{
		Name:   "rover é",
		Method: "region",
		States: []Axis{
			{Name: "x", Min: -1, Max: 0.5, Cells: 3},
			{Name: "heading", Min: -math.Pi, Max: math.Pi, Cells: 4, Periodic: true},
		},
		Controls: []Control{
			{Axis: Axis{Name: "turn", Min: -2, Max: 2, Cells: 200}, Weight: 1, Fallback: 0.25},
			{Axis: Axis{Name: "gear", Min: -1, Max: 2, Cells: 3, Values: []float64{-1, 0, 2}}, Weight: 0.5},
		},
		Guarantee:   Guarantee{Horizon: 1000, Risk: 1e-4, Eta: 1e-5, Beta: 5e-8, Confidence: 0.99, Period: 0.02},
		Assumptions: []Assumption{{Name: "noise", State: "x", Value: "gaussian 0.01", Estimated: true}},
		Findings: []Finding{
			{Check: "autocorrelation", State: "x", Message: "seen", Threat: "doubt", Advice: "act", Undermines: true},
		},
		Inputs:    []Input{{Role: "log", Name: "drive.csv", SHA256: sha256.Sum256([]byte("drive"))}},
		Undecided: 1 << 33,
		Levels:    []float64{0, 1e-5, 1},
		Sets:      []Set{{box(0, 199, 0, 2)}, {box(0, 9, 0, 1), box(150, 199, 1, 2)}, {box(130, 130, 1, 1)}},
		Rules: []Rule{
			{Kind: Certified, Level: 0, Set: 0, Recovery: 0},
			{Kind: Certified, Level: 1, Set: 1, Recovery: 2},
			{Kind: Uncertified, Level: 2, Set: 2, Recovery: 2},
			{Kind: Avoided, Level: 2, Set: 2, Recovery: 2},
		},
		Cells: []uint32{1, 2, 1, 3, 0, 0, 0, 0, 0, 0, 2, 1},
	}
}

func encode(t testing.TB, a *Artifact) []byte {
	t.Helper()
	file, err := Encode(a)
	if err != nil {
		t.Fatal(err)
	}
	return file
}
