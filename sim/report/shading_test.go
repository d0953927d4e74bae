package report

import (
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

func TestOnlyABarrierThatAddsRiskIsWorthAMap(t *testing.T) {
	a := &artifact.Artifact{
		Guarantee: artifact.Guarantee{Risk: 1e-4},
		Rules:     []artifact.Rule{{Kind: artifact.Certified}, {Kind: artifact.Uncertified}},
		Cells:     []uint32{0, 0, 1},
	}
	for barrier, want := range map[[3]float64]bool{
		{0, 0, 1}:       false,
		{1e-8, 3e-7, 1}: false,
		{0, 5e-5, 1}:    true,
		{0, 0, 0.01}:    true,
	} {
		if got := newShading(a, barrier[:]).barrierVaries(); got != want {
			t.Errorf("%v varies: %v, want %v", barrier, got, want)
		}
	}
}
