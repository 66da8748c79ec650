format: 1
description: The paper's three stages with our search. Entropy sets the frame, and equation 9 fills it.
extends: default

budget: {evaluations: 60000}

set:
  makespan.share: 0.75
  entropy.share: 0
  entropy.confidence: null
  entropy.estimator: spread
  robustness.share: 0.25
  robustness.objective: robustness
  robustness.improvers: []
