"""Several calendars as kernels see them. `working.py` has the functions that read these tables."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hiveplan import limits
from hiveplan.arrays.stretches import Stretches
from hiveplan.errors import InputError
from hiveplan.jit.arrays import FixedInts, FixedInts2D, FixedInts3D, Ints, Ints2D, Ints3D, ints
from hiveplan.model.project import Arc, Project
from hiveplan.model.working_time import WorkingTime

ALWAYS = 0
"""The number of the calendar that has no time off."""

_NEVER = 2**62
_MOST_BUCKETS = 4096
# Looking past the listed stretches costs a division, so a few calendars are listed further.
_DAYS_LISTED_IN_ALL = 10_000


class Calendars(NamedTuple):
    """With one calendar, `several` is false and the tables are empty.

    Each different working time has a number. The stretches of all lie in one list, and `by_time`
    and `by_work` say where to begin looking, by calendar and by a number shifted right by `shifts`.
    """

    several: bool = False
    of_modes: FixedInts2D = ints(0, 0)  # activity, mode
    of_work: FixedInts2D = ints(0, 0)  # the same, but for a milestone that a delay gives work
    longest_spans: FixedInts2D = ints(0, 0)  # activity, mode: from start to finish
    most_stretches: FixedInts = ints(0)  # activity
    held: FixedInts = ints(0)  # renewable resource
    of_arcs: FixedInts = ints(0)
    from_finish: FixedInts = ints(0)
    to_finish: FixedInts = ints(0)
    maximum: FixedInts = ints(0)
    time_off: FixedInts = ints(0)  # 1: the target's finish includes it; -1: the source's start
    lags: FixedInts3D = ints(0, 0, 0)  # in working time, between the ends that an arc joins
    least_lags: FixedInts3D = ints(0, 0, 0)  # the least elapsed time that those can be
    opens: FixedInts = ints(0)
    closes: FixedInts = ints(0)
    before: FixedInts = ints(0)  # the work done before the stretch
    by_time: FixedInts2D = ints(0, 0)
    by_work: FixedInts2D = ints(0, 0)
    shifts: FixedInts = ints(0)
    ends: FixedInts = ints(0)  # of the listed stretches, whose last cycle recurs
    totals: FixedInts = ints(0)  # the work done by then
    cycles: FixedInts = ints(0)
    cycle_work: FixedInts = ints(0)
    last: int = 0  # the last period that has a date
    backwards: bool = False
    origin: Ints = ints(1)  # where the project's start lies, if time runs backwards


def build_calendars(
    project: Project, arcs: Sequence[Arc], durations: FixedInts2D, nominal: FixedInts3D
) -> Calendars:
    """`nominal` holds the arcs' lags from start to start, as they would be with no time off."""
    numbers = {project.working_times.of(()): ALWAYS}

    def number(time: WorkingTime) -> int:
        return numbers.setdefault(time, len(numbers))

    def table(time_of: Callable[[int, int], WorkingTime]) -> Ints2D:
        rows = (
            [number(time_of(activity, mode)) for mode in range(len(each.modes))]
            for activity, each in enumerate(project.activities)
        )
        return np.array([row + row[-1:] * (durations.shape[1] - len(row)) for row in rows])

    of_modes, of_work = table(project.working_time), table(functools.partial(_if_worked, project))
    of_arcs, sources, targets, from_finish, to_finish, maximum = (
        np.array(
            [
                (number(project.working_times.of([arc.calendar])), arc.source, arc.target, *ends)
                for arc in arcs
                for ends in [(arc.from_finish, arc.to_finish, arc.maximum)]
            ],
            np.int64,
        )
        .reshape(-1, 6)
        .T
    )
    listed = _stretches(project, list(numbers))
    lags = nominal - (durations[sources] * from_finish[:, None])[:, :, None]
    lags += (durations[targets] * to_finish[:, None])[:, None, :]
    least_lags = lags.copy()
    loose = (lags < maximum[:, None, None]) & (of_arcs != ALWAYS)[:, None, None]
    for place in zip(*np.nonzero(loose), strict=True):
        least_lags[place] = -listed[of_arcs[place[0]]].longest_time(-int(lags[place]))
    time_off = [project.includes_time_off(arc) for arc in arcs]
    for arc in np.flatnonzero(time_off):
        least_lags[arc] -= [listed[each].longest_time(0) for each in of_modes[targets[arc]]]
    spans, pieces = np.array(durations), np.ones_like(durations)
    for calendar, each in enumerate(listed[1:], 1):
        own = of_modes == calendar
        spans[own] = [each.longest_span(work) for work in durations[own].tolist()]
        pieces[own] = each.most_stretches(durations[own])
    tables = {
        "of_modes": of_modes,
        "of_work": of_work,
        "longest_spans": spans,
        "most_stretches": pieces.max(axis=1),
        "held": [each.held for each in project.resources if each.capacity is not None],
        "of_arcs": of_arcs,
        "from_finish": from_finish,
        "to_finish": to_finish,
        "maximum": maximum,
        "time_off": time_off,
        "lags": lags,
        "least_lags": least_lags,
        **_look_up_tables(listed),
    }
    fixed = {name: _fixed(table) for name, table in tables.items()}
    return Calendars(True, **fixed, last=project.last_period)


