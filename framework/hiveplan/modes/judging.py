"""From vectors of modes to schedules."""

from __future__ import annotations

import numpy as np

from hiveplan.jit.arrays import Ints, Ints2D
from hiveplan.modes.sweep import NOT_VIABLE
from hiveplan.search.context import Search
from hiveplan.search.population import Population


def shortlist(search: Search, lengths: Ints) -> Ints:
    """The rows whose critical path could beat the best schedule, and the shortest in any case."""
    hopeful = lengths < min(search.best_cost, NOT_VIABLE)
    hopeful[lengths.argmin()] = True
    return np.flatnonzero(hopeful)


def judge_modes(search: Search, modes: Ints2D) -> Population:
    """Judge mode vectors with the most urgent activities first."""
    heads, tails, _ = search.problem.longest_paths(modes)
    blend = search.rng.random((len(modes), 1)) / 2
    orders = search.problem.orders_from_keys(blend * heads - (1 - blend) * tails)
    return search.evaluate(search.encode(orders, modes))
