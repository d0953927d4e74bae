method: predictive
states: {name: x, range: [-inf, 1]}
controls: {name: u, range: [0, 1]}
horizon: 10
risk: 0.01
data:
  files: [runs.mat]
  time: t
  time_format: DD/MM/YYYY
  run: trial
  stride: 2
