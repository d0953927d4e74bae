name: blurred
states: {name: level, range: [0, 1], cells: 40, noise: 0.004, sensor: 0.03}
controls: {name: flow, range: [-1, 1], cells: 8}
horizon: 100
risk: 1e-4
dynamics: {level: level + 0.2*flow}
