name: robot
period: 0.5
between_steps: true
states:
  - {name: x, range: [-1, 3], cells: 40, noise: 0.003}
  - {name: y, range: [-1, 2], cells: 30, noise: 0.003}
controls:
  - {name: vx, range: [-0.4, 0.4], step: 0.4}
  - {name: vy, range: [-0.4, 0.4], step: 0.4}
avoid:
  - {map: flat.yml}
  - {polygon: [[1.6, 0.2], [2.2, -0.1], [2.4, 0.3], [1.8, 0.6]]}
  - hypot(x + 0.3, y - 1.3) < 0.15
goal: {x: [2.5, 2.8], y: [-0.8, -0.5]}
horizon: 100
risk: 1e-4
dynamics: {x: x + 0.5*vx, y: y + 0.5*vy}
