format: 1
description: Three stages at our best.

budget: {evaluations: 20000}

stages:
  - name: makespan
    share: 0.7
    optimiser: abc
    decoder: serial
    objective: makespan
    repair: bare
    preprocessors: [impossible_modes, loose_budgets, dominated_modes]

  - name: entropy
    rounding: project

  - name: robustness
    share: 0.3
    optimiser: abc
    decoder: serial
    objective: robustness
    end_buffer: true
