"""Turns a plan's dates and progress into the time windows and durations of a project."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from hiveplan.reading import StatedFinish
from hiveplan_plugins.planning.dating.loads import keep_dates_that_fit, overloaded
from hiveplan_plugins.planning.dating.plain import PlainPlan
from hiveplan_plugins.planning.dating.stated import held_dates, stated_finish
from hiveplan_plugins.planning.outline import Outline
from hiveplan_plugins.planning.parts import Moment, SupplyChange, Task, TaskLink

if TYPE_CHECKING:
    from hiveplan_plugins.planning.plan import Plan


@dataclass
class Dating:
    """What the project's record needs, with times in working minutes."""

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
    plain = PlainPlan(plan, outline)
    outline.links = [link for link in outline.links if link not in plain.spent]
    dating = Dating(plain.levelled, sentences=plain.conflicts)
    for link in plain.spent:
        if link.lag is not None and not link.implied:
            dating.spent_links.setdefault(link.successor, []).append(link)
    dating.used = {task: _release(plan, task) for task in outline.leaves if task.finished}
    keep_dates_that_fit(plan, plain)
    stated = stated_finish(plan, plain, dating.sentences)
    dating.sentences += held_dates(plain)
    first = min([0, *plain.begins.values()])
    _count_from(plan, outline.leaves, first)
    dating.levelled = {task: (at - first, span) for task, (at, span) in plain.levelled.items()}
    if stated:
        dating.stated_finish = stated._replace(
            periods=stated.periods - first,
            plain=stated.plain - first,
            overloaded=overloaded(plan, plain, first),
        )
    return dating


def _has_dates(plan: Plan, outline: Outline) -> bool:
    return (
        plan.settles_conflicts
        or (plan.status, plan.stated_finish) != (None, None)
        or any(link.elapsed for link in outline.links)
        or any(
            task.started
            or task.due is not None
            or (task.stated_start, task.stated_finish, task.fixed_start) != (None, None, None)
            or any(mode.elapsed for mode in task.modes)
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
    for task in tasks:
        task.earliest_start -= first
        task.latest_finish = None if task.latest_finish is None else task.latest_finish - first
        task.latest_start = None if task.latest_start is None else task.latest_start - first
        task.due = None if task.due is None else task.due - first
        task.actual_start = None if task.actual_start is None else task.actual_start - first
        for data in (task.data, *(mode.data for mode in task.modes)):
            data |= {k: Moment(v.minutes - first) for k, v in data.items() if isinstance(v, Moment)}
