format: 1
description: The default recipe with estimation of distribution.
# Extend 'plain' instead to see the optimiser without the improvers.
extends: default

set:
  optimiser:
    name: eda
    population: 80      # candidates drawn from the model in each generation
    elite: 0.2          # share of them that the model learns from
    learning_rate: 0.1  # higher converges sooner, and more often too soon
    noise: 2.0          # activities in each candidate whose mode ignores the model
