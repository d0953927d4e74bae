name: held
period: 10ms
hold: auto
states:
  - {name: position, range: [-1, 1], cells: 24, noise: 0.0002}
  - {name: speed, range: [-1, 1], cells: 24, noise: 0.0005}
controls: {name: push, range: [-2, 2], cells: 4}
horizon: 500
risk: 1e-3
ode: {position: speed, speed: push}
