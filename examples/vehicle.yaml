# A vehicle that cannot stop, in a walled yard with a pillar. It steers by its turn rate.
name: vehicle
states:
  - {name: x, range: [-2, 2], cells: 40, noise: 0.01}
  - {name: y, range: [-2, 2], cells: 40, noise: 0.01}
  - {name: heading, range: [-3.141592653589793, 3.141592653589793], cells: 36, periodic: true, noise: 0.02}
controls:
  - {name: turn, range: [-2, 2], cells: 12}
avoid:
  - {x: [0.4, 1], y: [-0.3, 0.3]}
initial: {x: [-1, -0.8], y: [-0.1, 0.1]}
horizon: 100
risk: 1e-4
dynamics:
  x: x + 0.3*cos(heading + 0.25*turn)
  y: y + 0.3*sin(heading + 0.25*turn)
  heading: heading + 0.5*turn
