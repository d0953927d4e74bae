# Learned from a sampled log, with a periodic control.
states:
  - {name: x, range: [0, 1], cells: 14, noise: 0.005}
  - {name: y, range: [0, 1], cells: 14, noise: 0.005}
controls:
  - {name: heading, range: [-pi, pi], cells: 16, periodic: true}
horizon: 20
risk: 1e-3
data: {files: [rover.csv]}
plant:
  x: x + 0.25*cos(heading)
  y: y + 0.25*sin(heading)
