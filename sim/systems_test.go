package sim

import (
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

func loadExample(t testing.TB, name string) *problem.Problem {
	t.Helper()
	return must(problem.Load("../examples/" + name + ".yaml"))(t)
}

// Systems that are hard for an adversary.
const (
	// The control reaches the only range within reach after two steps, and no
	// steady push gets there: it has to be rocked.
	swing = `
name: swing
states:
  - {name: x, range: [-1, 1], noise: 0.001}
  - {name: v, range: [-50, 50], noise: 0.001}
controls: [{name: u, values: [-1, 1]}]
initial: {x: [0, 0], v: [0, 0]}
horizon: 100
risk: 1e-4
dynamics: {x: x + 0.5*v, v: 0.73*v - 0.5*x + 0.06*u}
`
	// The ends of the ranges wrap, so the one hazard is a small obstacle.
	torus = `
name: torus
states:
  - {name: x, range: [0, 4], periodic: true, noise: 0.005}
  - {name: y, range: [0, 4], periodic: true, noise: 0.005}
  - {name: heading, range: [-3.141592653589793, 3.141592653589793], periodic: true, noise: 0.01}
controls: [{name: turn, range: [-0.3, 0.3]}]
avoid: [{x: [1.9, 2.1], y: [1.9, 2.1]}]
horizon: 100
risk: 1e-4
dynamics: {x: x + 0.1*cos(heading), y: y + 0.1*sin(heading), heading: heading + turn}
`
)
