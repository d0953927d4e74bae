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
		// A field has cells of both signs, or else zeros and the nearest of them.
		signs, signed := make([]float32, grid.Count(axes)), r.IntN(2) == 0
		f := field{squared: make([]float32, len(signs))}
		for cell := range signs {
			if signs[cell] = infinity; r.IntN(8) == 0 {
				signs[cell] = 0
			}
			switch {
			case !signed:
				f.nearest = append(f.nearest, int32(cell))
			case (signs[cell] == 0) == (seed%2 == 0):
				signs[cell] = -infinity
			default:
				signs[cell] = infinity
			}
		}
		copy(f.squared, signs)
		if err := transform(t.Context(), axes, f); err != nil {
			t.Fatal(err)
		}
		position := make([]int, len(axes))
		for cell, sign := range signs {
			want := math.Abs(float64(sign))
			for other := range signs {
				if signs[other] != sign {
					want = min(want, squaredDistance(axes, cell, other))
				}
			}
			if !signed && want < math.Inf(1) {
				if nearest := int(f.nearest[cell]); signs[nearest] != 0 || squaredDistance(axes, cell, nearest) > want+1e-6 {
					t.Fatalf("seed %d: cell %d is not the zero nearest to %d", seed, nearest, cell)
				}
			}
			grid.Split(axes, cell, position)
			for d, a := range axes {
				if gap := float64(min(position[d]+1, a.Cells-position[d])) / float64(a.Cells); sign < 0 && !a.Periodic {
					want = min(want, gap*gap)
				}
			}
			want = math.Copysign(want, float64(sign))
			if got := float64(f.squared[cell]); got != want && !(math.Abs(got-want) < 1e-6) {
				t.Fatalf("seed %d, cell %d: got %v, want %v", seed, cell, got, want)
			}
		}
	}
}
