"""For results in format 1: elapsed time as working time, at the dates that the links give."""

from __future__ import annotations

from datetime import timedelta

from hiveplan.reading import ELAPSED
from hiveplan_plugins.planning.dating.plain import PlainPlan
from hiveplan_plugins.planning.parts import Task
from hiveplan_plugins.planning.plan import Plan


def mark_elapsed(plan: Plan) -> None:
    for task in plan.tasks.values():
        for mode in task.modes:
            mode.elapsed, mode.calendars = ELAPSED in (task.calendar, *mode.calendars), ()
        task.calendar = ""
    for link in plan.links:
        if link.calendar == ELAPSED:
            link.elapsed, link.calendar = True, ""


def convert_elapsed(plain: PlainPlan, task: Task) -> None:
    calendar = plain.plan.calendar

    def working(time: int, minutes: int, finish: bool) -> int:
        moment = calendar.moment_at(time, finish=finish) + timedelta(minutes=minutes)
        return calendar.minutes_until(moment) - time

    for link in (link for link in plain.into[task] if link.elapsed):
        time = (plain.begins if link.kind[0] == "S" else plain.finishes).get(link.predecessor, 0)
        finish = link.kind[0] == "F" and not link.predecessor.morning and time > 0
        link.lag = working(time, link.least_lag, finish)
    for mode in (mode for mode in task.modes if mode.elapsed):
        stated = next((e for e in (task.fixed_start, task.stated_start) if e is not None), 0)
        allowed = {k: plain.allowed(k, 0) for k in plain.links_into(task) if k.kind[1] == "S"}
        start = max([task.earliest_start, stated, *allowed.values()])
        follows = any(k.kind == "FS" and time == start > stated for k, time in allowed.items())
        mode.estimates = [working(start, each, follows) for each in mode.estimates]
