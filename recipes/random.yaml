format: 1
description: The default recipe with random search, the control.
# Extend 'plain' instead to see the optimiser without the improvers.
extends: default

set:
  optimiser:
    name: random
    population: 100  # candidates drawn at a time
    guided: 1.0      # share of the draws by the mode and priority rules; 0 is pure chance
