# A load that swings under a crane's trolley, as its differential equation. The
# shield keeps the swing small at every instant, and not only at the loop's steps.
name: crane
period: 200ms
define:
  g: 9.81
  rope: 4        # metres
  damping: 0.05
states:
  - {name: swing, range: [-0.3, 0.3], cells: 50, noise: 0.0005}
  - {name: rate, range: [-0.5, 0.5], cells: 50, noise: 0.002}
controls:
  - {name: push, range: [-2, 2], cells: 10}  # the trolley's acceleration
initial: {swing: [-0.05, 0.05], rate: [-0.05, 0.05]}
horizon: 300
risk: 1e-4
ode:
  swing: rate
  rate: -(g*sin(swing) + push*cos(swing))/rope - damping*rate
