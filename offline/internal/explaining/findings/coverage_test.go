package findings

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/logs"
)

func TestGaps(t *testing.T) {
	const (
		states = "states: [{name: x, range: [-1, 1]}, {name: y, range: [-1, 1]}]\n"
		plain  = states + "controls: [{name: u, range: [-1, 1]}]\n"
	)
	for name, c := range map[string]struct {
		yaml       string
		steps      int
		keep       func(x, y, u float64) bool
		want, text string
	}{
		"an end":           {plain, 500, func(x, _, _ float64) bool { return x < 0.4 }, "coverage:x", "x in [0.4, 1], which is 30%"},
		"a margin":         {plain, 500, func(x, _, _ float64) bool { return math.Abs(x) < 0.6 }, "", ""},
		"a corner":         {plain, 2000, func(_, y, u float64) bool { return y < 0 || u > 0 }, "coverage", "y in [0, 1] and u in [-1, 0], which is 25%"},
		"a hole":           {plain, 2000, func(x, y, _ float64) bool { return max(math.Abs(x), math.Abs(y)) > 0.3 }, "coverage", "x in [-0.3, 0.3] and y in [-0.3, 0.3]"},
		"by chance":        {plain, 15, func(x, _, _ float64) bool { return x < 0.4 }, "", ""},
		"an avoid box":     {plain + "avoid: [{x: [0, 1], y: [-0.5, 1]}]", 2000, func(x, y, _ float64) bool { return x < 0 || y < -0.5 }, "", ""},
		"beside it":        {plain + "avoid: [{x: [0, 1]}]", 2000, func(x, _, _ float64) bool { return x < -0.5 }, "coverage:x", "x in [-0.5, "},
		"discrete":         {states + "controls: [{name: u, values: [-1, 0, 1]}]", 500, func(_, _, _ float64) bool { return true }, "", ""},
		"a discrete value": {states + "controls: [{name: u, values: [-1, 0, 1]}]", 500, func(_, _, u float64) bool { return math.Abs(u) > 0.5 }, "coverage:u", "u = 0, which is 33%"},
		"another turn":     {states + "controls: [{name: u, range: [4, 6], periodic: true}]", 500, func(_, _, _ float64) bool { return true }, "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, 1))
			data := &logs.Transitions{Inputs: make([][]float64, 3), Origins: make([]logs.Origin, c.steps)}
			for len(data.Inputs[0]) < c.steps {
				if in := []float64{signed(r), signed(r), signed(r)}; c.keep(in[0], in[1], in[2]) {
					for d, x := range in {
						data.Inputs[d] = append(data.Inputs[d], x)
					}
				}
			}
			wantFindings(t, gaps(evidence{problem: parse(t, c.yaml), data: data}), c.want, c.text)
		})
	}
}

func TestAGapUnderminesOnlyAnEstimatedNormBound(t *testing.T) {
	p := parse(t, "states: [{name: x, range: [-1, 1]}]\ncontrols: [{name: u, range: [-1, 1]}]")
	r := rand.New(rand.NewPCG(1, 1))
	data := &logs.Transitions{Inputs: make([][]float64, 2), Origins: make([]logs.Origin, 500)}
	for range data.Origins {
		data.Inputs[0], data.Inputs[1] = append(data.Inputs[0], r.Float64()), append(data.Inputs[1], signed(r))
	}
	for _, estimated := range []bool{false, true} {
		findings := gaps(evidence{problem: p, data: data, fits: []fit{{normEstimated: estimated}}})
		if len(findings) != 1 || findings[0].Undermines != estimated {
			t.Errorf("estimated is %v: got %+v", estimated, findings)
		}
	}
}
