package sim

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

// The twin is the difference equation written out, on whole series.
func TestLinearPlantFollowsItsEquationAndTheLoggedBlocks(t *testing.T) {
	const steps = 40
	p := parse(t, walk+"disturbances: [{name: d, range: [0, 4]}]")
	plans := &artifact.Plans{Model: artifact.LinearModel{
		Order: 2, Memory: 2, Centre: []float64{10, 1}, Before: [][]float64{{0, 0}},
		Next: [][]float64{{0.5, 0.2, 0.3, -0.4, 0.7, 0.1}}, Disturbed: [][]float64{{0.6, -0.9}},
	}}
	logged := []float64{math.NaN(), 1, 2, 3, math.NaN(), 11, 12}
	plant := must(newLinearPlant(p, plans, [][]float64{logged}))(t).(HiddenPlant)

	rng := newRand(1, 0, noiseStream)
	x, u, d := []float64{2, 2}, []float64{-1, -1}, []float64{0} // less their centres
	state := append([]float64{12}, plant.Rest([]float64{12}, []float64{0})...)
	var last float64
	starts := map[float64]bool{}
	for k := range steps {
		u, d = append(u, rng.Float64()), append(d, rng.Float64())
		next := make([]float64, len(state))
		if err := plant.Step(state, []float64{u[k+2] + 1, d[k+1] + 2}, next, rng); err != nil {
			t.Fatal(err)
		}
		residual := next[0] - 10 - (0.5*x[k+1] + 0.2*x[k] + 0.3*u[k+1] - 0.4*u[k] + 0.7*u[k+2] + 0.1 + 0.6*d[k+1] - 0.9*d[k])
		drawn, within := math.Round(residual), last == 1 || last == 2 || last == 11
		if math.Abs(residual-drawn) > 1e-9 || within && drawn != last+1 {
			t.Fatalf("step %d: a residual of %v after %v", k, residual, last)
		}
		if !within {
			starts[drawn] = true
		}
		x, state, last = append(x, next[0]-10), next, drawn
	}
	if len(starts) != 5 {
		t.Errorf("blocks start at %v, want every logged residual", starts)
	}
}
