"""What a run may start from: a result, its file or a schedule."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import Any

from hiveplan.errors import InputError
from hiveplan.model.clock import Clock
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule
from hiveplan.model.timeline import Timeline
from hiveplan.pipeline.result import Result
from hiveplan.replanning.earlier import Earlier, EarlierRun

Start = Result | Schedule | Mapping[str, Any] | str | PathLike[str]


def earlier_plan(project: Project, start: Start) -> Earlier:
    try:
        return Earlier(project, _source(project, start))
    except InputError as error:
        named = error.line is None and isinstance(start, str | PathLike)
        raise (InputError(error.cause, start) if named else error) from None  # type: ignore[arg-type]


def _source(project: Project, start: Start) -> EarlierRun:
    if isinstance(start, Schedule):
        return EarlierRun([start])
    if isinstance(start, Result):
        earlier, clock = start.project, Clock(start.project.calendar)
        timelines = [Timeline(earlier, stage.schedule, clock) for stage in start.stages]
        numbers = range(len(earlier.activities) if clock.dated else 0)
        return EarlierRun(
            _schedules(start),
            [stage.name for stage in start.stages],
            [[each.dates(number)[0] for number in numbers] for each in timelines],
            [each.name for each in earlier.activities],
            [each.id for each in earlier.activities],
            earlier.activities,
            (clock.unit, clock.periods_per_unit),
            earlier.digest if earlier.calendar == project.calendar else None,
            start.stages[-1].promise if start.stages else None,
            timelines[-1].finishes if timelines else (),
            [each.dates(number)[1] for each in timelines[-1:] for number in numbers],
            start.time_frame and (start.time_frame[1], clock.finish(start.time_frame[1])),
        )
    if not isinstance(start, Mapping | str | PathLike):
        raise InputError(f"start_from takes a result, its file or a Schedule, not {start!r}")
    from hiveplan.pipeline.result_file import load_stored_result  # slow to import

    stored = load_stored_result(start)
    result = stored.to_result(project)
    source = EarlierRun(
        _schedules(result),
        [stage.name for stage in stored.stages],
        [stage.start_dates for stage in stored.stages],
        promise=result.stages[-1].promise if result.stages else None,
    )
    for last in stored.stages[-1:]:
        source.finishes, source.finish_dates = last.finishes, last.finish_dates
    if stored.time_frame:
        source.promised = stored.time_frame[1], (None, *stored.time_frame_dates)[-1]
    if (identity := stored.project) is not None:
        source.names, source.ids, source.digest = identity.names, identity.ids, identity.sha256
        source.unit = identity.unit, identity.periods_per_unit
    return source


def _schedules(result: Result) -> list[Schedule]:
    return [each.schedule for each in (*result.stages, *result.front)]  # type: ignore[attr-defined]
