# Known dynamics, with Gaussian noise and a box to avoid.
states:
  - {name: position, range: [-1, 1], cells: 30, noise: 0.005}
  - {name: speed, range: [-1, 1], cells: 30, noise: 0.01}
controls:
  - {name: push, range: [-1, 1], cells: 8}
avoid: [{position: [0.7, 1], speed: [-1, -0.5]}]
initial: {position: [-0.1, 0.1], speed: 0}
horizon: 50
risk: 1e-4
dynamics:
  position: position + 0.3*speed + 0.045*push
  speed: speed + 0.4*push
