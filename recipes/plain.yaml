format: 1
description: Three stages with no improver and a bare mode repair, to compare optimisers themselves.

budget: {evaluations: 20000}

stages:
  - name: makespan
    share: 0.7
    optimiser: abc
    decoder: serial
    objective: makespan
    repair: bare

  - name: entropy
    rounding: project

  - name: robustness
    share: 0.3
    optimiser: abc
    decoder: serial
    objective: robustness
    end_buffer: true
