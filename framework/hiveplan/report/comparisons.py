"""How a schedule's dates compare with the file's, with the deadline and with an earlier plan."""

from __future__ import annotations

from hiveplan.model.clock import Clock, long_text
from hiveplan.model.stated import difference, missed_due_dates
from hiveplan.model.timeline import Timeline
from hiveplan.pipeline.result import Result
from hiveplan.report.promise import percent

_MOST_MOVES, _MOST_MISSES = 4, 3


def against_file(result: Result) -> list[str]:
    differs = difference(result.project, result.stages[0].schedule)
    missed = missed_due_dates(result.project, result.stages[-1].schedule)
    more = [f"{len(missed) - _MOST_MISSES} more are late."] if len(missed) > _MOST_MISSES else []
    return [*([differs.sentence] if differs else []), *missed[:_MOST_MISSES], *more]


def against_deadline(result: Result) -> list[str]:
    project, clock = result.project, Clock(result.project.calendar)
    if project.deadline is None:
        return []
    spare = project.deadline - Timeline(project, result.stages[-1].schedule).last_finish
    when = (
        long_text(clock.finish(project.deadline)) if clock.dated else clock.span(project.deadline)
    )
    own = (
        [each for each in result.forecast.milestones if each.due is not None]
        if result.forecast
        else []
    )
    last = next((each for each in own if each.activity == len(project.activities) - 1), None)
    chance = f". Under delays its chance is {percent(last.chance)}" if last else ""
    return [
        f"As planned, the deadline, {when}, is met with "
        f"{clock.span(spare) if spare else 'nothing'} to spare{chance}."
    ]


def against_earlier_plan(result: Result) -> list[str]:
    if result.moved is None:
        return []
    if not result.moved:
        return ["Every task starts as in the earlier plan."]
    clock, count = Clock(result.project.calendar), len(result.moved)
    largest = sorted(result.moved, key=lambda move: -abs(move.after - move.before))[:_MOST_MOVES]
    listed = ", ".join(
        f"'{move.name}' {clock.span(abs(move.after - move.before))} "
        f"{'later' if move.after > move.before else 'earlier'}"
        for move in largest
    )
    more = f" and {count - len(largest)} more" if count > len(largest) else ""
    return [f"{count} task{'s' * (count > 1)} moved since the earlier plan: {listed}{more}."]
