format: 1
description: The default recipe, with a stage 3 that seeks stable starts under sampled durations.

extends: default

set:
  robustness.objective: stability
  robustness.improvers: [shift_starts]
  robustness.improver_share: 0.9
  robustness.end_buffer: true
