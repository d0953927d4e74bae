name: oven
method: predictive
states:
  - {name: temperature, range: [-inf, 90]}
controls:
  - {name: power, range: [0, 100], fallback: 0}
horizon: 1800
risk: 1e-3
data:
  files: [oven.csv]
  time: time_s
