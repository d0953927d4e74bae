# A robot that can move sideways, on the map of a small flat. It must keep off the
# walls, a rug and the cat's bowl, also within a step. Its run ends on the dock.
name: robot
period: 0.5
between_steps: true
states:
  - {name: x, range: [-1, 3], cells: 80, noise: 0.003}
  - {name: y, range: [-1, 2], cells: 60, noise: 0.003}
controls:
  - {name: vx, range: [-0.4, 0.4], step: 0.2}
  - {name: vy, range: [-0.4, 0.4], step: 0.2}
avoid:
  - {map: flat.yaml}
  - {polygon: [[1.6, 0.2], [2.2, -0.1], [2.4, 0.3], [1.8, 0.6]]}  # the rug
  - hypot(x + 0.3, y - 1.3) < 0.15                                # the bowl
goal:
  - {x: [2.5, 2.8], y: [-0.8, -0.5]}                              # the dock
initial: {x: [-0.6, -0.4], y: [-0.6, -0.4]}
horizon: 600
risk: 1e-4
dynamics:
  x: x + 0.5*vx
  y: y + 0.5*vy
