# A pole balanced on a cart: four coupled states, learned from a log. The cart weighs 1 kg and the
# pole's tip 0.1 kg, 0.5 m up; a step is 0.2 s at constant acceleration.
# `sh learn.sh cartpole` compiles it, after making the log by:
#   parapet sample cartpole.yaml -n 10000 --seed 1 -o cartpole.csv
name: cartpole
states:
  - {name: position, range: [-5, 5], cells: 28, noise: 0.001}
  - {name: speed, range: [-4, 4], cells: 28, noise: 0.002}
  - {name: tilt, range: [-0.5, 0.5], cells: 36, noise: 0.0005}
  - {name: spin, range: [-3, 3], cells: 36, noise: 0.002}
controls:
  - {name: force, values: [-10, -7, -4.5, -3, -1.5, 0, 1.5, 3, 4.5, 7, 10]}
initial: {position: [-0.3, 0.3], speed: [-0.2, 0.2], tilt: [-0.05, 0.05], spin: [-0.1, 0.1]}
horizon: 100
risk: 1e-4
data:
  files: [cartpole.csv]
plant:
  position: >-
    position + 0.2*speed
    + 0.02*(force + 0.1*sin(tilt)*(0.5*spin^2 - 9.81*cos(tilt)))/(1 + 0.1*sin(tilt)^2)
  speed: >-
    speed
    + 0.2*(force + 0.1*sin(tilt)*(0.5*spin^2 - 9.81*cos(tilt)))/(1 + 0.1*sin(tilt)^2)
  tilt: >-
    tilt + 0.2*spin
    + 0.04*(10.791*sin(tilt) - cos(tilt)*(force + 0.05*sin(tilt)*spin^2))/(1 + 0.1*sin(tilt)^2)
  spin: >-
    spin
    + 0.4*(10.791*sin(tilt) - cos(tilt)*(force + 0.05*sin(tilt)*spin^2))/(1 + 0.1*sin(tilt)^2)
