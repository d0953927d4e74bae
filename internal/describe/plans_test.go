package describe

import (
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

func TestHoldableTellsARangeFromRounding(t *testing.T) {
	for _, c := range []struct {
		usual, held [2]float64
		want        string
		wide        bool
	}{
		{[2]float64{-10, 90}, [2]float64{21.1837, 86.6912}, "21.18 to 86.69", true},
		{[2]float64{-1, 1}, [2]float64{-3e-17, 0.5}, "0 to 0.5", true},
		{[2]float64{990, 1010}, [2]float64{1000.1, 1000.4}, "1000.1 to 1000.4", true},
		{[2]float64{-1, 1}, [2]float64{-4e-8, 4e-8}, "0", false},
		{[2]float64{0, 10}, [2]float64{4.9999999, 5.0000001}, "5", false},
		{[2]float64{0, 0}, [2]float64{0, 0}, "0", false},
	} {
		a := &artifact.Artifact{Plans: &artifact.Plans{}}
		a.Plans.Figures.Usual, a.Plans.Figures.Holdable = [][2]float64{c.usual}, [][2]float64{c.held}
		if got, wide := Holdable(a, 0); got != c.want || wide != c.wide {
			t.Errorf("%v within %v is %q, %v; want %q, %v", c.held, c.usual, got, wide, c.want, c.wide)
		}
	}
}
