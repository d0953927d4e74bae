states: {name: x, range: [0, 1], cells: 30, noise: 0.01}
controls: {name: u, range: [-0.1, 0.1], cells: 10}
horizon: 30
risk: 1e-3
dynamics: {x: x + u + 0.2*(x - 0.4)}
