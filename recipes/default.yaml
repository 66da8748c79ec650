format: 1
description: Three stages at our best.

budget: {evaluations: 60000}

stages:
  - name: makespan
    share: 0.75
    optimiser: abc
    decoder: serial
    objective: makespan
    repair: {name: bare, steps: 5}
    preprocessors: [impossible_modes, dominated_modes, loose_budgets, ordered_pairs]
    improvers: [mode_search, order_search, squeeze, clause_learning, cycle_blocks, mend_lags]
    improver_share: 0.995

  - name: entropy
    rounding: project

  - name: robustness
    share: 0.25
    optimiser: abc
    decoder: serial
    objective: robustness
    end_buffer: true
    improvers: [robustness_search]
    improver_share: 0.99
