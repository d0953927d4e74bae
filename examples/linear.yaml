# A stable linear system, learned from a log.
# `sh learn.sh linear` compiles it, after making the log by:
#   parapet sample linear.yaml -n 2000 --seed 1 -o linear.csv
name: linear
states:
  - {name: x, range: [0, 1], cells: 50, noise: 0.01}
  - {name: y, range: [0, 1], cells: 50, noise: 0.01}
controls:
  - {name: u, range: [0, 0.5], cells: 50}
initial: {x: [0.4, 0.5], y: [0.4, 0.5]}
horizon: 100
risk: 1e-4
data:
  files: [linear.csv]
plant:
  x: 0.5*x + u
  y: 0.5*y + u
