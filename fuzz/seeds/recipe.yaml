format: 1
description: Every key
budget: {evaluations: 500, time_limit: 1.5}
stages:
  - &first
    name: makespan
    share: 3
    optimiser: {name: abc, population: 5, phases: [employed, {name: scout, guided: 0.5}]}
    encoding: activity_list
    operators: [swap_modes]
    repair: bare
  - entropy
  - {name: robustness, objective: {name: robustness, slack: free}, end_buffer: yes}
set:
  estimator.above: 0.3
  stages.0.optimiser.phases.scout.guided: 1
