format: 1
description: The default recipe with simulated annealing.
# Extend 'plain' instead to see the optimiser without the improvers.
extends: default

set:
  optimiser:
    name: annealing
    population: 4  # independent chains; more of them judge faster, but each gets fewer steps
    hottest: 0.1   # first temperature, as a share of the mean rise in cost
    coldest: 0.01  # last temperature, reached as the budget ends
