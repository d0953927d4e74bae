# The motion is lopsided, so that a mirrored map is a wrong one.
states:
  - {name: x, range: [-2, 2], cells: 20, noise: 0.01}
  - {name: y, range: [-1.5, 2], cells: 14, noise: 0.01}
  - {name: heading, range: [-pi, pi], cells: 12, periodic: true, noise: 0.02}
controls: {name: turn, range: [-3, 3], cells: 12}
horizon: 30
risk: 1e-3
dynamics:
  x: x + 0.5*cos(heading + turn)
  y: y + 0.5*sin(heading + 0.8*turn)
  heading: heading + turn
