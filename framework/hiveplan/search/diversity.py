"""How unlike each other a population's members are."""

from __future__ import annotations

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.search.population import Population


def diversity(problem: Problem, members: Population) -> float:
    """By how many mean durations an activity's start differs between two members, on average.

    A different mode weighs as much as a mean duration. Each schedule is compared with the
    one half way round the population, since neighbours in a ranking are often kin.
    """
    starts, modes = members.starts[members.scheduled], members.modes[members.scheduled]
    if len(starts) < 2:
        return 0.0
    others = np.roll(np.arange(len(starts)), len(starts) // 2)
    apart = np.abs(starts - starts[others]).mean() / problem.derived(mean_duration)
    return float(apart + (modes != modes[others]).mean())


def mean_duration(problem: Problem) -> float:
    return float(problem.network.durations[problem.usable_modes].mean()) or 1.0
