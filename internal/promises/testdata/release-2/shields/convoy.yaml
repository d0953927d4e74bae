name: convoy
states:
  - {name: own, range: [0, 3], step: 1}
  - {name: ahead, range: [0, 3], step: 1}
  - {name: gap, range: [2, 12], step: 1, high: stop}
controls: {name: push, values: [-1, 0, 1], fallback: -1}
disturbances: {name: their_push, range: [-2, 1], step: 1}
horizon: 1000
risk: 1e-6
define:
  own_next: clamp(own + push, 0, 3)
  ahead_next: clamp(ahead + their_push, 0, 3)
dynamics:
  own: own_next
  ahead: ahead_next
  gap: gap + ahead_next - own_next
