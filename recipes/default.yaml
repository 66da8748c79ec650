format: 1
description: The shortest schedule, a time-frame that holds with a stated chance, then steady starts.

budget: {evaluations: 75000}

stages:
  - name: makespan
    share: 0.6
    optimiser:
      name: abc
      phases: [employed, {name: onlooker, by_rank: true}, scout, recruit]
    operators: [shift_activity, trade_modes, anneal_modes]
    skip_idle_moves: true
    decoder: serial
    justification: backward
    objective: makespan
    tie_break: weighted_project_delay
    mode_rules: [lpc]
    mode_noise: 1
    rule_noise: 0.7
    repair: priced
    repair_moves: true
    preprocessors: [impossible_modes, dominated_modes, loose_budgets, ordered_pairs]
    improvers:
      - clause_learning
      - {name: list_annealing, plain_weight: 0.05}
      - cycle_blocks
      - ease_lags
      - linear_bounds
      - shift_projects
    improver_share: 0.98
    optimiser_weight: 8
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
