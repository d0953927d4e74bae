# The corner of field.yaml where the first log is taken.
name: corner
states:
  - {name: x, range: [-0.7, -0.3], noise: 0.002}
  - {name: y, range: [-0.7, -0.3], noise: 0.002}
controls:
  - {name: east, range: [-1, 1]}
  - {name: north, range: [-1, 1]}
horizon: 50
risk: 1e-4
plant:
  x: x + 0.15*east + 0.25*exp(-((x - 0.8)^2 + (y - 0.4)^2)/0.5 - (east^2 + north^2)/20000)
  y: y + 0.15*north - 0.12*exp(-((x + 0.3)^2 + (y - 0.3)^2)/0.5 - (east^2 + north^2)/20000)
