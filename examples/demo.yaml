# A rover in a yard with a pond, pushed east by the wind. The shield is learned
# from demo.csv, which this command made:
#   parapet sample demo.yaml -n 600 --seed 1 -o demo.csv
name: rover
states:                       # the ranges are the safe set
  - {name: x, range: [0, 1], cells: 50, noise: 0.005}
  - {name: y, range: [0, 1], cells: 50, noise: 0.005}
controls:
  - {name: heading, range: [-3.141592653589793, 3.141592653589793], cells: 48, periodic: true}
avoid:
  - {x: [0.56, 0.76], y: [0.2, 0.5]}
between_steps: true           # no step may cut a corner of the pond
initial: {x: [0.2, 0.3], y: [0.6, 0.7]}
horizon: 100                  # steps
risk: 1e-4                    # of leaving the safe set in that time
data:
  files: [demo.csv]
plant:                        # the true system; compile never reads it
  x: x + 0.1*cos(heading) + 0.02*y
  y: y + 0.1*sin(heading)
