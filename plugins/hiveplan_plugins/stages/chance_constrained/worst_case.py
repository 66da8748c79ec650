"""What a priority rule gives for certain: a schedule with room for every longest duration."""

from __future__ import annotations

import numpy as np

from hiveplan import InputError, Schedule, StageRun, check
from hiveplan.sgs import decode_in_parallel, decode_serially
from hiveplan.simulation import Durations
from hiveplan_plugins.stages.chance_constrained.stretching import StretchedSchedule, stretched

_RETRIES = 2
# The parallel scheme takes seconds above the first size, and so does any above the second.
_LARGE, _VERY_LARGE = 2000, 5000


def worst_case(run: StageRun, durations: Durations) -> StretchedSchedule | None:
    """The best of the latest start, the latest finish and stage 1's order, in both schemes."""
    too_late = run.budget.exhausted and run.problem.size > _VERY_LARGE
    if durations.unbounded or run.budget.stopped or too_late:
        return None
    try:
        problem = stretched(run.problem, durations.longest * (durations.probable > 0))
    except InputError:
        return None
    first = run.earlier[-1].schedule
    _, (tails,), (conflict,) = problem.longest_paths([first.modes])
    if conflict:
        return None
    lengths = problem.chosen(problem.network.durations, first.modes)
    orders = problem.orders_from_keys([-tails, lengths - tails, first.starts])
    modes = np.tile(first.modes, (len(orders), 1))
    schemes = (decode_serially, decode_in_parallel)[: 1 + (problem.size <= _LARGE)]
    found = [each(problem, orders, modes, _RETRIES) for each in schemes]
    rows = sorted(np.concatenate(found).tolist(), key=lambda starts: starts[-1])
    # Checking is slow, so it ends where the rules are seen to fail on this project.
    schedules = (Schedule(first.modes, tuple(row)) for row in rows[:: len(rows) // 2] + rows[-1:])
    best = next((each for each in schedules if not check(problem.project, each)), None)
    return None if best is None else StretchedSchedule.of(problem, best)
