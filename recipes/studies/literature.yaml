# All the optimisers on samples. Without `sample`, it takes the whole sets.
format: 2
description: The built-in optimisers by generated schedules

instances:
  - {path: ../../../shared/whole-sets/j30.zip, sample: 24}
  - {path: ../../../shared/whole-sets/j60.zip, sample: 24}
  - {path: ../../../shared/whole-sets/j120.zip, sample: 24}
  - {path: ../../../shared/whole-sets/mmlib50.zip, sample: 24}

recipe: literature
contenders: [ga, abc, annealing, cuckoo, de, eda, nsga2, aco, alns, random]
seeds: 1
budget: {schedules: [1000, 5000]}
published: [published.csv]
