"""The finish that the file states, and why the plain plan's differs from it."""

from __future__ import annotations

from datetime import date, datetime

from hiveplan.reading import StatedFinish, long_text
from hiveplan_plugins.planning.dating.plain import PlainPlan
from hiveplan_plugins.planning.parts import Task
from hiveplan_plugins.planning.plan import Plan

_MOST_NAMES = 8


def stated_finish(plan: Plan, plain: PlainPlan, sentences: list[str]) -> StatedFinish | None:
    """Times are minutes on the plan's axis. A difference is added to the front of `sentences`."""
    tasks, stated = list(plain.finishes), plan.stated_finish
    dated = [task for task in tasks if task.stated_finish is not None]
    if stated is None and all(t.stated_finish is not None for t in tasks if t.modes[0].duration):
        stated = max((task.stated_finish or 0 for task in dated), default=None)
    if stated is None or not tasks or plan.calendar.start is None:
        return None
    last = max(tasks, key=lambda task: (plain.finishes[task], bool(task.morning)))
    finish = plain.finishes[last]
    try:
        ours = _day(plan, finish, morning=bool(last.morning))
        theirs = plan.stated_finish_date or _day(plan, stated, morning=False)
    except OverflowError:
        return None
    if ours == theirs:
        return StatedFinish(theirs, finish, finish)
    if finish == stated:
        cause = "the calendar has no working time between the two"
        dates = f"the file finishes on {long_text(theirs)} and this plan on {long_text(ours)}"
        sentences.insert(0, f"{dates}, but {cause}")
        return StatedFinish(theirs, finish, finish, cause=cause)
    cause = (
        _why_later(plan, plain, last)
        if finish > stated
        else _why_earlier(plan, plain, dated, stated)
    )
    sentences.insert(
        0,
        f"the file finishes on {long_text(theirs)}, but with resources ignored this plan finishes "
        f"on {long_text(ours)}, {plain.span_text(finish, stated)} "
        f"{'later' if finish > stated else 'earlier'}: {cause}",
    )
    return StatedFinish(theirs, stated, finish, cause=cause)


def held_dates(plain: PlainPlan) -> list[str]:
    """Links that were lost leave the finish as it was, so only this count gives them away."""
    if not plain.held:
        return []
    tasks = [task for task in plain.into if task in plain.held]
    names = ", ".join(f"'{task.name}'" for task in tasks[:_MOST_NAMES])
    names += f" and {len(tasks) - _MOST_NAMES} more" if len(tasks) > _MOST_NAMES else ""
    what = "is held to its date" if len(tasks) == 1 else "are held to their dates"
    unlinked = sum(not linked for linked in plain.held.values())
    return [
        f"{len(tasks)} of {len(plain.into)} tasks {what} in the file, later than the links need: "
        + names
        + f" ({unlinked} with no predecessor)" * bool(unlinked)
    ]


def _day(plan: Plan, minutes: int, *, morning: bool) -> date:
    moment: datetime = plan.axis.moment_at(minutes - (not morning and minutes != 0))
    return moment.date()


def _drift(plain: PlainPlan, task: Task | None) -> int:
    if task is None or task.stated_finish is None:
        return 0
    return plain.own.between(task.stated_finish, plain.finishes[task])


def _at_status(plain: PlainPlan, task: Task) -> bool:
    status = plain.plan.status
    return status is not None and plain.starts[task] == plain.time(task).next_start(status)


def _why_later(plan: Plan, plain: PlainPlan, last: Task) -> str:
    """Walks back along the links that set the finish, to where most time is lost."""
    gains: dict[Task, int] = {}
    task: Task | None = last
    while task is not None and task not in gains:
        before = plain.drivers[task].predecessor if task in plain.drivers else None
        gains[task], task = _drift(plain, task) - _drift(plain, before), before
    worst = max(gains, key=gains.__getitem__)
    start, link = plain.starts[worst], plain.drivers.get(worst)
    if worst.finished and gains[worst] > 0:
        return f"'{worst.name}' finished {plan.span_text(gains[worst])} later than planned"
    if start == worst.resume and not _at_status(plain, worst) and gains[worst] > 0:
        return f"'{worst.name}' does not resume until {plan.date_text(start)}"
    if any(_at_status(plain, each) for each in gains if each not in plain.drivers):
        first = list(gains)[-1]
        if first.stated_finish is None or _drift(plain, first) > 0:
            return (
                f"'{first.name}' is behind, and no unfinished work is placed before the status "
                f"date, {plan.date_text(plan.status or 0)}"
            )
    if worst.stated_start is None or worst.stated_finish is None or gains[worst] <= 0:
        return f"the links and durations that lead to '{last.name}' need that long"
    span = plain.time(worst).between(start, plain.finishes[worst])
    if link and plain.allowed_in_file(link, span) > worst.stated_start:
        return f"the file's dates break the link from '{link.predecessor.name}' to '{worst.name}'"
    if not link and plain.begins[worst] > worst.stated_start:
        return f"'{worst.name}' cannot start before {plan.date_text(plain.begins[worst])}"
    return _misfit(plan, plain, worst)


def _why_earlier(plan: Plan, plain: PlainPlan, dated: list[Task], stated: int) -> str:
    task = max(dated, key=lambda each: each.stated_finish or 0, default=None)
    if task is None or (task.stated_finish or 0) < stated:
        return "no task that is planned here ends on the file's date"
    seen = {task}
    while (link := plain.drivers.get(task)) and link.predecessor not in seen:
        if _drift(plain, link.predecessor) > _drift(plain, task) / 2:
            break
        seen.add(task := link.predecessor)
    if task.started:
        return f"'{task.name}' is {plan.span_text(-_drift(plain, task))} ahead of its dates"
    if task.stated_start is not None and plain.begins[task] < task.stated_start:
        return f"'{task.name}' can start on {plan.date_text(plain.begins[task])}"
    return _misfit(plan, plain, task)


def _misfit(plan: Plan, plain: PlainPlan, task: Task) -> str:
    time = plain.time(task)
    takes = plan.span_text(time.between(plain.begins[task], plain.finishes[task]))
    if task.stated_start is None or task.stated_finish is None:
        return f"'{task.name}' takes {takes}"
    spans = plan.span_text(time.between(task.stated_start, task.stated_finish))
    return f"'{task.name}' takes {takes}, but its dates in the file span {spans} on this calendar"
