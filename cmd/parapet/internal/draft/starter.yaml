# A tank that a pump fills and a leak drains. It compiles as it stands; change
# it step by step into your own system.
name: tank

# The ranges are the safe set. noise is the standard deviation of what is added
# in each step. Without cells, the compiler chooses the grid.
states:
  - {name: level, range: [0.2, 1], cells: 80, noise: 0.005}

# What the shield may command, and its fallback for when the state is unusable.
controls:
  - {name: pump, range: [0, 1], cells: 50, fallback: 0}

# avoid: [{level: [0.9, 1]}]  # boxes cut out of the safe set
initial: {level: [0.5, 0.6]}  # states that must end up certified
horizon: 100                  # steps that the guarantee covers
risk: 1e-4                    # accepted chance of leaving the safe set within them

# The next value of each state.
dynamics:
  level: level + 0.2*pump - 0.1*sqrt(level)

# To learn the system from logs, replace dynamics by this, or run
# `parapet init LOG`.
# data:
#   files: [runs/*.csv]       # no step spans two files
#   time: t                   # gaps and restarts split a run
#   stride: 1                 # rows per control step
