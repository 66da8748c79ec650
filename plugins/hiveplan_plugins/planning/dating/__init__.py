"""Turns a plan's dates and progress into the time windows and durations of a project."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from hiveplan import InputError
from hiveplan.reading import StatedFinish
from hiveplan_plugins.planning.dating.format_1 import convert_elapsed
from hiveplan_plugins.planning.dating.loads import keep_dates_that_fit, overloaded
from hiveplan_plugins.planning.dating.plain import PlainPlan, in_order
from hiveplan_plugins.planning.dating.progress import keep_begun_mode, place_progress
from hiveplan_plugins.planning.dating.stated import held_dates, stated_finish
from hiveplan_plugins.planning.outline import Outline
from hiveplan_plugins.planning.parts import SupplyChange, Task, TaskLink
from hiveplan_plugins.planning.plan import Plan


@dataclass
class Dating:
    """What the project's record needs, with times in minutes on the plan's axis."""

    levelled: dict[Task, tuple[int, int]] = field(default_factory=dict)
    spent_links: dict[Task, list[TaskLink]] = field(default_factory=dict)
    used: dict[Task, dict[str, Fraction]] = field(default_factory=dict)
    stated_finish: StatedFinish | None = None
    sentences: list[str] = field(default_factory=list)


def date_tasks(plan: Plan, outline: Outline) -> Dating:
    """Changes the plan's tasks, links and start in place."""
    if not _has_dates(plan, outline):
        _count_from(plan, [], 0)
        return Dating()
    plain = _placed(plan, outline)
    outline.links = [link for link in outline.links if link not in plain.spent]
    dating = Dating(plain.levelled, sentences=plain.conflicts)
    for link in plain.spent:
        if link.lag is not None and not link.implied:
            dating.spent_links.setdefault(link.successor, []).append(link)
    dating.used = {task: _release(plan, task) for task in outline.leaves if task.finished}
    try:
        keep_dates_that_fit(plan, plain)
        if stated := stated_finish(plan, plain, dating.sentences):
            stated = stated._replace(overloaded=overloaded(plan, plain))
    except OverflowError:
        raise InputError("a time lies outside the years 1 to 9999") from None
    dating.sentences += held_dates(plain)
    first = min([0, *plain.begins.values()])
    _count_from(plan, outline.leaves, first)
    dating.levelled = {task: (at - first, span) for task, (at, span) in plain.levelled.items()}
    if stated:
        dating.stated_finish = stated._replace(
            periods=stated.periods - first, plain=stated.plain - first
        )
    return dating


def _placed(plan: Plan, outline: Outline) -> PlainPlan:
    for task in outline.leaves:
        keep_begun_mode(plan, task, outline.links)
    plain = PlainPlan(plan, outline)
    try:
        for task in in_order(plain.into):
            _place(plain, task)
        for task in outline.leaves:
            for link in plain.into[task]:
                plain.settle_maximum(link)
    except OverflowError:
        cause = f"activity '{task.name}' lies outside the years 1 to 9999"
        raise InputError(cause, line=task.line) from None
    return plain


def _place(plain: PlainPlan, task: Task) -> None:
    plain.open_window(task)
    convert_elapsed(plain, task)
    if task.started:
        place_progress(plain, task)
    else:
        plain.place_to_come(task)
    if task.morning is None and not task.modes[0].duration:
        dated = task.stated_start if task.actual_start is None else task.actual_start
        task.morning = plain.starts[task] == dated and task.stated_finish != dated
    if plain.begins[task] < 0:
        # The plan's start will move back to here, so this must be a date.
        plain.plan.axis.moment_at(plain.begins[task])


def _has_dates(plan: Plan, outline: Outline) -> bool:
    return (
        plan.settles_conflicts
        or plan.in_format_1
        or (plan.status, plan.stated_finish) != (None, None)
        or any(
            task.started
            or task.due is not None
            or (task.may_close_day and plan.axis.own is not None)
            or (task.stated_start, task.stated_finish, task.fixed_start) != (None, None, None)
            for task in outline.leaves
        )
    )


def _release(plan: Plan, task: Task) -> dict[str, Fraction]:
    """Finished work holds no capacity, so past overloads do no harm. Its spending still counts."""
    uses, used = task.modes[0].uses, {}
    for name in list(uses):
        if (supply := plan.supplies[name]).capacity is not None:
            used[name] = uses.pop(name)
            if supply.budget is not None:
                supply.budget = max(Fraction(), supply.budget - used[name])
    return used


def _count_from(plan: Plan, tasks: list[Task], first: int) -> None:
    """Make `first`, which is 0 or less, the plan's start."""
    for supply in plan.supplies.values():
        supply.changes = [
            SupplyChange(max(0, start - first), None if end is None else end - first, capacity)
            for start, end, capacity in supply.changes
            if end is None or end > max(start, first)
        ]
    plan.status = None if plan.status is None or plan.status < first else plan.status - first
    if not first:
        return
    plan.start_at(first)
    plan.deadline = None if plan.deadline is None else plan.deadline - first
    for project in plan.projects.values():
        project.deadline = None if project.deadline is None else project.deadline - first
    for task in tasks:
        task.earliest_start -= first
        task.latest_finish = None if task.latest_finish is None else task.latest_finish - first
        task.latest_start = None if task.latest_start is None else task.latest_start - first
        task.due = None if task.due is None else task.due - first
        task.actual_start = None if task.actual_start is None else task.actual_start - first
    plan.move_data(tasks, lambda minutes: minutes - first)
