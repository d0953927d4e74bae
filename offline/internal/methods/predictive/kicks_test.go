package predictive

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/models/linear"
)

// One step in 200 has a Gaussian kick of ten times the usual noise, so a log shows
// about fifteen. The chance that a kick passes a margin has a closed form.
func TestMarginsCoverKicksThatALogShowsAFewTimes(t *testing.T) {
	const chance, rate, size, logs = 5e-6, 0.005, 10, 200
	failed := 0
	for seed := range uint64(logs) {
		random, misses := rand.New(rand.NewPCG(seed, 3)), make([]float64, 3000)
		for k := range misses {
			if misses[k] = random.NormFloat64(); random.Float64() < rate {
				misses[k] *= size
			}
		}
		s := newSum([][]float64{{1}}, nil)
		setMargins(&linear.Machine{Log: &linear.Evidence{Residuals: [][]float64{misses}, Growth: []float64{1}}}, []*sum{s}, chance)
		beyond := func(margin float64) float64 { return rate * math.Erfc(margin/size/math.Sqrt2) / 2 }
		if beyond(s.margins[0][0])+beyond(s.margins[1][0]) > chance {
			failed++
		}
	}
	if failed > logs/20 {
		t.Errorf("%d of %d logs give margins that are passed too often", failed, logs)
	}
}

func TestASpikeInTheSensorIsNoKick(t *testing.T) {
	random, misses := rand.New(rand.NewPCG(1, 4)), make([]float64, 3000)
	for k := range misses {
		misses[k] = random.NormFloat64()
	}
	plain := kick(misses, 1e-6)
	misses[100], misses[101] = 30, -28
	if got := kick(misses, 1e-6); got != plain {
		t.Errorf("with a spike the kick is %v, and without %v", got, plain)
	}
	misses[101] = 0
	if got := kick(misses, 1e-6); got < 30 {
		t.Errorf("after a lasting miss of 30 the kick is %v", got)
	}
}
