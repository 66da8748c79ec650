format: 1
description: The default recipe with a genetic algorithm.
# Extend 'plain' instead to see the optimiser without the improvers.
extends: default

set:
  optimiser:
    name: ga
    population: null   # members at the start; null lets the budget decide
    final_share: 0.2   # share of them that is left at the end
    spread: null       # how unlike each other members must be at first, as a share of their diversity
    crossover: peak    # or two_point
    moves: 0.5         # moves by the recipe's operators in a child
