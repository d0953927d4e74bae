# Gymnasium's CartPole-v1: its constants, its Euler step, its two forces, and the
# limits on x and tilt at which an episode fails. The limits on the rates are ours.
name: cartpole
method: predictive
period: 0.02

# The observations are float32, which rounds each state by less than its sensor.
states:
  - {name: x, range: [-2.4, 2.4], noise: 0, sensor: 2e-7}
  - {name: speed, range: [-2, 2], noise: 0, sensor: 2e-7}
  - {name: tilt, range: [-0.2094, 0.2094], noise: 0, sensor: 2e-7}
  - {name: spin, range: [-2, 2], noise: 0, sensor: 2e-7}
controls:
  - {name: force, values: [-10, 10]}  # the actions 0 and 1
initial: {x: [-0.05, 0.05], speed: [-0.05, 0.05], tilt: [-0.05, 0.05], spin: [-0.05, 0.05]}
horizon: 500
risk: 1e-6

define:
  gravity: 9.8
  pole: 0.1    # its mass
  total: 1.1   # the mass of the cart and the pole
  arm: 0.5     # half the pole's length
  thrust: (force + pole*arm*spin^2*sin(tilt))/total
  turning: (gravity*sin(tilt) - thrust*cos(tilt))/(arm*(4/3 - pole*cos(tilt)^2/total))
dynamics:
  x: x + 0.02*speed
  speed: speed + 0.02*(thrust - pole*arm*turning*cos(tilt)/total)
  tilt: tilt + 0.02*spin
  spin: spin + 0.02*turning
