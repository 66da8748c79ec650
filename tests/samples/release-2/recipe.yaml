format: 1
plugins: [mine.py]
budget: {evaluations: 600}
constraints: [first_two_apart]
stages:
  - name: makespan
    optimiser: aco
    decoder: better_scheme
    operators: [swap_activities, first_mode]
    improvers: [squeeze]
    improver_share: 0.2
  - entropy
  - name: robustness
    objective: lateness
    improvers: []
