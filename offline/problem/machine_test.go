package problem

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

// hybrid has the keys that describe a machine beyond plain dynamics.
const hybrid = `%YAML 1.2
---
period: 20ms
method: horizon
hold: auto
between_steps: no
define:
  length: 2
  edge: length/2
  fast: v > edge
  drag: where(fast, v^2, v)
states:
  - {name: x, range: [-edge, edge], noise: 0, low: stop, high: Exit, sensor: 0.01}
  - {name: v, range: [0, length], noise: 0}
  - {name: gear, range: [-0.1, 0.3], step: 0.1}
controls:
  - {name: u, range: [-1, 1], step: 1, delay: 2, max_step: 1}
disturbances:
  - {name: wind, range: [-1, 1]}
  - {name: load, values: [2, 1]}
avoid:
  - fast and x > 0.5
  - {v: [0.5, 0.6], gear: 0.3}
  - {polygon: [[0, 0], [1, 0], [0, 1]], axes: [v, x]}
goal: [{x: [0.9, inf]}, v < 0.1]
horizon: 10
risk: 0.1
ode: {x: v, v: u/load - drag + wind, gear: 0}
plant:
  ode: {x: v, v: u, gear: 0}
data: {run: episode, independent: true, columns: {wind: 4}}
learn: {noise: envelope}
`

func TestTheKeysOfAMachine(t *testing.T) {
	all := Interval{math.Inf(-1), math.Inf(1)}
	want := Problem{
		Name: "p", Dir: "dir", Horizon: 10, Risk: 0.1, Confidence: 0.99,
		Period: 0.02, Method: Horizon, Hold: HoldAuto, BetweenSteps: new(false),
		Define: []Term{{"length", "2"}, {"edge", "length/2"}, {"fast", "v > edge"}, {"drag", "where(fast, v^2, v)"}},
		States: []State{
			{artifact.Axis{Name: "x", Min: -1, Max: 1, Low: artifact.Stop, High: artifact.Exit, Sensor: 0.01}, &Noise{}},
			{artifact.Axis{Name: "v", Max: 2}, &Noise{}},
			{artifact.Axis{Name: "gear", Min: -0.1, Max: 0.3, Cells: 5, Values: []float64{-0.1, 0, 0.1, 0.2, 0.3}}, &Noise{}},
		},
		Controls: []artifact.Control{
			{Axis: artifact.Axis{Name: "u", Min: -1, Max: 1, Cells: 3, Values: []float64{-1, 0, 1}}, Weight: 1, Delay: 2, MaxStep: 1},
		},
		Disturbances: []artifact.Axis{{Name: "wind", Min: -1, Max: 1}, {Name: "load", Min: 1, Max: 2, Cells: 2, Values: []float64{1, 2}}},
		Avoid:        []Box{{all, {0.5, 0.6}, {0.3, 0.3}}},
		Obstacles:    []Shape{{Condition: "fast and x > 0.5"}, {Polygon: &Polygon{Plane{"v", "x"}, []Point{{0, 0}, {1, 0}, {0, 1}}}}},
		Goal:         []Shape{{Box: Box{{0.9, math.Inf(1)}, all, all}}, {Condition: "v < 0.1"}},
		ODE:          []string{"v", "u/load - drag + wind", "0"},
		PlantODE:     []string{"v", "u", "0"},
		Data:         Data{Stride: 1, Run: Column{Name: "episode"}, Independent: true, Columns: map[string]Column{"wind": {Position: 4}}},
		Learn:        Learn{Kernel: LinearSE, Noise: EnvelopeNoise},
	}
	p := mustParse(t, hybrid)
	q := p.WithDefaults()
	q.States[2].Values[0], q.Disturbances[1].Values[0], q.Goal[0].Box[0].Lo, q.Obstacles[1].Polygon.Corners[0].X = 9, 9, 9, 9
	q.Define[0].Text, q.ODE[0], q.PlantODE[0], *q.BetweenSteps = "9", "9", "9", true
	if got := content(p); !reflect.DeepEqual(got, want) {
		t.Errorf("after a change to a copy,\ngot  %+v\nwant %+v", got, want)
	}
	checkError(t, p.Errorf("obstacles[2].axes", "late"), "p.yaml:24: avoid[3].axes: late", "")
	checkError(t, p.Errorf("avoid[1]", "late"), "p.yaml:23: avoid[2]: late", "")
}

