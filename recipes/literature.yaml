format: 1
description: One stage with only what published methods share, to compare optimisers beside them.

budget: {schedules: 5000}

stages:
  - name: makespan
    optimiser: ga
    operators: [shift_activity, trade_modes]
    skip_idle_moves: true
    decoder: serial
    justification: backward
    objective: makespan
    mode_rules: [lpc]
    mode_noise: 1
    priority_rules: [lft]
    rule_noise: 1
    repair: priced
    repair_moves: true
    preprocessors: [impossible_modes, dominated_modes, loose_budgets]
