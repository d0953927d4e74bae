name: planned
method: predictive
period: 0.05
states:
  - {name: position, range: [-1, 1], noise: 0.0005}
  - {name: speed, range: [-1, 1], noise: 0.001}
controls: {name: push, range: [-2, 2], max_step: 1}
horizon: 200
risk: 1e-4
ode: {position: speed, speed: push}
