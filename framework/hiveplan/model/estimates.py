"""Three-point durations, from the file or from an estimator."""

from __future__ import annotations

from collections.abc import Callable

from hiveplan import limits
from hiveplan.errors import PluginError
from hiveplan.model.project import Mode, Project


def periods_in_a_day(project: Project) -> float:
    """In a working day. Without a unit of time, a period stands for one."""
    own = project.own_calendar
    return own.minutes_in("day") / own.period_minutes if own else 1.0


def three_estimates(
    project: Project, mode: Mode, estimator: Callable[[int], tuple[int, int]]
) -> tuple[int, int, int]:
    """A mode's shortest, most probable and longest duration, in periods.

    The estimator is asked in the planner's units, so that one half-day task, which halves the
    period, leaves the estimates of all the others as they were.
    """
    if mode.shortest is not None and mode.longest is not None:
        return mode.shortest, mode.duration, mode.longest
    if mode.duration == 0:
        return 0, 0, 0
    own = project.own_calendar
    units = -(-mode.duration // (own.periods_per_unit if own else 1))
    shortest, longest = estimator(units)
    if not 0 <= shortest <= units <= longest <= limits.HORIZON:
        raise PluginError(
            f"the estimator gave {shortest} and {longest}, which do not enclose {units}"
        )
    periods = mode.duration / units
    return round(shortest * periods), mode.duration, round(longest * periods)
