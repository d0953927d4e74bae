package findings

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/internal/noise"
)

func TestDeviationAgreesWithTheTails(t *testing.T) {
	for _, law := range []noise.Law{{}, noise.New(0.5, 0), noise.New(0, 2), noise.New(1, 0.7), noise.New(0.3, 3), noise.New(1e9, 1)} {
		const dx = 1e-3
		variance := 0.0
		for x := dx / 2; x < 5; x += dx {
			variance += 4 * x * law.Tail(x) * dx
		}
		if got, want := law.Deviation(), math.Sqrt(variance); math.Abs(got-want) > 1e-4 {
			t.Errorf("%v: got %v, want %v", law, got, want)
		}
	}
}
