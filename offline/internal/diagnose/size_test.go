package diagnose

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/noise"
)

func TestDeviationAgreesWithTheTails(t *testing.T) {
	for _, law := range []noise.Law{{}, {SD: 0.5}, {Bound: 2}, {SD: 1, Bound: 0.7}, {SD: 0.3, Bound: 3}, {SD: 1e9, Bound: 1}} {
		const dx = 1e-3
		variance := 0.0
		for x := dx / 2; x < 5; x += dx {
			variance += 4 * x * law.Tail(x) * dx
		}
		if got, want := deviation(law), math.Sqrt(variance); math.Abs(got-want) > 1e-4 {
			t.Errorf("%v: got %v, want %v", law, got, want)
		}
	}
}
