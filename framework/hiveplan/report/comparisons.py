"""How a schedule's dates compare with the file's, with the deadline and with an earlier plan."""

from __future__ import annotations

from collections.abc import Sequence

from hiveplan.model.clock import Clock, long_text
from hiveplan.model.day_lengths import task_clock
from hiveplan.model.moves import Baseline
from hiveplan.model.stated import difference, missed_due_dates
from hiveplan.model.timeline import Timeline
from hiveplan.pipeline.result import Result
from hiveplan.report.promise import percent

_MOST_MOVES, _MOST_MISSES, _MOST_NAMES = 3, 3, 3


def against_file(result: Result) -> list[str]:
    differs = difference(result.project, result.stages[0].schedule)
    missed = missed_due_dates(result.project, result.stages[-1].schedule)
    more = [f"{len(missed) - _MOST_MISSES} more are late."] if len(missed) > _MOST_MISSES else []
    return [*([differs.sentence] if differs else []), *missed[:_MOST_MISSES], *more]


def against_deadline(result: Result) -> list[str]:
    project, clock = result.project, Clock(result.project.calendar, brief=True)
    finish = Timeline(project, result.stages[-1].schedule).last_finish
    due = project.deadline if project.record.due is None else project.record.due
    if due is None or finish > due:
        return []
    when = long_text(clock.finish(due)) if clock.dated else clock.span(due)
    spare = clock.own.span(periods) if (periods := clock.worked(finish, due)) else "nothing"
    said, end = (
        f"As planned, the deadline, {when}, is met with {spare} to spare.",
        len(project.activities) - 1,
    )
    for each in result.forecast.milestones if result.forecast else ():
        if each.activity == end:
            said += f" Under delays its chance is {percent(each.chance)}."
    return [said]


def against_earlier_plan(result: Result) -> list[str]:
    """The finish as it was and is, what the file changed, and the largest moves with reasons."""
    if result.moved is None:
        return []
    clock, count = Clock(result.project.calendar, brief=True), len(result.moved)
    said = (
        [*_ends(result, result.baseline), *_changes(result, result.baseline)]
        if result.baseline
        else []
    )
    if not count:
        return [*said, "Every task starts as in the earlier plan."]
    said.append(f"{count} task{'s' * (count > 1)} moved since the earlier plan.")
    largest = sorted(result.moved, key=lambda e: (-abs(clock.worked(e.before, e.after)), e.after))
    return said + [
        f"'{move.name}' starts {_shift(clock, move.before, move.after)}. {move.why}".rstrip()
        for move in largest[:_MOST_MOVES]
    ]


def _ends(result: Result, baseline: Baseline) -> list[str]:
    clock = Clock(result.project.calendar, brief=True)
    finish = Timeline(result.project, result.stages[-1].schedule).last_finish
    said = [_was_and_is(clock, "The planned finish", baseline.finish, finish)]
    if baseline.promised is not None and result.time_frame:
        said.append(
            _was_and_is(clock, "The promised finish", baseline.promised, result.time_frame[1])
        )
    return said


def _was_and_is(clock: Clock, what: str, before: int, after: int) -> str:
    was, now = (
        long_text(clock.finish(e)) if clock.dated else clock.span(e) for e in (before, after)
    )
    if was == now:
        return f"{what} is still {now}."
    return f"{what} was {was} and is now {now}, {_shift(clock, before, after)}."


def _changes(result: Result, baseline: Baseline) -> list[str]:
    project, schedule = result.project, result.stages[-1].schedule
    clock, timeline = Clock(project.calendar, brief=True), Timeline(project, schedule)
    staffed, modes = schedule.staffed(project), schedule.chosen_modes(project)
    new, lengths, clocks = [], {}, {}
    for number, activity in enumerate(project.activities[1:-1], 1):
        if (was := baseline.spans[number]) is None:
            new.append(f"'{activity.name}'")
            continue
        finished = project.record.entry(activity.name).done >= 1
        time = staffed.working_time(number, schedule.modes[number])
        between = clock.worked if finished else time.between
        clocks[activity.name] = (
            clock.own if finished else task_clock(project, number, modes[number])
        )
        lengths[activity.name] = between(
            timeline.begins[number], timeline.finishes[number]
        ) - between(*was)
    changed = [
        f"'{name}' ({clocks[name].span(abs(more))} {'longer' if more > 0 else 'shorter'})"
        for name, more in sorted(lengths.items(), key=lambda each: -abs(each[1]))
        if more
    ]
    kinds = {
        "Durations that changed": changed,
        "New": new,
        "Gone": [f"'{name}'" for name in baseline.removed],
    }
    return [f"{kind}: {_first_few(names)}." for kind, names in kinds.items() if names]


def _shift(clock: Clock, before: int, after: int) -> str:
    periods = abs(clock.worked(before, after) or after - before)
    return f"{clock.own.span(periods)} {'later' if after > before else 'earlier'}"


def _first_few(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + f" and {more} more" * (more > 0)
