package findings

import (
	"math/rand/v2"
	"testing"
)

func TestAControlMustBeHeldButMayJitter(t *testing.T) {
	jitter := func(size float64) func(*rand.Rand, int, float64) float64 {
		command := held(4)
		return func(r *rand.Rand, row int, x float64) float64 { return command(r, row, x) + size*signed(r) }
	}
	for size, want := range map[float64]string{0: "", 0.02: "", 0.2: "control_not_held:u"} {
		p, data := rig{rows: 400, series: true, noise: gaussian(0.01), control: jitter(size), more: "data: {stride: 4}"}.read(t, 1)
		wantFindings(t, unheld(evidence{problem: p, data: data}), want)
	}
}
