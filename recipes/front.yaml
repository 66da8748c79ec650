format: 1
description: The front of several objectives, with NSGA-II. Name them with --objective.

budget: {evaluations: 100000}

stages:
  - name: makespan
    share: 1
    optimiser: nsga2
    decoder: serial
    objective: makespan
    other_objectives: [cost]
    repair: {name: bare, steps: 5}
    preprocessors: [impossible_modes]
    ends_share: 0.2
    # All but the last only help to find a first schedule and the shortest one.
    improvers:
      - list_annealing
      - clause_learning
      - cycle_blocks
      - ease_lags
      - retime
    improver_share: 0.9
