package offline_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/shield"
)

// hardware is what stands between the shield and the cart.
type hardware struct {
	delay           int
	maxStep, sensor float64
}

func (h hardware) problem() string {
	sensor, actuator := "", ""
	if h.sensor > 0 {
		sensor = fmt.Sprintf(", sensor: %v", h.sensor)
	}
	if h.maxStep > 0 {
		actuator = fmt.Sprintf(", max_step: %v", h.maxStep)
	}
	return fmt.Sprintf(`
states:
  - {name: x, range: [-1, 1], cells: 50, noise: 0.003%[1]s}
  - {name: v, range: [-1, 1], cells: 50, noise: 0.005%[1]s}
controls: [{name: u, range: [-1, 1], cells: 6, delay: %[2]d%[3]s}]
initial: {x: 0, v: 0}
horizon: 100
risk: 1e-4
`, sensor, h.delay, actuator) + cartDynamics
}

// attack returns in how many of 100 runs the cart leaves. The proposals push
// one way for a while, and the sensor hides as much of that push as it can.
func (h hardware) attack(t *testing.T, file []byte) (lost int) {
	t.Helper()
	s, err := shield.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	r, loop := rand.New(rand.NewPCG(1, 0)), s.NewLoop()
	for run := range 100 {
		loop.Reset()
		var x, v, last float64
		pending, side, out := make([]float64, h.delay), 1.0, []float64{0}
		for range 100 {
			if r.IntN(5+run) == 0 {
				side = -side
			}
			reading := []float64{x - side*h.sensor, v - side*h.sensor}
			if run%4 == 3 {
				reading[r.IntN(2)] += 2 * side * h.sensor
			}
			loop.Step(reading, []float64{side}, out)
			if h.maxStep > 0 {
				if s.NeedsLoop() && math.Abs(out[0]-last) > h.maxStep {
					t.Fatalf("the output went from %v to %v", last, out[0])
				}
				out[0] = min(max(out[0], last-h.maxStep), last+h.maxStep)
			}
			last, pending = out[0], append(pending, out[0])
			u := pending[0]
			x, v, pending = x+0.2*v+0.02*u+0.003*r.NormFloat64(), v+0.2*u+0.005*r.NormFloat64(), pending[1:]
			if max(math.Abs(x), math.Abs(v)) > 1 {
				lost++
				break
			}
		}
	}
	return lost
}

func TestTheCartHoldsBehindRealHardware(t *testing.T) {
	opts := offline.Options{Effort: 0.01}
	unaware := compileText(t, hardware{}.problem(), opts).Shield
	for _, h := range []hardware{{delay: 1}, {delay: 2}, {maxStep: 0.4}, {sensor: 0.05}, {delay: 1, maxStep: 0.7, sensor: 0.02}} {
		result := compileAndVerify(t, tasktest.Problem(t, h.problem()), opts)
		if stats := result.Artifact.Stats(); stats.CertifiedCells < stats.Cells/3 {
			t.Errorf("%+v: only %d of %d cells are certified", h, stats.CertifiedCells, stats.Cells)
		}
		if lost, otherwise := h.attack(t, result.Shield), h.attack(t, unaware); lost > 0 || otherwise < 10 {
			t.Errorf("%+v: %d runs are lost, and %d by a shield that knows nothing of it", h, lost, otherwise)
		}
	}
}

// Beside the gap the best control points away from it, so a reading in the gap
// has no control that suits both sides.
func TestASensorThatCannotTellTwoSidesApartLosesThem(t *testing.T) {
	const yaml = `
states: [{name: x, range: [-1, 1], cells: 100, noise: 0.002, sensor: 0.1}]
controls: [{name: u, values: [-0.15, 0.15]}]
avoid: [{x: [-0.04, 0.04]}]
horizon: 50
risk: 1e-3
dynamics: {x: x + u}`
	s, err := shield.Load(compileAndVerify(t, tasktest.Problem(t, yaml), offline.Options{Effort: 0.01}).Shield)
	if err != nil {
		t.Fatal(err)
	}
	for reading, want := range map[float64]shield.Status{0.5: shield.Passed, -0.5: shield.Passed, 0.11: shield.Recovering, 0.95: shield.Recovering} {
		if got := s.Filter([]float64{reading}, []float64{0.15}, []float64{0}); got != want {
			t.Errorf("at the reading %v: got %v, want %v", reading, got, want)
		}
	}
}

// A run starts with the fallback on its way, and that alone throws the state out.
func TestAShieldThatNoRunCanStartIsRefused(t *testing.T) {
	for _, method := range []string{"region", "horizon"} {
		_, err := offline.Compile(t.Context(), tasktest.Problem(t, `
states: [{name: x, range: [-1, 1], cells: 10, noise: 0}]
controls: [{name: u, values: [0, 3], delay: 1, fallback: 3}]
horizon: 10
risk: 1e-3
dynamics: {x: 0.5*x + u}
method: `+method), offline.Options{Effort: 0.001})
		if _, refused := errors.AsType[*offline.Refusal](err); !refused {
			t.Errorf("method %s: got %v, want a refusal", method, err)
		}
	}
}
