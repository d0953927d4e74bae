# One barrier LP and nothing else: the risk is so lax that no pair is pruned.
name: contraction
method: paper
states:
  - {name: x, range: [-1, 0.5], cells: 15, noise: 0.1}
  - {name: y, range: [-1, 0.5], cells: 15, noise: 0.1}
controls:
  - {name: unused, values: [0]}
initial: {x: [-0.05, 0.05], y: [-0.05, 0.05]}
horizon: 10
risk: 0.5
dynamics:
  x: 0.5*x
  y: 0.5*y
