# Everything is estimated, from a generated log whose noise has memory. The shield is in doubt.
states:
  - {name: x, range: [-1, 1], cells: 40}
controls:
  - {name: u, range: [-1, 1], cells: 10}
horizon: 20
risk: 1e-3
data: {files: [coloured.csv], time: t}
