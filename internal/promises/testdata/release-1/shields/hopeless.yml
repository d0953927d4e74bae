# No shield exists.
states: [{name: x, range: [0, 1], cells: 10, noise: 0.01}]
controls: [{name: u, range: [0, 0.1], cells: 2}]
horizon: 100
risk: 1e-4
dynamics: {x: x + 0.5 + u}
