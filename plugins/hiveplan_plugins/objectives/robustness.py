"""Stage 3's objective."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hiveplan import Problem, parameter, sound_for
from hiveplan.kernels import Floats, Floats2D, Ints, Ints2D, Network, kernel, subroutine


@sound_for(calendars=True)
@dataclass
class Robustness:
    """Equation 9: the sum of `min(slack, frac * duration) * successors * renewable demand`."""

    frac: float = parameter(
        0.25, "Slack beyond this share of a duration does not count.", minimum=0, maximum=1
    )
    slack: Literal["total", "free"] = parameter("total", "Which slack to measure.")

    maximise = True
    reports_robustness = True

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Floats:
        slack, values = problem.slack(modes, starts, self.slack), np.empty(len(modes))
        chosen = np.array(modes, np.int64, order="C")
        _weigh_batch(
            problem.network, problem.derived(slack_weights), self.frac, chosen, slack, values
        )
        return values


def slack_weights(problem: Problem) -> Floats2D:
    """What a period of slack is worth, by activity and mode."""
    successors = np.array([len(each) for each in problem.successors], np.float64)
    return successors[:, None] * problem.network.demands.sum(axis=2)


@subroutine
def weigh_slack(
    network: Network, weights: Floats2D, frac: float, modes: Ints, slack: Ints
) -> float:
    total = 0.0
    for activity in range(len(modes)):
        mode = modes[activity]
        useful = min(float(slack[activity]), frac * network.durations[activity, mode])
        total += useful * weights[activity, mode]
    return total


@kernel
def _weigh_batch(
    network: Network, weights: Floats2D, frac: float, modes: Ints2D, slack: Ints2D, values: Floats
) -> None:
    for row in range(len(modes)):
        values[row] = weigh_slack(network, weights, frac, modes[row], slack[row])
