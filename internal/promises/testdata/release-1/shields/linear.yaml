# The paper's method, with known dynamics.
method: paper
states:
  - {name: x, range: [0, 1], cells: 10, noise: 0.01}
controls:
  - {name: u, range: [0, 0.6], cells: 6}
initial: {x: [0.4, 0.5]}
horizon: 100
risk: 1e-4
dynamics: {x: 0.5*x + u}
