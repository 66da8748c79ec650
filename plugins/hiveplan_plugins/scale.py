"""The scale of a project's times, so that searches behave alike in days and in minutes."""

from __future__ import annotations

import numpy as np

from hiveplan import Problem

# Temperatures and step sizes are stated for durations of 1 to 10 periods.
_REFERENCE_DURATION = 5.5


def time_unit(problem: Problem) -> float:
    durations = problem.network.durations
    return (
        float(np.mean(durations[durations > 0])) / _REFERENCE_DURATION if durations.any() else 1.0
    )
