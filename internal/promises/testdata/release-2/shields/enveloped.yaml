name: enveloped
states: {name: x, range: [-1, 1], cells: 30}
controls: {name: u, range: [-1, 1], cells: 6}
horizon: 10
risk: 0.1
learn: {noise: envelope}
data: {files: [enveloped.csv], independent: true}
plant: {x: 0.8*x + 0.4*u}
