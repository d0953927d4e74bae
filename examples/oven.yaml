# An oven as such machines really come. Its one sensor lags and reads in quarters
# of a degree, its heater acts 10 s late, and it was logged at its own 2 s.
# oven.csv is simulated. Nothing here tells the compiler of the lag or the delay.
name: oven
method: predictive
states:
  - {name: temperature, range: [-inf, 90]}
controls:
  - {name: power, range: [0, 100], fallback: 0}
horizon: 1800                 # steps: an hour
risk: 1e-3
data:
  files: [oven.csv]
  time: time_s
