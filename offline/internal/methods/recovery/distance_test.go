package recovery

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// squaredDistance is between the centres of two cells.
func squaredDistance(axes []artifact.Axis, from, to int) (sum float64) {
	p, q := make([]int, len(axes)), make([]int, len(axes))
	grid.Split(axes, from, p)
	grid.Split(axes, to, q)
	for d, a := range axes {
		gap := math.Abs(float64(p[d]-q[d])) / float64(a.Cells)
		if a.Periodic {
			gap = min(gap, 1-gap)
		}
		sum += gap * gap
	}
	return sum
}

func TestTransformAgreesWithASearchOfEveryCell(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		axes := make([]artifact.Axis, 1+r.IntN(3))
		for d := range axes {
			axes[d] = artifact.Axis{Max: 1, Cells: 1 + r.IntN(7), Periodic: r.IntN(3) == 0}
		}
		targets, walls := make([]bool, grid.Count(axes)), r.IntN(2) == 0
		for cell := range targets {
			targets[cell] = r.IntN(8) == 0
		}
		f := newField(len(targets), func(cell int) bool { return targets[cell] })
		for cell := range targets {
			f.nearest = append(f.nearest, int32(cell))
		}
		if err := transform(t.Context(), axes, f, walls); err != nil {
			t.Fatal(err)
		}
		position := make([]int, len(axes))
		for cell := range targets {
			want := math.Inf(1)
			for other, target := range targets {
				if target {
					want = min(want, squaredDistance(axes, cell, other))
				}
			}
			if nearest := int(f.nearest[cell]); !walls && want < math.Inf(1) &&
				(!targets[nearest] || squaredDistance(axes, cell, nearest) > want+1e-6) {
				t.Fatalf("seed %d: cell %d is not the target nearest to %d", seed, nearest, cell)
			}
			grid.Split(axes, cell, position)
			for d, a := range axes {
				if gap := float64(min(position[d]+1, a.Cells-position[d])) / float64(a.Cells); walls && !a.Periodic {
					want = min(want, gap*gap)
				}
			}
			if got := float64(f.squared[cell]); got != want && !(math.Abs(got-want) < 1e-6) {
				t.Fatalf("seed %d, cell %d: got %v, want %v", seed, cell, got, want)
			}
		}
	}
}
