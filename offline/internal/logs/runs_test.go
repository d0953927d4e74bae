package logs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// withRuns returns a problem whose data.run is the column called name.
func withRuns(t *testing.T, data, name string) *problem.Problem {
	p := rig(t, data)
	p.Data.Run.Name = name
	return p
}

func TestNoStepSpansAChangeOfRun(t *testing.T) {
	const want = "1,0>2 2,0>3 | 4,0>5 5,0>6"
	log := func(name, labels, stamps string) string {
		text := name + ",t (s),x,u\n"
		for row, label := range strings.Split(labels, ",") {
			text += fmt.Sprintf("%s,%c,%d,0\n", label, stamps[row], row+1)
		}
		return text
	}
	for _, labels := range []string{"0,0,0,1,1,1", "7,7,7,2,2,2", "a,a,a,b,b,b", "1,1,1,b,b,b", "1,,,2,,"} {
		for _, stamps := range []string{"012345", "012012", "012789"} {
			for _, data := range []string{"time: t", "time: t, period: 1"} {
				wantSteps(t, read(t, withRuns(t, data, "trip"), log("trip", labels, stamps)), want)
			}
		}
	}
	wantSteps(t, read(t, withRuns(t, "stride: 2", "run"), "run,x,u\n1,1,0\n1,2,0\n1,3,0\n1,4,0\n2,5,0\n2,6,0\n2,7,0\n"), "1,0>3 | 5,0>7")
	wantSteps(t, read(t, withRuns(t, "", "run"), "run,x,u,x_next\n1,1,0,2\n1,2,0,3\n2,3,0,4\n"), "1,0>2 2,0>3 | 3,0>4")
	wantSteps(t, read(t, withRuns(t, "time: t", "step"), log("step", "0,1,2,0,1,2", "012345")), want)
	wantNotes(t, read(t, rig(t, "time: t"), log("episode", "0,0,0,1,1,1", "012345")), "name it as data.run")
	wantRefusal(t, withRuns(t, "", "env"), "sort the rows by run", log("env", "0,1,2,3,4,0", "012345"))
	wantRefusal(t, withRuns(t, "", "run"), "is empty in every row", log("run", ",,", "012"))
	wantRefusal(t, withRuns(t, "", "lap"), "set data.run", clean)
	wantRefusal(t, withRuns(t, "", "u"), "would serve both", clean)
}

// episodes returns a log of a noisy cart, with an event after every 40th row, and
// the steps that those spoil.
func episodes(seed uint64, event func(random *rand.Rand, x float64) (logged, next float64)) (text string, steps []int) {
	random, x := rand.New(rand.NewPCG(seed, 7)), 0.0
	lines := []string{"x,u"}
	for row := range 1200 {
		logged, u := x, 2*random.Float64()-1
		if row > 0 && row%40 == 0 {
			logged, x = event(random, x)
			steps = append(steps, row-1)
		}
		lines = append(lines, fmt.Sprintf("%.5f,%.5f", logged, u))
		x = 0.97*x + 0.2*u + 0.02*math.Sin(3*x) + 0.005*random.NormFloat64()
	}
	return strings.Join(lines, "\n") + "\n", steps
}

func TestResetsAreToldFromKicksAndSpikes(t *testing.T) {
	p := rig(t, "")
	for seed := range uint64(5) {
		text, spoiled := episodes(seed, func(random *rand.Rand, _ float64) (float64, float64) {
			x := random.Float64() - 0.5
			return x, x
		})
		found := read(t, p, text).Resets(p.Inputs())
		if 2*len(found) < len(spoiled) || slices.ContainsFunc(found, func(i int) bool { return !slices.Contains(spoiled, i) }) {
			t.Errorf("seed %d: found %v of %v", seed, found, spoiled)
		}
		for name, event := range map[string]func(*rand.Rand, float64) (float64, float64){
			"nothing": func(_ *rand.Rand, x float64) (float64, float64) { return x, x },
			"spikes":  func(_ *rand.Rand, x float64) (float64, float64) { return 5, x },
			"kicks": func(random *rand.Rand, x float64) (float64, float64) {
				x += 0.2 * random.NormFloat64()
				return x, x
			},
		} {
			text, _ := episodes(seed, event)
			if found := read(t, p, text).Resets(p.Inputs()); len(found) > 0 {
				t.Errorf("seed %d: %s pass for resets at %v", seed, name, found)
			}
		}
	}
}

func TestAStateThatSwitchesAloneIsNoReset(t *testing.T) {
	text, _ := episodes(1, func(*rand.Rand, float64) (float64, float64) { return 0, 0 })
	one, two := rig(t, ""), rig(t, "", "states: [", "states: [{name: y, range: [-10, 10]}, ")
	random, y := rand.New(rand.NewPCG(1, 8)), 0.0
	both := "x,u,y\n"
	for _, line := range strings.Fields(text)[1:] {
		y = 0.9*y + 0.1*random.NormFloat64()
		both += fmt.Sprintf("%s,%.5f\n", line, y)
	}
	if alone, beside := read(t, one, both).Resets(one.Inputs()), read(t, two, both).Resets(two.Inputs()); len(alone) == 0 || len(beside) > 0 {
		t.Errorf("%d resets of x alone, and %d beside a state that goes on", len(alone), len(beside))
	}
}

func TestDelayedControlsActLater(t *testing.T) {
	steps := read(t, rig(t, ""), "x,u\n1,10\n2,20\n3,30\n4,40\n5,50\n", "x,u\n6,60\n7,70\n8,80\n9,90\n")
	delayed, err := steps.Delayed([]artifact.Control{{Delay: 2}})
	if err != nil {
		t.Fatal(err)
	}
	wantSteps(t, delayed, "3,10>4 4,20>5 | 8,60>9", "dropped 4 transitions")
	wantSteps(t, steps, "1,10>2 2,20>3 3,30>4 4,40>5 | 6,60>7 7,70>8 8,80>9")
	if _, err := steps.Delayed([]artifact.Control{{Delay: 4}}); err == nil {
		t.Error("a delay longer than any run leaves steps")
	}
}
