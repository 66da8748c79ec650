format: 1
description: Stage 1 of the default recipe alone.

budget: {evaluations: 20000}

stages:
  - name: makespan
    share: 0.7
    optimiser: abc
    decoder: serial
    objective: makespan
    repair: bare
    preprocessors: [impossible_modes, loose_budgets, dominated_modes]

