package formula

import (
	"math"
	"testing"
)

func TestConstantsAreRoundedCorrectly(t *testing.T) {
	for text, want := range map[string]float64{
		"exp(1.5)": 4.48168907033806482260205546012, "exp(1)": math.E, "log(10)": math.Ln10, "4*atan(1)": math.Pi,
		"2^0.25": 1.18920711500272106671749997056, "sin(1)": 0.84147098480789650665250232163, "cos(1)": 0.54030230586813971740093660744,
		"tan(1)": 1.55740772465490223050697480746, "tanh(1)": 0.76159415595576488811945828260, "asin(0.5)": math.Pi / 6,
		"acos(-0.5)": 2 * math.Pi / 3, "atan2(-1, -1)": -3 * math.Pi / 4, "asin(1)": math.Pi / 2,
		"exp(-1000) + log(1) + sin(0)": 0, "tanh(1e300)": 1, "(-2)^3": -8, "log(1e-320)": -736.8272408909739,
	} {
		if got, err := Constant(text); err != nil || got != want {
			t.Errorf("%s = %v (%v), want %v", text, got, err, want)
		}
	}
}
