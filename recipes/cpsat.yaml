format: 1
description: Stage 1 alone, with CP-SAT. Needs the extra 'exact'.
extends: makespan

budget: {time_limit: 30}

set:
  optimiser:
    name: cpsat
    warm_up: 0.2      # largest share of the budget for finding the schedule to start from
    workers: 1        # the solver's threads
    linearisation: 0  # 1 and 2 add linear programming: slower, but some bounds are tighter
    rate: 50000       # evaluations charged for a second of the solver's deterministic time
