"""The plain plan: every task as early as its links, its dates and its progress allow."""

from __future__ import annotations

import math
from datetime import timedelta
from typing import TYPE_CHECKING

from hiveplan import InputError
from hiveplan_plugins.planning.dating.progress import keep_begun_mode, place_progress
from hiveplan_plugins.planning.outline import Outline
from hiveplan_plugins.planning.parts import Task, TaskLink

if TYPE_CHECKING:
    from hiveplan_plugins.planning.plan import Plan

ELAPSED = (
    "elapsed time is turned into working time at the dates that the links give, "
    "so it may be out by the days off if the task moves"
)
_BY_HAND = "scheduled by hand, so its date is kept, though that breaks a link into it"
_EARLY = "dated before the project's start, so the plan begins with it"


class PlainPlan:
    """One pass over the tasks, which settles each one's window, duration and links on the way.

    `starts` is where a task's remaining work starts, and `begins` where its first work did.
    `spent` links bind no longer. `drivers` holds the link that sets each start, if one does.
    `held` are the tasks whose dates nothing explains, each with whether a link leads to it.
    """

    def __init__(self, plan: Plan, outline: Outline) -> None:
        self.plan = plan
        self.into: dict[Task, list[TaskLink]] = {task: [] for task in outline.leaves}
        for link in outline.links:
            self.into[link.successor].append(link)
        for task in outline.leaves:
            keep_begun_mode(plan, task, outline.links)
        self.begins: dict[Task, int] = {}
        self.starts: dict[Task, int] = {}
        self.finishes: dict[Task, int] = {}
        self.drivers: dict[Task, TaskLink] = {}
        self.spent: dict[TaskLink, None] = {}
        self.levelled: dict[Task, tuple[int, int]] = {}
        self.held: dict[Task, bool] = {}
        self.conflicts: list[str] = []
        self.grain = _grain(plan, outline)
        for task in _in_order(self.into):
            try:
                self._place(task)
                if self.begins[task] < 0:
                    # The plan's start will move back to here, so this must be a date.
                    plan.calendar.moment_at(self.begins[task])
            except OverflowError:
                cause = f"activity '{task.name}' lies outside the years 1 to 9999"
                raise InputError(cause, line=task.line) from None
        for link in outline.links:
            self._settle_maximum(link)

    def links_into(self, task: Task) -> list[TaskLink]:
        """Those that bind it from below. A link that closes a cycle is left to the solver."""
        return [
            link
            for link in self.into[task]
            if link.lag is not None and link.predecessor in self.starts and link not in self.spent
        ]

    def allowed(self, link: TaskLink, span: int) -> int:
        """The earliest start that a link allows a successor of this length."""
        times = self.begins if link.kind[0] == "S" else self.finishes
        return times[link.predecessor] + link.least_lag - span * (link.kind[1] == "F")

    def allowed_in_file(self, link: TaskLink, span: int) -> int:
        """The same, by the dates that the file shows."""
        task = link.predecessor
        begin = self.begins[task] if task.stated_start is None else task.stated_start
        length = self.finishes[task] - self.begins[task]
        finish = begin + length if task.stated_finish is None else task.stated_finish
        time = begin if link.kind[0] == "S" else finish
        return time + link.least_lag - span * (link.kind[1] == "F")

    def _place(self, task: Task) -> None:
        for link in self.into[task]:
            if link.elapsed:
                self._convert_lag(link)
        stated = next((e for e in (task.fixed_start, task.stated_start) if e is not None), 0)
        if task.earliest_start <= 0 and self.plan.calendar.start:
            task.earliest_start = min(0, stated)
            if stated < 0 and not task.started:
                self.plan.warn(task.name, _EARLY)
        else:
            task.earliest_start = max(0, task.earliest_start)
        if any(mode.elapsed for mode in task.modes):
            self._convert_duration(task, stated)
        if task.started:
            place_progress(self, task)
        else:
            self._place_to_come(task)
        if task.morning is None and not task.modes[0].duration:
            dated = task.stated_start if task.actual_start is None else task.actual_start
            task.morning = self.starts[task] == dated and task.stated_finish != dated

    def _place_to_come(self, task: Task) -> None:
        span = min(mode.duration for mode in task.modes) + task.pause
        if task.fixed_start is not None:
            task.earliest_start = task.fixed_start
            if self._drop_broken(task, task.fixed_start, span):
                self.plan.warn(task.name, _BY_HAND)
        wait = self._keep_wait(task, span)
        if self.plan.status is not None:
            task.earliest_start = max(task.earliest_start, self.plan.status)
        self.start_by_links(task, max(task.earliest_start, wait), span)
        if self.plan.settles_conflicts:
            self._settle_conflict(task, span)
        if task.pause or wait > task.earliest_start:
            self.levelled[task] = max(wait, task.earliest_start), span
        self.begins[task] = self.starts[task]

    def start_by_links(self, task: Task, earliest: int, span: int) -> None:
        for link in self.links_into(task):
            allowed = self.allowed(link, span)
            if allowed > earliest:
                earliest, self.drivers[task] = allowed, link
            if link.kind[0] == "S" and link.predecessor.started:
                # The predecessor's activity is only its remainder, so the link becomes a date.
                task.earliest_start = max(task.earliest_start, allowed)
                self.spent[link] = None
        self.starts[task], self.finishes[task] = earliest, earliest + span

    def _keep_wait(self, task: Task, span: int) -> int:
        """Hold a task that the file starts later than it must. Returns the start to keep."""
        if (stated := task.stated_start) is None:
            return task.earliest_start
        needed = {link: self.allowed_in_file(link, span) for link in self.links_into(task)}
        for link, time in needed.items():
            history = self.plan.settles_conflicts and link.predecessor.finished
            if time > stated and (link.implied or history):
                self.spent[link] = None
        binding = [time for link, time in needed.items() if link not in self.spent]
        if stated <= max(task.earliest_start, self.plan.status or task.earliest_start, *binding):
            return task.earliest_start
        if task.wait:
            self.plan.warn(task.name, task.wait.cause)
        else:
            self.held[task] = bool(binding)
        if not (task.wait and task.wait.for_resources):
            task.earliest_start = stated
        return stated

    def _drop_broken(self, task: Task, start: int, span: int) -> bool:
        """Drop the links that the file itself breaks. A later delay still pushes the task."""
        broken = [k for k in self.links_into(task) if self.allowed_in_file(k, span) > start]
        self.spent |= dict.fromkeys(broken)
        return bool(broken)

    def _settle_conflict(self, task: Task, span: int) -> None:
        limit = task.latest_finish
        if limit is None or self.finishes[task] <= limit:
            return
        plan, missed = self.plan, self.finishes[task] - limit
        dates = f"finish by {plan.date_text(limit, finish=True)}"
        dates += f", and so start by {plan.date_text(limit - span)}" if span else ""
        obeyed = task.stated_start is not None and task.stated_start + span <= limit
        if obeyed and task.earliest_start + span <= limit:
            self._drop_broken(task, limit - span, span)
            self.drivers.pop(task, None)
            task.earliest_start = max(task.earliest_start, task.stated_start or 0)
            self.start_by_links(task, task.earliest_start, span)
        if self.finishes[task] > limit:
            # The result says by how much it is missed.
            task.latest_finish, task.due = None, limit
        else:
            cause = f"it must {dates}, and misses that by {plan.span_text(missed)}"
            plan.warn(
                task.name, f"{cause}. As in the file, the date is kept and the link gives way"
            )

    def _settle_maximum(self, link: TaskLink) -> None:
        """A maximum lag from work that has begun is a date, which may have passed."""
        first, second = link.predecessor, link.successor
        if link.max_lag is None or not (first.started or second.started):
            return
        most = max(map(max, link.max_lag)) if isinstance(link.max_lag, list) else link.max_lag
        leaves = (self.begins if link.kind[0] == "S" else self.finishes)[first]
        arrives = (self.begins if link.kind[1] == "S" else self.finishes)[second]
        known = first.finished or (first.started and link.kind[0] == "S")
        if second.finished or (second.started and link.kind[1] == "S"):
            link.max_lag = None
        elif known and arrives > leaves + most:
            link.max_lag = None
            self.conflicts.append(
                f"task '{second.name}': its maximum lag from '{first.name}' is missed by "
                f"{self.plan.span_text(arrives - leaves - most)}, so it is not kept"
            )
        elif link in self.spent:
            rest = min(mode.duration for mode in second.modes) * (link.kind[1] == "S")
            limits = {second.latest_finish, leaves + most + rest}
            second.latest_finish = min(each for each in limits if each is not None)

    def _convert_lag(self, link: TaskLink) -> None:
        time = (self.begins if link.kind[0] == "S" else self.finishes).get(link.predecessor, 0)
        finish = link.kind[0] == "F" and not link.predecessor.morning
        link.lag = self._working(time, link.least_lag, finish=finish and time > 0)
        link.elapsed = False
        self.plan.warn(link.successor.name, ELAPSED)

    def _convert_duration(self, task: Task, stated: int) -> None:
        links = [link for link in self.links_into(task) if link.kind[1] == "S"]
        start = max([task.earliest_start, stated, *(self.allowed(link, 0) for link in links)])
        # The clock runs from the moment at which the predecessor ends, even on a Friday evening.
        follows = any(k.kind == "FS" and self.allowed(k, 0) == start > stated for k in links)
        for mode in task.modes:
            if mode.elapsed:
                mode.estimates = [self._working(start, e, finish=follows) for e in mode.estimates]
                mode.elapsed = False
        self.plan.warn(task.name, ELAPSED)

    def _working(self, time: int, clock_minutes: int, *, finish: bool) -> int:
        calendar = self.plan.calendar
        if calendar.start is None:
            return round(clock_minutes * calendar.minutes_in("week") / (7 * 24 * 60))
        moment = calendar.moment_at(time, finish=finish) + timedelta(minutes=clock_minutes)
        return calendar.minutes_until(moment) - time


def _grain(plan: Plan, outline: Outline) -> int:
    """The longest time of which the plan's durations and lags are multiples."""
    unit = plan.calendar.minutes_in("day" if plan.unit in (None, "period") else plan.unit)
    modes = [mode for task in outline.leaves for mode in task.modes if not mode.elapsed]
    lags = [link.least_lag for link in outline.links if not link.elapsed]
    return math.gcd(unit, plan.resolution, *lags, *(e for mode in modes for e in mode.estimates))


def _in_order(into: dict[Task, list[TaskLink]]) -> list[Task]:
    """Predecessors first, as far as cycles allow."""
    order: list[Task] = []
    seen: set[Task] = set()
    for root in into:
        stack = [] if root in seen else [(root, iter(into[root]))]
        seen.add(root)
        while stack:
            unseen = (k for k in stack[-1][1] if k.lag is not None and k.predecessor not in seen)
            if link := next(unseen, None):
                seen.add(link.predecessor)
                stack.append((link.predecessor, iter(into[link.predecessor])))
            else:
                order.append(stack.pop()[0])
    return order
