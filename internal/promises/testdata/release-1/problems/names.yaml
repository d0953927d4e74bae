# Axes may have the names of words that later releases give a meaning to.
states:
  - {name: floor, range: [0, 1], noise: 0}
  - {name: sign, range: [0, 1], noise: 0}
  - {name: goal, range: [0, 1], noise: 0}
  - {name: polygon, range: [0, 1], noise: 0}
  - {name: map, range: [0, 1], noise: 0}
controls:
  - {name: mod, range: [0, 1]}
  - {name: where, range: [0, 1]}
avoid:
  - {polygon: [0, 0.1]}
  - {map: [0, 0.1]}
horizon: 1
risk: 0.1
dynamics: {floor: floor + mod, sign: sign*where, goal: goal, polygon: polygon, map: map}
