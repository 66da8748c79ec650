format: 1
description: The default recipe with adaptive large neighbourhood search.
# Extend 'plain' instead to see the optimiser without the improvers.
extends: default

set:
  optimiser: alns
