package sim

import (
	"bytes"
	"fmt"
	"testing"
)

func TestReplayNamesTheLines(t *testing.T) {
	p := parse(t, walk)
	log := readBack(t, p, []byte(`x,u
0.55,0.2
0.75,0.1
0.85,-0.15
0.65,0.15
1.2,-0.15
1.1,0
`))
	r := must(Replay(t.Context(), p, walkShield(t, 10, 0, 9), modelOf(t, p, 0.01), log))(t)
	var got string
	for _, e := range r.Events {
		got += fmt.Sprintf("%s:%d %s %.1f %v %v %v\n", e.Log, e.Line, e.Status, e.Filtered, e.Intervention, e.Exit, e.Outliers)
	}
	// Line 6 is outside, but already has a recovery control.
	if want := "log.csv:3 projected [-0.1] true false []\nlog.csv:5 passed [0.1] false true [x]\n"; got != want {
		t.Errorf("events:\n%swant:\n%s", got, want)
	}
	if r.Transitions != 5 || r.Compared != 4 || r.Interventions != 1 || r.Statuses.Outside != 1 ||
		r.Exits != 1 || r.PermittedExits != 1 || r.Agrees || r.Fits[0].Line != 5 {
		t.Errorf("review %+v", r)
	}
}

func TestReplayTellsAChangedPlant(t *testing.T) {
	const seeds = 40
	s := walkShield(t, 10, 0, 9)
	for _, c := range []struct {
		name, plant, noise string
		halfWidth          float64
		agreeing           int
	}{
		{"the same plant", "x + u", "0.01", 0, seeds},
		{"a drift within the band", "x + u + 0.015", "0.01", 0.015, seeds},
		{"a drift beyond the band", "x + u + 0.015", "0.01", 0, 0},
		{"more noise", "x + u", "0.016", 0, 0},
	} {
		p := parse(t, walk, "{uniform: 0.05}", "0.01")
		plant := must(FormulaPlant(parse(t, walk, "{uniform: 0.05}", c.noise, "x + u", c.plant)))(t)
		agreeing := 0
		for seed := range uint64(seeds) {
			var log bytes.Buffer
			if err := Sample(t.Context(), &log, p, plant, 500, seed); err != nil {
				t.Fatal(err)
			}
			if must(Replay(t.Context(), p, s, modelOf(t, p, c.halfWidth), readBack(t, p, log.Bytes())))(t).Agrees {
				agreeing++
			}
		}
		if agreeing != c.agreeing {
			t.Errorf("%s: %d of %d logs agree, want %d", c.name, agreeing, seeds, c.agreeing)
		}
	}
}

func TestReplayComparesAnglesTheShortWayRound(t *testing.T) {
	p := parse(t, torus)
	test := newBandTest(must(newWorld(p, nil, nil))(t), modelOf(t, p, 0), falseAlarm)
	next := []float64{0.05, 9, 0} // 4.05 wrapped, and 1 after two turns
	if misses := test.misses([]float64{3.95, 1, 0}, []float64{0}, nil, next); len(misses) != 3 || misses[0].wide || misses[1].wide {
		t.Errorf("misses %v", misses)
	}
}
