states: {name: x, range: [0, 1]}
controls: {name: u, range: [0, 1]}
horizon: 10
risk: 0.01
confidence: 0.9
data:
  files: [runs/*.csv]
  control_files: [controls/*.csv]
  columns: {x: level, u: 3}
  time: t
  time_unit: ms
  period: 2m30s
  decimal: ','
learn:
  kernel: linear+se
  states:
    x: {amplitude: 0.2, linear: 1, lengthscales: {x: 2, u: 0.5}, norm_bound: 3}
