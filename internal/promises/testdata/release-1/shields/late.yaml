# Everything is estimated, from a generated log in which part of each control acts a step late.
states:
  - {name: x, range: [-1, 1], cells: 40}
controls:
  - {name: u, range: [-1, 1], cells: 10}
horizon: 20
risk: 1e-3
data: {files: [late.csv], time: t}
