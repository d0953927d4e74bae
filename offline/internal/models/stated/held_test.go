package stated

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

const heldSteps = 8

// hold runs a pair for heldSteps. It returns the last state, before it is stopped
// or wrapped, and whether the run was unsafe.
func (m *machine) hold(pair int) (state []float64, unsafe bool) {
	state, control := m.start(pair)
	turns := make([]float64, len(state))
	for step := range heldSteps {
		for d, a := range m.grid.States {
			if a.Low == artifact.Stop {
				state[d] = max(state[d], a.Min)
			}
			wrapped := axes.Wrap(&a, state[d])
			state[d], turns[d] = wrapped, turns[d]+state[d]-wrapped
		}
		unsafe = m.advance(state, control) || unsafe
		for d, law := range m.laws {
			state[d] += law.Draw(m.Rand)
		}
		unsafe = unsafe || step < heldSteps-1 && m.unsafe(state)
	}
	for d := range state {
		state[d] += turns[d]
	}
	return state, unsafe
}

// breaches counts the pairs whose runs are unsafe, or leave a box of the action,
// far more often than it claims. It also counts those that it claims to be safe.
func (m *machine) breaches(t *testing.T, a image.Action) (breaches, safe int) {
	const runs = 40
	envelope := noise.Envelope{Radii: []float64{0}, Tails: []float64{0}}
	if a.Envelope != nil {
		envelope = a.Envelope.Envelope
	}
	tooOften := func(times int, chance float64) bool {
		return float64(times) > runs*chance+5*math.Sqrt(runs*chance)+2*math.Ceil(chance)
	}
	m.each(t, a.Images, func(p *image.Pair) {
		risk := a.Images.(image.Hazard).Risk(p.Number)
		if risk < 1e-3 {
			safe++
		}
		if risk == 1 || p.Number%3 != 0 {
			return
		}
		unsafe, outside, scale := 0, make([]int, len(envelope.Radii)), []float64{0}
		for range runs {
			state, failed := m.hold(p.Number)
			if failed {
				unsafe++
				continue
			}
			for k, radius := range envelope.Radii {
				box := slices.Clone(p.Boxes)
				for d := range box {
					if a.Envelope != nil {
						a.Envelope.Scales.Fill(d, p.Number, scale)
					}
					box[d] = interval.Add(box[d], interval.Within(radius*scale[0]))
				}
				if !m.covers(box, state, 1e-9) {
					outside[k]++
				}
			}
		}
		breached := tooOften(unsafe, risk)
		for k, times := range outside {
			breached = breached || tooOften(times, envelope.Tails[k]+risk)
		}
		if breached {
			breaches++
		}
	})
	return breaches, safe
}

var heldMachines = map[string]string{
	"a pendulum": `
states: [{name: x, range: [-1, 1], cells: 16, noise: 0}, {name: v, range: [-2, 2], cells: 16, noise: 0.03}]
controls: [{name: u, values: [-3, 3]}]
period: 0.04
ode: {x: v, v: 4*sin(x) + u}`,
	"a cart with a stop, a wall and a wind": `
states: [{name: x, range: [0, 1], cells: 20, noise: {uniform: 0.006}}, {name: v, range: [0, 1], cells: 10, noise: 0.02, low: stop}]
controls: [{name: u, values: [-1, 1]}]
disturbances: [{name: d, range: [-0.2, 0.2]}]
avoid: [{x: [0.5, 0.55]}]
dynamics: {x: x + 0.03*v, v: v + 0.03*(u + d)}`,
	"a wheel whose formula jumps at the seam": `
states: [{name: x, range: [-2, 2], cells: 20, noise: 0.02}, {name: a, range: [-pi, pi], cells: 12, noise: 0, periodic: true}]
controls: [{name: u, values: [-1, 1]}]
dynamics: {x: x + 0.03*a, a: a + 0.1*u}`,
	"a wheel whose formula repeats": `
states: [{name: x, range: [-2, 2], cells: 20, noise: 0.02}, {name: a, range: [0, 1], cells: 12, noise: 0.004, periodic: true}]
controls: [{name: u, values: [-1, 1]}]
dynamics: {x: x + 0.05*sin(2*pi*a + u), a: a + 0.1*u}`,
}

