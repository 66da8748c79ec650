"""A stage 3 objective that executes each schedule with sampled durations."""

from __future__ import annotations

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hiveplan import Problem, parameter, uses
from hiveplan.kernels import Floats, Floats2D, Ints2D
from hiveplan.protocols import Distribution, Estimator

if TYPE_CHECKING:
    from hiveplan.simulation import Simulator

# Sets these draws apart from those of `hiveplan simulate` with any seed.
_OWN_STREAM = (0x5AB1E,)


@dataclass
class Stability:
    """The mean shift of starts under sampled durations, plus penalties, in periods.

    Every schedule meets the same scenarios. With `end_buffer`, lateness counts from the deadline.
    """

    scenarios: int = parameter(128, "Scenarios for each schedule.", minimum=1, maximum=10_000)
    lateness: float = parameter(
        0.3, "The cost of each period that the project finishes late.", minimum=0, maximum=1e3
    )
    broken_lag: float = parameter(
        0.3, "The cost of each broken maximum lag, in the plan's units.", minimum=0, maximum=1e3
    )
    distribution: Distribution = uses("distribution", "pert", "What durations are drawn from.")
    estimator: Estimator = uses("estimator", "spread", "Supplies estimates that the file lacks.")
    seed: int = parameter(0, "Seed of the scenarios.", minimum=0)

    def __post_init__(self) -> None:
        # Now, so that its kernels are compiled before the search, and only if this is used.
        importlib.import_module("hiveplan.simulation")

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Floats:
        simulator, shares = problem.derived(self._scenarios)
        per_break = self.broken_lag * problem.project.periods_per_unit
        costs = np.empty(len(modes))
        for row in range(len(modes)):
            runs = simulator.prepare(modes[row], starts[row]).run(shares)
            late = np.maximum(runs.finishes - starts[row, -1], 0)
            costs[row] = (runs.shifts + self.lateness * late + per_break * runs.broken).sum()
        return costs / self.scenarios

    def _scenarios(self, problem: Problem) -> tuple[Simulator, Floats2D]:
        """A Latin hypercube: each activity meets its whole range, even in few scenarios."""
        from hiveplan.simulation import Simulator

        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=_OWN_STREAM))
        strata = np.arange(self.scenarios) + rng.random((problem.size, self.scenarios))
        shares = rng.permuted(strata / self.scenarios, axis=1)
        return Simulator(problem, self.distribution, self.estimator), shares
