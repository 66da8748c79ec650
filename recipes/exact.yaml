format: 1
description: The default recipe with CP-SAT in stage 1, which proves bounds. Needs the extra 'exact'.
extends: default

budget: {time_limit: 30}

set:
  # CP-SAT cannot express the robustness measure, so stage 3 keeps its own optimiser.
  makespan.optimiser: cpsat
