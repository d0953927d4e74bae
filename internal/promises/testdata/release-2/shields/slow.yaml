name: slow
states: {name: level, range: [0, 1], cells: 40, noise: 0.004, low: exit}
controls: {name: flow, range: [-1, 1], cells: 8, delay: 1, max_step: 0.5}
horizon: 100
risk: 1e-4
dynamics: {level: level + 0.1*flow}