def relaxed_lags(
    calendars: Calendars, durations: FixedInts2D, sources: FixedInts, targets: FixedInts
) -> Ints3D:
    """Lags from start to start that hold wherever the activities lie."""
    leaving = durations[sources] * calendars.from_finish[:, None]
    arriving = calendars.longest_spans[targets] * calendars.to_finish[:, None]
    return np.ascontiguousarray(leaving[:, :, None] + calendars.least_lags - arriving[:, None, :])


def mirrored(calendars: Calendars, arcs: Ints, origin: Ints) -> Calendars:
    """For a time that runs backwards, in which these arcs are turned round."""
    return calendars._replace(
        of_arcs=calendars.of_arcs[arcs],
        from_finish=1 - calendars.to_finish[arcs],
        to_finish=1 - calendars.from_finish[arcs],
        maximum=calendars.maximum[arcs],
        time_off=-calendars.time_off[arcs],
        lags=_fixed(calendars.lags[arcs].transpose(0, 2, 1)),
        least_lags=_fixed(calendars.least_lags[arcs].transpose(0, 2, 1)),
        backwards=True,
        origin=origin,
    )


def _if_worked(project: Project, activity: int, mode: int) -> WorkingTime:
    try:
        return project.working_times.of(project.calendars_of(activity, mode))
    except InputError:
        # A milestone's resources need never work together.
        return project.working_times.of([""])


def _stretches(project: Project, times: list[WorkingTime]) -> list[Stretches]:
    assert project.calendar is not None
    day = project.calendar.minutes_in("day") // project.calendar.period_minutes
    days = sum(each.recurs_from + each.cycle for each in times) // day
    if days > limits.TABLE_CELLS // 4:
        raise InputError(
            f"the calendars have {days:,} days in all before they only recur; the limit is "
            f"{limits.TABLE_CELLS // 4:,}. Leave out holidays that lie far in the future"
        )
    try:
        return [Stretches(each, day * (_DAYS_LISTED_IN_ALL // len(times))) for each in times]
    except OverflowError:
        raise InputError("the plan's start or a holiday lies too near the year 10000") from None


def _look_up_tables(listed: list[Stretches]) -> dict[str, Any]:
    width = min(_MOST_BUCKETS, max(64, 2**21 // len(listed)))
    shifts = [(each.end // width).bit_length() for each in listed]
    by_time, by_work, first = ints(len(listed), width), ints(len(listed), width), 0
    for row, (each, shift) in enumerate(zip(listed, shifts, strict=True)):
        buckets = np.arange(width) << shift
        by_time[row] = first + each.closes.searchsorted(buckets, "right")
        by_work[row] = first + each.before[1:].searchsorted(buckets, "right")
        first += len(each.before)
    return {
        "opens": np.concatenate([np.append(each.opens, _NEVER) for each in listed]),
        "closes": np.concatenate([np.append(each.closes, _NEVER) for each in listed]),
        "before": np.concatenate([each.before for each in listed]),
        "by_time": by_time,
        "by_work": by_work,
        "shifts": shifts,
        "ends": [each.end for each in listed],
        "totals": [each.before[-1] for each in listed],
        "cycles": [each.cycle for each in listed],
        "cycle_work": [each.cycle_work for each in listed],
    }


def _fixed(values: Any) -> Any:
    array = np.array(values, np.int64, order="C")
    array.flags.writeable = False
    return array
