"""A stage 3 objective that executes each schedule with sampled durations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hiveplan import Problem, Schedule, parameter, sound_for, uses
from hiveplan.kernels import Floats, Floats2D, Ints2D
from hiveplan.protocols import Distribution, Estimator
from hiveplan.simulation import Runs, Simulator
from hiveplan_plugins.objectives.robustness import Robustness

# Sets these draws apart from those of `hiveplan simulate` with any seed.
_OWN_STREAM = (0x5AB1E,)


@sound_for(calendars=True)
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
    correlation: float = parameter(
        0.0, "How far delays go together.", minimum=0, maximum=1, late=True
    )

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Floats:
        simulator, shares = problem.derived(self._scenarios)
        costs = np.empty(len(modes))
        for row in range(len(modes)):
            runs = simulator.prepare(modes[row], starts[row]).run(shares)
            costs[row] = self.of_runs(problem, runs, starts[row, -1])
        return costs

    def in_same_order(self, problem: Problem, schedule: Schedule) -> Callable[[list[int]], float]:
        """Values other starts with this schedule's resource flow, which saves most of the work."""
        simulator, shares = problem.derived(self._scenarios)
        execution = simulator.prepare(schedule.modes, schedule.starts)
        overruns = execution.overruns(shares)

        def value(starts: list[int]) -> float:
            planned = np.array(starts)
            releases = planned.copy()
            releases[-1] = 0
            runs = execution._replace(planned=planned, releases=releases).judge(overruns)
            return self.of_runs(problem, runs, starts[-1])

        return value

    def of_runs(self, problem: Problem, runs: Runs, end: int) -> float:
        """The value of one schedule's runs. A stage that knows its policy calls this instead."""
        per_break = self.broken_lag * problem.project.periods_per_unit
        # A run that never finishes counts as taking twice as long.
        late = np.where(np.isinf(runs.finishes), end, np.maximum(runs.finishes - end, 0))
        costs = runs.shifts + self.lateness * late + per_break * runs.broken
        return float(costs.sum()) / len(costs)

    def _scenarios(self, problem: Problem) -> tuple[Simulator, Floats2D]:
        """A Latin hypercube: each activity meets its whole range, even in few scenarios."""
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=_OWN_STREAM))
        simulator = Simulator(problem, self.distribution, self.estimator, self.correlation)
        return simulator, simulator.durations.draw(rng, self.scenarios, evenly=True)


@dataclass
class Steadiness(Stability):
    """`stability`, which also sets how the robustness that the result reports is measured."""

    frac: float = parameter(0.25, "As for the objective `robustness`.", minimum=0, maximum=1)
    slack: Literal["total", "free"] = parameter("total", "As for the objective `robustness`.")

    @property
    def reported(self) -> Robustness:
        return Robustness(self.frac, self.slack)
