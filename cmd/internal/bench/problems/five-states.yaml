# A vehicle that cannot stop, in a yard with a pillar. Its speed and its steering lag behind their
# commands, and a turn slows it down: five coupled states.
name: five-states
period: 0.8
states:
  - {name: x, range: [-6, 6], cells: 48, noise: 0.005}
  - {name: y, range: [-6, 6], cells: 48, noise: 0.005}
  - {name: heading, range: [-3.141592653589793, 3.141592653589793], cells: 36, periodic: true, noise: 0.005}
  - {name: speed, range: [0.5, 2], cells: 8, noise: 0.005}
  - {name: steer, range: [-0.7, 0.7], cells: 10, noise: 0.005}
controls:
  - {name: throttle, values: [0.9, 1.8]}
  - {name: wheel, values: [-0.6, -0.3, 0, 0.3, 0.6]}
avoid: ["x^2 + y^2 < 1"]
horizon: 100
risk: 1e-4
ode:
  x: speed*cos(heading)
  y: speed*sin(heading)
  heading: speed*tan(steer)
  speed: throttle - speed - 0.3*speed^2*steer^2
  steer: 2*(wheel - steer)
