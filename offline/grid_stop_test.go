package offline_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/shield"
)

func TestStandingStillPassesBesideAWall(t *testing.T) {
	for _, control := range []string{"values: [-1, 0, 1]", "range: [-1, 1], cells: 4", "range: [0, 1], cells: 4"} {
		checkAnswers(t, loadText(t, fmt.Sprintf(`
states: [{name: x, range: [0, 1], cells: 20, noise: 0}]
controls: [{name: v, %s}]
avoid: [{x: [0.8, 1]}]
horizon: 100
risk: 1e-4
dynamics: {x: x + 0.12*v}`, control)), []answer{
			{one(0.76), one(0), one(0), shield.Passed}, {one(0.76), one(1), one(0), shield.Projected}, {one(0.4), one(1), one(1), shield.Passed},
		})
	}
}

// With inertia the cart cannot stand still in a cell, so the control 0 is not worth
// a newer format.
func TestAMachineThatCannotStandStillKeepsTheFirstFormat(t *testing.T) {
	a := compileText(t, `
states: [{name: x, range: [-1, 1], cells: 40, noise: 0}, {name: v, range: [-1, 1], cells: 40, noise: 0}]
controls: [{name: u, range: [-1, 1], cells: 10}]
horizon: 100
risk: 1e-4
`+cartDynamics, offline.Options{}).Artifact
	if version := a.FormatVersion(); version != 1 {
		t.Errorf("the format's version is %d", version)
	}
}

const rover = `
states:
  - {name: x, range: [-1, 1], cells: 20, noise: 0}
  - {name: y, range: [-1, 1], cells: 20, noise: 0}
  - {name: th, range: [-pi, pi], cells: 24, periodic: true, noise: 0}
controls: [%s]
avoid: [{x: [0, 0.3], y: [-0.3, 0.3]}]
horizon: 100
risk: 1e-4
dynamics: {x: x + 0.2*v*cos(th), y: y + 0.2*v*sin(th), th: th + 0.2*w}`

// drive runs the rover until done says so, and reports whether it did.
func drive(s *shield.Shield, state []float64, propose func() []float64, done func(shield.Status) bool) bool {
	out := make([]float64, 2)
	for range 300 {
		if done(s.Filter(state, propose(), out)) {
			return true
		}
		state[0], state[1] = state[0]+0.2*out[0]*math.Cos(state[2]), state[1]+0.2*out[0]*math.Sin(state[2])
		state[2] += 0.2 * out[1]
	}
	return false
}

func TestARoverTurnsOnTheSpotGetsHomeAndComesBackIn(t *testing.T) {
	for _, controls := range []string{
		"{name: v, values: [0, 0.25, 0.5]}, {name: w, values: [-1, 0, 1]}",
		"{name: v, range: [0, 0.5], cells: 2}, {name: w, range: [-1, 1], cells: 5}",
	} {
		s, r := loadText(t, fmt.Sprintf(rover, controls)), rand.New(rand.NewPCG(1, 0))
		home, back := 0, 0
		for range 200 {
			// From this side of the obstacle, the way home is clear.
			state := []float64{-1 + 0.9*r.Float64(), 2*r.Float64() - 1, math.Pi * (2*r.Float64() - 1)}
			checkAnswers(t, s, []answer{{state, []float64{0, 1}, []float64{0, 1}, shield.Passed}})
			turnThenDrive := func() []float64 {
				if off := math.Remainder(math.Atan2(-state[1], -0.6-state[0])-state[2], 2*math.Pi); math.Abs(off) > 0.15 {
					return []float64{0, math.Copysign(1, off)}
				}
				return []float64{0.5, 0}
			}
			if drive(s, state, turnThenDrive, func(shield.Status) bool { return math.Hypot(state[0]+0.6, state[1]) < 0.1 }) {
				home++
			}
			state[r.IntN(2)] = -1.2
			if drive(s, state, func() []float64 { return []float64{0, 0} }, func(status shield.Status) bool { return status == shield.Passed }) {
				back++
			}
		}
		if home < 190 || back < 190 {
			t.Errorf("%s: of 200 starts, %d get home, and %d come back from outside", controls, home, back)
		}
	}
}
