format: 1
description: The default recipe with a genetic algorithm.
# Extend 'plain' instead to see the optimiser without the improvers.
extends: default

set:
  optimiser:
    name: ga
    population: 40       # members, and children in each generation
    mode_mutations: 3.0  # activities in a child that draw a new mode
    list_mutations: 8.0  # activities in a child that try to swap with the next
