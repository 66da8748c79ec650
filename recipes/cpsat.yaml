format: 1
description: Stage 1 alone, with CP-SAT. Needs the extra 'exact'.
extends: makespan

budget: {time_limit: 30}

set:
  optimiser:
    name: cpsat
    warm_up: 0.2  # share of the budget for finding the schedule that the solver starts from
    workers: 1    # threads; the solver is much stronger with eight
    rate: 50000   # evaluations charged for a second of the solver's deterministic time
