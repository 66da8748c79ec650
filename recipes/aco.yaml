format: 1
description: The default recipe with an ant colony.
# Extend 'plain' instead to see the optimiser without the improvers.
extends: default

set:
  optimiser: aco
