format: 1
description: The default recipe with cuckoo search.
# Extend 'plain' instead to see the optimiser without the improvers.
extends: default

set:
  optimiser:
    name: cuckoo
    population: 15  # nests
    abandon: 0.5    # share of the nests that each generation builds anew
    step: 2.0       # operator moves for a Lévy step of length 1
    exponent: 1.5   # lower gives more long flights
    longest: 8      # most moves in one flight
