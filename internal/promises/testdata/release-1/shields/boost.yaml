# A discrete control, and no noise.
states:
  - {name: charge, range: [1, 2], cells: 50, noise: 0}
controls:
  - {name: mode, values: [0, 0.5, 1], fallback: 0.5}
horizon: 1000
risk: 1e-6
data: {period: 5ms}
dynamics:
  charge: 0.9*charge + 0.3*mode
