format: 1
description: The default recipe with differential evolution.
# Extend 'plain' instead to see the optimiser without the improvers.
extends: default

set:
  optimiser:
    name: de
    population: 30  # members, as random keys: the encoding follows the optimiser
    weight: 0.5     # F, the scale of the difference of two members
    crossover: 0.3  # CR, the chance that a key comes from the mutant
