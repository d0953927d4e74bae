name: brief
method: horizon
states: {name: x, range: [-1, 1], cells: 40, noise: 0.05}
controls: {name: u, values: [-0.1, 0, 0.1]}
horizon: 5
risk: 1e-2
dynamics: {x: 1.2*x + u}
