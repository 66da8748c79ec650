"""A partial order that is safe for the resources, with waits that protect the maximum lags."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hiveplan import Problem, Schedule, parameter
from hiveplan.simulation import Durations, Rules
from hiveplan_plugins.uncertainty.policies.weaver import Weaver


@dataclass
class PartialOrder:
    """Fixes who hands resources to whom, and adds the waits that keep maximum lags from breaking.

    If the order leaves room for every delay that is guarded against, no such delay breaks a lag.
    """

    caution: float = parameter(
        1.0,
        "The share of each activity's outcomes that the waits guard against.",
        minimum=0.5,
        maximum=1,
    )

    def __call__(self, problem: Problem, schedule: Schedule, durations: Durations) -> Rules:
        modes, starts = np.array(schedule.modes), np.array(schedule.starts)
        lengths = problem.chosen(durations.probable, modes)
        return Weaver(problem, durations, self.caution).weave(modes, starts, lengths).rules
