format: 1
description: The shortest schedule, a time-frame that holds with a stated chance, then steady starts.

budget: {evaluations: 75000}

stages:
  - name: makespan
    share: 0.6
    optimiser: abc
    decoder: serial
    objective: makespan
    repair: {name: bare, steps: 5}
    preprocessors: [impossible_modes, dominated_modes, loose_budgets, ordered_pairs]
    improvers:
      - mode_search
      - order_search
      - squeeze
      - clause_learning
      - cycle_blocks
      - mend_lags
      - elite_search
      - ease_lags
      - linear_bounds
    improver_share: 0.995
    cooperate: true

  - name: entropy
    share: 0.32
    confidence: 0.9
    rounding: project

  - name: robustness
    share: 0.08
    optimiser: abc
    decoder: serial
    objective: steadiness
    end_buffer: true
    improvers: [shift_starts]
    improver_share: 0.9
