# It states no format, so that a study begun in format 1 resumes with the same sample.
description: Makespan, with the improvers

instances:
  - {path: ../../../shared/benchmarks/mm30, sample: 5}
  - {path: ../../../shared/benchmarks/mm50, sample: 5}
  - {path: ../../../shared/benchmarks/mm100, sample: 5}
  - {path: ../../../shared/benchmarks/mm_j30, sample: 5}

contenders: [abc, cuckoo, eda, de, ga, annealing, aco, alns, random]
seeds: 5
recipe: makespan
budget: {evaluations: 50000}
