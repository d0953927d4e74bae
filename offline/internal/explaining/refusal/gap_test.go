package refusal

import (
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

func TestGapNamesTheLongestEmptyStretch(t *testing.T) {
	x := artifact.Axis{Name: "x", Min: 0, Max: 8, Cells: 100}
	turn := artifact.Axis{Name: "turn", Min: 0, Max: 8, Cells: 100, Periodic: true}
	mode := artifact.Axis{Name: "mode", Min: 0, Max: 2, Cells: 3, Values: []float64{0, 1, 2}}
	r := rand.New(rand.NewPCG(1, 0))
	uniform := func(lo, hi float64) (column []float64) {
		for range 400 {
			column = append(column, lo+(hi-lo)*r.Float64())
		}
		return column
	}
	for _, c := range []struct {
		second  artifact.Axis
		columns [][]float64
		want    string
	}{
		{turn, [][]float64{uniform(0, 5), uniform(0, 7)}, "0 of the 400 logged steps have x in [5, 8]"},
		{turn, [][]float64{uniform(0, 7), uniform(-4, 0)}, "0 of the 400 logged steps have turn in [0, 4]"},
		{mode, [][]float64{uniform(0, 8), uniform(0, 1)}, "0 of the 400 logged steps have mode in [2, 2]"},
	} {
		if got := Gap([]artifact.Axis{x, c.second}, c.columns); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
