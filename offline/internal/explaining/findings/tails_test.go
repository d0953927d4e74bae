package findings

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

func TestLargeNoiseHintsAtBurstsOnlyIfItComesTogether(t *testing.T) {
	for second, want := range map[int]bool{303: true, 500: false} {
		row := 0
		p, data := rig{rows: 800, series: true, noise: func(r *rand.Rand, in [3]float64) [2]float64 {
			if row++; row == 300 || row == second {
				return [2]float64{0.045, 0}
			}
			return gaussian(0.01)(r, in)
		}}.read(t, 1)
		hints := learnAndCheck(t, p, data).hints
		if got := slices.ContainsFunc(hints, func(f artifact.Finding) bool { return f.Check == "noise_bursts" }); got != want {
			t.Errorf("large noise in steps 300 and %d gives the hints %v", second, names(hints))
		}
	}
}
