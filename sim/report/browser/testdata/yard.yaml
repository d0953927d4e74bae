# No two axes have as many cells, so that a transposed map is a wrong one.
states:
  - {name: x, range: [0, 1], cells: 20, noise: 0.005}
  - {name: y, range: [-1, 1], cells: 16, noise: 0.005}
controls:
  - {name: u, range: [-0.2, 0.2], cells: 8}
  - {name: v, values: [-0.3, 0, 0.25]}
avoid: {x: [0.6, 0.8], y: [0.25, 0.5]}
horizon: 30
risk: 1e-3
dynamics: {x: x + u + 0.05, y: y + v}
