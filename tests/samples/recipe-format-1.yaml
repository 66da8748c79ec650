format: 1
description: The paper's method with the paper's parameters.

# The 20 cycles end each search. The budget is only a ceiling, for other optimisers.
budget: {evaluations: 1000000}

stages:
  - name: makespan
    share: 0.98
    optimiser: &colony
      name: abc
      population: 30
      limit: 5
      cycles: 20
      phases: [employed, onlooker, scout]
    encoding: activity_list
    operators: &figure5 [swap_activities, swap_modes, insert_activity, insert_mode]
    decoder: serial
    objective: makespan
    mode_rules: [sfm, lrp, lpsrd, ltru, lrs]
    priority_rules: [actim, gcumrd, mts, mis, rot, wrup, eft, lft, slk, lnrj, rsm]
    repair: best_modes

  - name: entropy
    interval: 1
    rounding: activity
    estimator: {name: spread, below: 0.1, above: 0.2}

  - name: robustness
    share: 0.02
    optimiser: *colony
    encoding: activity_list
    operators: *figure5
    decoder: serial
    objective: {name: robustness, frac: 0.25, slack: total}
