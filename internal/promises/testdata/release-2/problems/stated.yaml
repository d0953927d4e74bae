name: the further keys of a stated machine
method: region
period: 50ms
hold: 20
between_steps: false
define: {g: 9.81, fall: g*sin(x)}
states:
  - {name: x, range: [0, 1], cells: 10, noise: 0.01, low: stop, high: exit}
  - {name: y, range: [0, g], noise: 0, sensor: 0.1}
  - {name: mode, values: [0, 2]}
  - {name: count, range: [0, 3], step: 1}
controls:
  - {name: u, range: [-1, 1], delay: 2, max_step: 0.5}
  - {name: gear, range: [0, 1], step: 0.5}
disturbances:
  - {name: wind, range: [-1, 1]}
  - {name: side, values: [-1, 1]}
avoid:
  - {x: [0.2, 0.3], mode: 2}
  - {polygon: [[0, 1], [1, 1], [0.5, 2]], axes: [x, y]}
  - x > 0.9 and not (y < 8 or y >= 9)
goal: {y: [4, 5]}
horizon: 100
risk: 1e-4
ode:
  x: where(x < 0.5, u, -fall) + clamp(wind, -0.5, 0.5)
  y: hypot(x, y) + mod(gear, 0.3) + side
  mode: 0
  count: 0
plant:
  ode: {x: u, y: wind, mode: 0, count: 0}
