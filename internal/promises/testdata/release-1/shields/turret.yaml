# A periodic state, two controls, and both kinds of bounded noise.
states:
  - {name: bearing, range: [-pi, pi], cells: 24, periodic: true, noise: {uniform: 0.05}}
  - {name: reach, range: [0, 1], cells: 12, noise: {gaussian: 0.01, bound: 0.03}}
controls:
  - {name: turn, range: [-1, 1], cells: 5, weight: 2}
  - {name: extend, values: [-1, 0, 1]}
avoid: [{bearing: [2.5, 3.5], reach: [0.5, 1]}]
horizon: 20
risk: 1e-3
dynamics:
  bearing: bearing + 0.6*turn
  reach: reach + 0.25*extend
