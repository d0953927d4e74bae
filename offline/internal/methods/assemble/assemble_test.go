package assemble

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

func TestBoxesCoverEachAcceptedCellOnceAndNoOther(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		axes := make([]artifact.Axis, 1+r.IntN(3))
		for d := range axes {
			axes[d].Cells = 1 + r.IntN(5)
		}
		accepted, density := make([]int, grid.Count(axes)), r.Float64()
		for cell := range accepted {
			if r.Float64() < density {
				accepted[cell] = 1
			}
		}
		covered, position := make([]int, len(accepted)), make([]int, len(axes))
		for _, box := range boxes(axes, 0, func(cell int) bool { return accepted[cell] == 1 }) {
			for cell := range covered {
				grid.Split(axes, cell, position)
				inside := 1
				for d, k := range position {
					if k < box.First[d] || k > box.Last[d] {
						inside = 0
					}
				}
				covered[cell] += inside
			}
		}
		if !slices.Equal(covered, accepted) {
			t.Fatalf("seed %d: the boxes cover %v, want %v", seed, covered, accepted)
		}
	}
}

func TestABlockOfCellsIsOneBox(t *testing.T) {
	axes := []artifact.Axis{{Cells: 6}, {Cells: 5}}
	set := boxes(axes, 0, func(cell int) bool { return cell/5 >= 2 && cell%5 < 3 })
	if len(set) != 1 || !slices.Equal(set[0].First, []int{2, 0}) || !slices.Equal(set[0].Last, []int{5, 2}) {
		t.Errorf("got %v", set)
	}
}

func TestLevelsAscendFrom0To1ThroughEta(t *testing.T) {
	for _, eta := range []float64{0, 1e-9, 1e-3, 0.05, 0.5} {
		got := levels(eta)
		if !slices.IsSorted(got) || len(slices.Compact(slices.Clone(got))) != len(got) ||
			got[0] != 0 || got[len(got)-1] != 1 || !slices.Contains(got, eta) {
			t.Errorf("levels(%v) = %v", eta, got)
		}
	}
}
