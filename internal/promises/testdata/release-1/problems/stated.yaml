name: every key of a stated machine
method: region
states:
  - {name: x, range: [0, 1], cells: 10, noise: 0.01}
  - {name: tank level, range: [-1/4, 2], noise: {uniform: 0.1}}
  - {name: angle, range: [-pi, pi], periodic: true, noise: {gaussian: 0.1, bound: 0.3}}
  - {name: no, range: [0, 010], noise: {gaussian: 0.2}}
controls:
  - {name: u, range: [-1, 1], cells: 4, weight: 2, fallback: 0.5}
  - {name: heading, range: [0, 2*pi], periodic: true}
  - {name: mode, values: [0, 1, 3]}
avoid:
  - {x: [0.2, 0.3], angle: [0, 1]}
  - {tank level: [1.5, inf]}
initial: {x: 0.5, tank level: [0, 1]}
horizon: 100
risk: 1e-4
dynamics: &model
  x: sin(x) + cos(u) - tan(x/2) * tanh(u) + atan(mode)
  tank level: 'exp(-x) + log(2 + x) + sqrt(abs(`tank level`))'
  angle: min(angle, heading, 1) + max(x, u)^2 - x**3
  no: no
plant: *model
