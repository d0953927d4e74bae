# A shuttle follows another, whose driver may brake or speed up at any time. The
# shield wins this game whatever that driver does. Speeds are whole metres a step.
name: convoy
states:
  - {name: own, range: [0, 8], step: 1}
  - {name: ahead, range: [0, 8], step: 1}
  - {name: gap, range: [2, 50], step: 1, high: stop}  # any longer gap counts as 50
controls:
  - {name: push, values: [-1, 0, 1], fallback: -1}
disturbances:
  - {name: their_push, range: [-2, 1], step: 1}       # the other has better brakes
initial: {own: 0, ahead: 0, gap: 5}
horizon: 1000
risk: 1e-6
define:
  own_next: clamp(own + push, 0, 8)
  ahead_next: clamp(ahead + their_push, 0, 8)
dynamics:
  own: own_next
  ahead: ahead_next
  gap: gap + ahead_next - own_next
