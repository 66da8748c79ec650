extends: paper
set:
  <<: {optimiser: cuckoo}
  robustness.decoder: parallel
  budget.time_limit: 2
  makespan.bounds.0: critical_path
