"""What a table's dates mean once its links are known."""

from __future__ import annotations

from collections import defaultdict

from hiveplan_plugins.planning.dates import day_of
from hiveplan_plugins.planning.parts import Task, TaskLink
from hiveplan_plugins.planning.plan import Plan
from hiveplan_plugins.planning.tables.table import Entry, Table
from hiveplan_plugins.planning.words import says

_ROWS_HELD = 200


def settle_starts(table: Table) -> None:
    entries, plan = table.entries, table.notation.plan
    ends = [table.dates.get((each, "finish")) for each in entries if not each.task.summary]
    if not table.open_ends:
        plan.stated_finish_date = max((day_of(each) for each in ends if each), default=None)
    into: dict[Task, list[TaskLink]] = defaultdict(list)
    for link in plan.links:
        into[link.successor].append(link)
    if not any(each.task.summary for each in entries):
        _note_likely_summaries([each.task for each in entries], plan)
    day = plan.axis.minutes_in("day")
    for entry in entries:
        task = entry.task
        if task.summary or not task.modes or not task.active:
            continue
        length = task.modes[0].duration
        if task.stated_start is None and not length:
            task.stated_start = task.stated_finish
        if task.stated_start is None:
            continue
        start = task.stated_start = plan.working_time(task).next_start(task.stated_start)
        implied = _implied_start(table, entry, into)
        if not length and task.morning is None:
            # A milestone's date does not say whether its morning or its evening is meant.
            evening = implied is not None and 0 < implied - start <= day
            task.morning = not evening and entry.has("start")
            start = task.stated_start = implied if evening and implied is not None else start
            task.stated_finish = None if task.stated_finish is None else start
        if says(entry["scheduling"], "manual"):
            task.fixed_start = start if implied is not None and implied > start else None
        elif (
            implied
            and implied - start >= (day if length % plan.calendar.minutes_in("day") else 1)
            and not task.started
        ):
            plan.warn(task.name, "its links do not let it start on its date, so it starts later")


def _note_likely_summaries(tasks: list[Task], plan: Plan) -> None:
    """An export without its outline has rows that span exactly the rows under them."""
    spans = [(task.stated_start or 0, task.stated_finish or 0) for task in tasks]
    for place, (start, finish) in enumerate(spans):
        held = []
        for first, last in spans[place + 1 : place + _ROWS_HELD] if start < finish else ():
            if first < start or last > finish:
                break
            held.append((first, last))
        ends = {each for span in held for each in span}
        if len(set(held)) > 1 and {start, finish} <= ends:
            cause = (
                "it spans the rows under it, but with no outline to say so it is planned as work"
            )
            plan.warn(tasks[place].name, cause)


def _implied_start(table: Table, entry: Entry, into: dict[Task, list[TaskLink]]) -> int | None:
    """The start that follows from the dates of its predecessors, and of its summaries'."""
    plan, mode, starts = table.notation.plan, entry.task.modes[0], []
    own = plan.working_time(entry.task, mode)
    holder: Entry | None = entry
    while holder:
        for link in into[holder.task]:
            if (moment := _stated(plan, link.predecessor, link.kind[0])) is not None:
                end = plan.lag_time(link).finish(moment, link.least_lag)
                starts.append(own.start(end, mode.duration) if link.kind[1] == "F" else end)
        holder = table.parents.get(holder)
    return max(starts, default=None)


def _stated(plan: Plan, task: Task, end: str) -> int | None:
    if not task.active:
        return None
    if end == "F" and task.stated_start is not None and task.modes:
        mode = task.modes[0]
        return plan.working_time(task, mode).finish(task.stated_start, mode.duration)
    return task.stated_finish if end == "F" else task.stated_start
