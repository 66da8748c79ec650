"""Work that has begun. What is done stays where it was; only the remainder is planned."""

from __future__ import annotations

import math
from fractions import Fraction

from hiveplan import InputError
from hiveplan.reading import ELAPSED
from hiveplan_plugins.planning.dating.plain import PlainPlan
from hiveplan_plugins.planning.parts import Lag, Task, TaskLink
from hiveplan_plugins.planning.plan import Plan

_NEARLY_DONE = Fraction(99, 100)


def keep_begun_mode(plan: Plan, task: Task, links: list[TaskLink]) -> None:
    if not task.started or len(task.modes) == 1:
        return
    if task.begun_mode is None:
        plan.warn(task.name, "it has begun and its mode is not stated, so it keeps its first")
    kept = task.begun_mode or 0
    task.modes = [task.modes[kept]]
    task.modes[0].name = task.modes[0].name or str(kept + 1)

    def narrowed(link: TaskLink, lag: Lag | None) -> Lag | None:
        if not isinstance(lag, list):
            return lag
        return (
            lag[kept : kept + 1] if link.predecessor is task else [r[kept : kept + 1] for r in lag]
        )

    for link in links:
        if task in (link.predecessor, link.successor):
            link.lag, link.max_lag = narrowed(link, link.lag), narrowed(link, link.max_lag)


def place_progress(plain: PlainPlan, task: Task) -> None:
    duration = task.modes[0].duration
    planned = task.stated_start
    if planned is None:
        allowed = (plain.allowed(link, duration) for link in plain.links_into(task))
        planned = plain.time(task).next_start(max([task.earliest_start, *allowed]))
    if task.finished or (task.remaining == 0 and duration):
        _place_finished(plain, task, planned)
    else:
        _place_in_hand(plain, task, planned)
    plain.begins[task] = task.actual_start or 0
    if plain.plan.calendar.start is None and plain.begins[task] < 0:
        raise InputError(f"activity '{task.name}' began before the project", line=task.line)


def _place_finished(plain: PlainPlan, task: Task, planned: int) -> None:
    plan, mode, time = plain.plan, task.modes[0], plain.time(task)
    begin, finish = task.actual_start, task.actual_finish
    if finish is None:
        finish = time.finish(planned if begin is None else begin, mode.duration)
        if plan.status is not None and finish > plan.status:
            finish = max(plan.status, 0 if begin is None else begin)
    if begin is None:
        dated = task.stated_start is not None or task.actual_finish is None
        begin = planned if dated and planned < finish else time.start(finish, mode.duration)
        begin = max(begin, min(0, planned)) if finish > 0 else begin
    if finish < begin:
        plan.warn(task.name, "its actual finish lies before its actual start, and is not used")
        finish = time.finish(begin, mode.duration)
    if not mode.duration and finish - begin <= plan.axis.minutes_in("day"):
        # A milestone's date, read as a morning and as an evening.
        begin = finish
    begin, finish, work = _as_worked(plain, task, begin, finish)
    if task.latest_finish is not None and finish > task.latest_finish:
        plan.warn(task.name, "it finished after its latest date")
    task.done, task.actual_start, task.actual_finish = Fraction(1), begin, finish
    task.earliest_start, task.latest_start, task.latest_finish = begin, begin, None
    mode.estimates = [work] * (3 if work else 1)
    plain.spent |= dict.fromkeys(plain.into[task])
    plain.starts[task], plain.finishes[task] = begin, finish


def _as_worked(plain: PlainPlan, task: Task, begin: int, finish: int) -> tuple[int, int, int]:
    """Finished work keeps its calendars if its days fit them. Returns its times and its work."""
    plan, mode = plain.plan, task.modes[0]
    if not plan.axis.own:
        return begin, finish, finish - begin
    names = tuple(plan.calendars_of(plain.as_dated(task), mode))
    time, task.ignores_resource_calendars = plan.working_on(names), True
    first, work = time.next_start(begin), time.between(begin, finish)
    last = time.finish(first, work)
    if work and _same_day(plan, begin, first) and _same_day(plan, finish - 1, last - 1):
        mode.calendars = names
        return first, last, work
    mode.calendars = (ELAPSED,) if finish > begin else ()
    return begin, finish, finish - begin


def _same_day(plan: Plan, first: int, second: int) -> bool:
    return plan.axis.moment_at(first).date() == plan.axis.moment_at(second).date()


def _place_in_hand(plain: PlainPlan, task: Task, planned: int) -> None:
    plan, mode, grain, time = plain.plan, task.modes[0], plain.grain, plain.time(task)
    duration, rest = mode.duration, task.remaining
    if rest is None:
        rest = math.ceil((1 - task.done) * duration / grain) * grain
    worked = max(0, duration - rest)
    if task.actual_start is None:
        task.actual_start = planned
        if plan.status is not None and planned >= plan.status:
            task.actual_start = max(min(0, planned), time.start(plan.status, worked))
    elif plan.axis.own and _same_day(plan, task.actual_start, time.next_start(task.actual_start)):
        task.actual_start = time.next_start(task.actual_start)
    resume = task.resume
    if resume is None:
        resume = time.finish(task.actual_start, worked) if plan.status is None else plan.status
    resume = time.next_start(resume)
    for link in plain.links_into(task):
        as_filed = task.resume is not None or plan.status is None
        broken = as_filed and plain.allowed_in_file(link, rest) > resume
        if broken or link.kind == "SS" or (link.predecessor.finished and link.kind[1] == "S"):
            plain.spent[link] = None
        elif plain.allowed(link, rest) > resume:
            plan.warn(task.name, "it began before its predecessor ended, so its remainder waits")
    start = max(resume, task.actual_start, resume if plan.status is None else plan.status)
    if plan.status is None and (spare := time.worked(start) % grain) and not plain.links_into(task):
        # A remainder that begins with a period keeps the plan's periods long.
        spare = min(spare, time.between(task.actual_start, start))
        start, rest = time.start(start, spare), rest + spare
    mode.estimates = _remainders(mode.estimates, rest, grain)
    task.done = min(_NEARLY_DONE, task.done or Fraction(worked, duration or 1))
    task.earliest_start, task.latest_start = time.next_start(start), None
    plain.start_by_links(task, start, rest)
    limit = task.latest_finish
    if plan.settles_conflicts and limit is not None and limit < plain.finishes[task]:
        task.latest_finish, task.due = None, limit


def _remainders(estimates: list[int], rest: int, grain: int) -> list[int]:
    """The range shrinks in step with what is left."""
    if len(estimates) == 1 or not estimates[1]:
        return [rest]
    shortest, longest = (round(e * rest / estimates[1] / grain) * grain for e in estimates[::2])
    return [min(rest, max(shortest, grain)), rest, max(rest, longest)]
