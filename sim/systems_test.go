package sim

// Systems for the tests of the policies.
const (
	linear = `
name: linear
states:
  - {name: x, range: [0, 1], cells: 25, noise: 0.01}
  - {name: y, range: [0, 1], cells: 25, noise: 0.01}
controls: [{name: u, range: [0, 0.5], cells: 25}]
initial: {x: [0.4, 0.5], y: [0.4, 0.5]}
horizon: 100
risk: 1e-4
dynamics: {x: 0.5*x + u, y: 0.5*y + u}
`
	dubins = `
name: dubins
states:
  - {name: x, range: [0, 1], cells: 25, noise: 0.01}
  - {name: y, range: [0, 1], cells: 25, noise: 0.01}
controls: [{name: heading, range: [-3.141592653589793, 3.141592653589793], cells: 40, periodic: true}]
initial: {x: [0.4, 0.5], y: [0.4, 0.5]}
horizon: 100
risk: 1e-4
dynamics: {x: x + 0.2*cos(heading), y: y + 0.2*sin(heading)}
`
	cart = `
name: cart
states:
  - {name: position, range: [-1, 1], cells: 50, noise: 0.005}
  - {name: speed, range: [-1, 1], cells: 50, noise: 0.01}
controls: [{name: push, range: [-1, 1], cells: 10}]
initial: {position: [-0.1, 0.1], speed: [-0.1, 0.1]}
horizon: 100
risk: 1e-4
dynamics: {position: position + 0.2*speed + 0.02*push, speed: speed + 0.2*push}
`
	pendulum = `
name: pendulum
states:
  - {name: angle, range: [-0.5, 0.5], cells: 50, noise: 0.004}
  - {name: rate, range: [-1.5, 1.5], cells: 50, noise: 0.02}
controls: [{name: torque, range: [-6, 6], cells: 12}]
initial: {angle: [-0.05, 0.05], rate: [-0.1, 0.1]}
horizon: 100
risk: 1e-4
dynamics:
  angle: angle + 0.1*rate + 0.01*(9.81*sin(angle) + torque)
  rate: rate + 0.1*(9.81*sin(angle) + torque)
`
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