func TestHoldsBoundTheirRuns(t *testing.T) {
	for name, yaml := range heldMachines {
		m := newMachine(t, yaml)
		action, err := m.Held(t.Context(), heldSteps, m.laws)
		if err != nil {
			t.Fatal(err)
		}
		if err := action.Envelope.Check(); err != nil {
			t.Error(err)
		}
		if breaches, safe := m.breaches(t, action); breaches > 0 || safe < m.grid.Pairs()/4 {
			t.Errorf("%s: %d pairs break their bounds, and %d of %d are safe", name, breaches, safe, m.grid.Pairs())
		}
		quiet, err := m.Held(t.Context(), heldSteps, make([]noise.Law, len(m.laws)))
		if err != nil {
			t.Fatal(err)
		}
		if breaches, _ := m.breaches(t, quiet); breaches < 10 {
			t.Errorf("%s: only %d pairs show that the noise within the hold was left out", name, breaches)
		}
	}
}

// Stages are merged to save time, which must lose no part of the path.
func TestALongHoldIsCheckedAlongItsCurve(t *testing.T) {
	for _, model := range []string{"period: 0.01\node: {x: y, y: -x}", "dynamics: {x: x + 0.01*y, y: y - 0.01*x}"} {
		m := newMachine(t, `
states: [{name: x, range: [-1, 1], cells: 40, noise: 0}, {name: y, range: [-1, 1], cells: 40, noise: 0}]
controls: [{name: u, values: [0]}]
avoid: [{x: [0.5, 0.55], y: [0, 0.05]}]
`+model)
		const steps = 200
		action, err := m.Held(t.Context(), steps, m.laws)
		if err != nil {
			t.Fatal(err)
		}
		unsafe, hazards := 0.0, 0.0
		m.each(t, action.Images, func(p *image.Pair) {
			risk, failed := action.Images.(image.Hazard).Risk(p.Number), false
			for corner := range 4 {
				x, y := -0.999+0.05*float64(p.Position[0])+0.048*float64(corner/2), -0.999+0.05*float64(p.Position[1])+0.048*float64(corner%2)
				for range steps {
					if x, y = x+0.01*y, y-0.01*x; m.continuous() {
						x, y = x/math.Hypot(1, 0.01), y/math.Hypot(1, 0.01)
					}
					failed = failed || m.unsafe([]float64{x, y})
				}
			}
			if hazards += risk; failed {
				unsafe++
			}
			if failed && risk != 1 {
				t.Fatalf("%s: a run from the cell %v is unsafe, and its risk is %v", model, p.Position, risk)
			}
		})
		if hazards > 1.15*unsafe {
			t.Errorf("%s: %v pairs have a hazard, and runs show only %v", model, hazards, unsafe)
		}
	}
}

func TestAHoldMayNotJumpAWallBetweenLoopSteps(t *testing.T) {
	const wall = `
states: [{name: x, range: [0, 10], cells: 100, noise: 0}]
controls: [{name: u, values: [1]}]
avoid: [{x: [1.5, 1.6]}]
dynamics: {x: x + u}
`
	for between, want := range map[string][2]float64{"false": {0, 1}, "true": {1, 1}} {
		m := newMachine(t, wall+"between_steps: "+between)
		action, err := m.Held(t.Context(), 3, m.laws)
		if err != nil {
			t.Fatal(err)
		}
		if h := action.Images.(image.Hazard); h.Risk(0) != want[0] || h.Risk(5) != want[1] || h.Risk(20) != 0 {
			t.Errorf("between_steps: %s gives the risks %v over the wall, %v into it and %v beyond it", between, h.Risk(0), h.Risk(5), h.Risk(20))
		}
	}
}

func TestAHoldRefusesADiscreteState(t *testing.T) {
	m := newMachine(t, "states: [{name: n, values: [0, 1]}]\ncontrols: [{name: u, values: [1]}]\ndynamics: {n: n}")
	if _, err := m.Held(t.Context(), 2, m.laws); err == nil || !strings.Contains(err.Error(), "discrete state") {
		t.Errorf("got the error %v", err)
	}
}
