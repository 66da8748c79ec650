format: 1
description: The default recipe with the artificial bee colony.
# Extend 'plain' instead to see the optimiser without the improvers.
extends: default

set:
  optimiser:
    name: abc
    population: null  # food sources; null lets the budget decide, and the paper has 30
    limit: 200        # failed trials before a source is abandoned; the paper has 5
    phases: [employed, onlooker, scout, recruit]  # one cycle; add, drop or replace any