func TestErrorsInAMachine(t *testing.T) {
	for _, c := range []struct{ old, new, place, phrase string }{
		{"period: 20ms", "", "28: ode", "period: 20ms"},
		{"20ms", "-1", "3: period", "seconds above 0"},
		{"{run: episode", "{period: 1", "31: data.period", "keep `period` alone"},
		{"{run: episode", "{run: t, time: t", "31: data.run", "also the time column"},
		{"method: horizon", "method: predictive", "5: hold", "method predictive needs none"},
		{"auto", "yes", "5: hold", "expected auto"},
		{"auto", "5000", "5: hold", "1 to 4096"},
		{"envelope", "student", "32: learn.noise", "auto, gaussian, envelope"},
		{"v > edge", "drag > 1", "10: define.fast", `unknown name "drag"`},
		{"  drag:", "  v:", "11: define.v", "name of an axis"},
		{"  drag:", "  fast:", "11: define", "also on line 10"},
		{"[0, length]", "[0, drag]", "14: states[2].range", "expected a number"},
		{"[0, length]", "[0, inf]", "14: states[2].range", "method: predictive"},
		{"low: stop", "low: 0", "13: states[1].low", "unsafe, stop or exit"},
		{"low: stop", "periodic: true", "13: states[1].high", "has no ends"},
		{"0.01}", "1}", "13: states[1].sensor", "says nothing"},
		{"0.01}", "-1}", "13: states[1].sensor", "out of range"},
		{"step: 0.1", "step: 0.3", "15: states[3].step", "end the range at 0.2"},
		{"step: 0.1", "step: 1e-9", "15: states[3].step", "the limit is 16384"},
		{"step: 0.1", "step: 0.1, cells: 4", "15: states[3].step", "keep step or cells"},
		{"step: 0.1", "step: 0.1, noise: 0.1", "15: states[3].noise", "not supported on a state with values"},
		{"step: 0.1", "step: 0.1, sensor: 0.1", "15: states[3].sensor", "not supported on a state with values"},
		{"delay: 2", "delay: 65", "17: controls[1].delay", "0 to 64"},
		{"max_step: 1", "max_step: 0.5", "17: controls[1].max_step", "could never pass from -1 to 0"},
		{"step: 1, delay: 2", "periodic: true", "17: controls[1].max_step", "not supported on a periodic control"},
		{"name: load", "name: u", "20: disturbances[2].name", "also the name of controls[1]"},
		{"wind, range: [-1, 1]", "wind, range: [0, inf]", "19: disturbances[1].range", "within ±1e+100"},
		{"x > 0.5", "u > 0.5", "22: avoid[1]", `"u", which is no state`},
		{"fast and x > 0.5", "x - 1", "22: avoid[1]", "a condition is needed"},
		{"fast and x > 0.5", "edge > 0", "22: avoid[1]", "uses no state"},
		{"fast and x > 0.5", "[0, 1]", "22: avoid[1]", "{polygon:"},
		{"gear: 0.3", "gear: 0.25", "23: avoid[2].gear", "holds none of the values"},
		{", axes: [v, x]", "", "24: avoid[3]", "`axes: [x, v]`"},
		{"[v, x]", "[v, v]", "24: avoid[3].axes", "two different states"},
		{"[v, x]", "[v, u]", "24: avoid[3].axes", `"u" is not known`},
		{", [0, 1]]", "]", "24: avoid[3].polygon", "2 corners"},
		{"[0, 1]]", "[2, 0]]", "24: avoid[3].polygon", "on one line"},
		{"[0, 1]]", "[0, 1], [1, 1]]", "24: avoid[3].polygon[4]", "crosses the side from corner 2"},
		{"[0, 1]]", "[0, inf]]", "24: avoid[3].polygon[3]", "out of range"},
		{"[0.9, inf]", "[1, inf]", "25: goal[1].x", "`high: exit`"},
		{"v < 0.1", "hypot(x, v) < 1", "25: goal[2]", "'single quotes'"},
		{"wind, gear: 0}", "wind, gear: 1}", "28: ode.gear", "cannot flow"},
		{"wind, gear: 0}", "wind}", "28: ode", "its derivative"},
		{"risk: 0.1", "risk: 0.1\ndynamics: {x: x, v: v, gear: gear}", "29: ode", "keep one"},
		{"ode: {x: v, v: u/", "dynamics: {x': v, v: u/", "28: dynamics", "under `ode`"},
		{"ode: {x: v, v: u/", "dynamics: {dx/dt: v, v: u/", "28: dynamics", "under `ode`"},
		{"data:", "  data:", "30: plant", "is a key of the problem"},
	} {
		checkRefused(t, strings.Replace(hybrid, c.old, c.new, 1), c.place, c.phrase)
	}
}

func TestWithoutAGridRangesMayBeOpenAndStatesMany(t *testing.T) {
	text := func(states int, first string) string {
		list := "{name: x, range: [-inf, 60]" + first + "}"
		for d := 1; d < states; d++ {
			list += fmt.Sprintf(", {name: x%d, range: [0, 1], cells: 100}", d)
		}
		return "method: predictive\nstates: [" + list + "]\ncontrols: {name: u, range: [0, 1]}\nhorizon: 1\nrisk: 0.1"
	}
	if p := mustParse(t, text(16, ", high: stop")); !math.IsInf(p.States[0].Min, -1) {
		t.Errorf("got %+v", p.States[0])
	}
	checkRefused(t, text(17, ""), "2: states", "the limit is 16")
	checkRefused(t, text(1, ", low: stop"), "2: states[1].low", "no end on that side")
	checkRefused(t, text(1, ", periodic: true"), "2: states[1].range", "finite ends")
	checkRefused(t, strings.Replace(text(12, ""), "predictive", "predictiv", 1), "1: method", `"predictive"?`)
}

func TestAMotionFollowsTheClosedForm(t *testing.T) {
	p := mustParse(t, small+"period: 0.5\ndisturbances: {name: w, range: [0, 1]}\ndefine: {rest: u + w}\node: {x: rest - x}\nplant: {x: 2*x + u}")
	m, err := p.ModelMotion()
	if err != nil || !m.Continuous() || !p.SafeBetweenSteps() {
		t.Fatal(m, err)
	}
	x, u, w := []float64{1}, []float64{2}, []float64{0.25}
	m.Step(x, u, w, x)
	m.Flow(x, u, w, 0.125, x)
	if want := 2.25 - 1.25*math.Exp(-0.625); math.Abs(x[0]-want) > 1e-9 {
		t.Errorf("got %v, want %v", x[0], want)
	}
	if n := testing.AllocsPerRun(10, func() { m.Step(x, u, w, x) }); n != 0 {
		t.Errorf("%v allocations a step", n)
	}
	_, err = p.DynamicsFunc()
	checkError(t, err, "p.yaml:8: disturbances", "use a Motion")
	plant, err := p.PlantFunc()
	if err != nil {
		t.Fatal(err)
	}
	if plant([]float64{3}, u, x); x[0] != 8 {
		t.Errorf("the plant gives %v", x[0])
	}
}
