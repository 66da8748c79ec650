format: 1
description: Every key
recipe: plain
set: {repair: bare}
contenders:
  - abc
  - {recipe: plain, name: other, optimiser: ga}
  - {optimiser: abc, grid: {population: [5, 9]}}
  - {name: grid, against: abc, grid: {optimiser: [ga, de], operators: {one: [change_mode]}}}
  - {name: parts, ablate: [phases, robustness.operators]}
seeds: [1, 2]
budget: {evaluations: 50}
shared: {stages: 2, recipe: plain, budget: {time_limit: 1}}
alpha: 0.05
target: 5
timeout: 9
instances:
  - {set: tiny, generate: {activities: 2, modes: 2, tightness: 0.5, count: 1}}
