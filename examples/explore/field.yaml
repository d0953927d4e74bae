# A rover in a field whose winds are unknown. run.sh explores it.
name: field
states:
  - {name: x, range: [-1, 1], cells: 40, noise: 0.002}
  - {name: y, range: [-1, 1], cells: 40, noise: 0.002}
controls:
  - {name: east, range: [-1, 1], cells: 8}
  - {name: north, range: [-1, 1], cells: 8}
initial: {x: [-0.55, -0.45], y: [-0.55, -0.45]}
horizon: 50
risk: 1e-4
dynamics:                     # in still air; the wind is learned
  x: x + 0.15*east
  y: y + 0.15*north
data:
  files: [log-*.csv]
learn:                        # fixed before any log is seen
  kernel: se
  states:
    x: {amplitude: 0.1, norm_bound: 4, lengthscales: {x: 0.5, y: 0.5, east: 100, north: 100}}
    y: {amplitude: 0.1, norm_bound: 4, lengthscales: {x: 0.5, y: 0.5, east: 100, north: 100}}
# Each gust is a multiple of the kernel, so the winds' norms are known: 2.5 in x
# and 1.2 in y. The gust in x is too strong to drive against, and blows out of the field.
plant:
  x: x + 0.15*east + 0.25*exp(-((x - 0.8)^2 + (y - 0.4)^2)/0.5 - (east^2 + north^2)/20000)
  y: y + 0.15*north - 0.12*exp(-((x + 0.3)^2 + (y - 0.3)^2)/0.5 - (east^2 + north^2)/20000)
