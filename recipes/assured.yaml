format: 1
description: First the greatest chance that no lag breaks, then the shortest expected makespan.

budget: {evaluations: 100000}

stages:
  # The second stage searches with these components too.
  - name: makespan
    share: 0.15
    optimiser:
      name: abc
      phases: [employed, {name: onlooker, by_rank: true}, scout, recruit]
    operators: [shift_activity, trade_modes, anneal_modes]
    skip_idle_moves: true
    decoder: serial
    justification: backward
    objective: makespan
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
    improver_share: 0.98
    optimiser_weight: 8
    cooperate: true

  - name: assured
    share: 0.85
