"""The plain plan: every task as early as its links, its dates and its progress allow."""

from __future__ import annotations

import math
from dataclasses import replace

from hiveplan.reading import ELAPSED, WorkingTime
from hiveplan_plugins.planning.outline import Outline
from hiveplan_plugins.planning.parts import Task, TaskLink
from hiveplan_plugins.planning.plan import Plan

_BY_HAND = "scheduled by hand, so its date is kept, though that breaks a link into it"
_EARLY = "dated before the project's start, so the plan begins with it"


class PlainPlan:
    """The tasks placed so far, in one pass that settles each one's window and links on the way.

    `starts` is where a task's remaining work starts, and `begins` where its first work did.
    `spent` links bind no longer. `drivers` holds the link that sets each start, if one does.
    `held` are the tasks whose dates nothing explains, each with whether a link leads to it.
    """

    def __init__(self, plan: Plan, outline: Outline) -> None:
        self.plan, self.own = plan, plan.working_on([""])
        self.into: dict[Task, list[TaskLink]] = {task: [] for task in outline.leaves}
        for link in outline.links:
            self.into[link.successor].append(link)
        self.begins: dict[Task, int] = {}
        self.starts: dict[Task, int] = {}
        self.finishes: dict[Task, int] = {}
        self.drivers: dict[Task, TaskLink] = {}
        self.spent: dict[TaskLink, None] = {}
        self.levelled: dict[Task, tuple[int, int]] = {}
        self.held: dict[Task, bool] = {}
        self.conflicts: list[str] = []
        self.grain = _grain(plan, outline)

    def as_dated(self, task: Task) -> Task:
        """The task as the file's own program dates it."""
        ignores = self.plan.dates_ignore_days_off
        return replace(task, ignores_resource_calendars=True) if ignores else task

    def time(self, task: Task) -> WorkingTime:
        return self.plan.working_time(self.as_dated(task))

    def span_text(self, first: int, last: int) -> str:
        """The plan's working time between two times, in either order."""
        return self.plan.span_text(abs(self.own.between(first, last)))

    def links_into(self, task: Task) -> list[TaskLink]:
        """Those that bind it from below. A link that closes a cycle is left to the solver."""
        return [
            link
            for link in self.into[task]
            if link.lag is not None and link.predecessor in self.starts and link not in self.spent
        ]

    def allowed(self, link: TaskLink, work: int) -> int:
        """The earliest start that a link allows a successor with this much work."""
        times = self.begins if link.kind[0] == "S" else self.finishes
        return self.start_after(link, times[link.predecessor], work, self.time(link.successor))

    def allowed_in_file(self, link: TaskLink, work: int) -> int:
        """The same, by the dates that the file shows."""
        task = link.predecessor
        leaves = self.begins[task] if task.stated_start is None else task.stated_start
        if link.kind[0] == "F" and task.stated_finish is not None:
            leaves = task.stated_finish
        elif link.kind[0] == "F":
            time = self.time(task)
            leaves = time.finish(leaves, time.between(self.begins[task], self.finishes[task]))
        return self.start_after(link, leaves, work, self.time(link.successor))

    def start_after(self, link: TaskLink, leaves: int, work: int, time: WorkingTime) -> int:
        """The earliest start of the link's successor, which works by `time`."""
        arrives = self.plan.lag_time(link).finish(leaves, link.least_lag)
        if link.kind[1] == "S" or not work:
            return arrives
        start = time.start(arrives, work)
        if link.successor.finish_includes_time_off or time.finish(start, work) >= arrives:
            return start
        return time.time_of(time.worked(start) + self.grain)

    def start_by_links(self, task: Task, earliest: int, work: int) -> None:
        time = self.time(task)
        earliest = time.next_start(earliest)
        for link in self.links_into(task):
            allowed = time.next_start(self.allowed(link, work))
            if allowed > earliest:
                earliest, self.drivers[task] = allowed, link
            if link.kind[0] == "S" and link.predecessor.started:
                # The predecessor's activity is only its remainder, so the link becomes a date.
                task.earliest_start = max(task.earliest_start, allowed)
                self.spent[link] = None
        self.starts[task], self.finishes[task] = earliest, time.finish(earliest, work)

    def open_window(self, task: Task) -> None:
        """Move its dates onto its working time, and let one before the plan's start count."""
        if self.plan.axis.own and len(task.modes) == 1 and (work := task.modes[0].duration):
            time = self.time(task)
            for key in ("stated_start", "fixed_start"):
                if (start := getattr(task, key)) is not None:
                    setattr(task, key, time.next_start(start))
            if task.stated_finish is not None:
                task.stated_finish = time.finish(time.start(task.stated_finish, work), work)
        stated = next((e for e in (task.fixed_start, task.stated_start) if e is not None), 0)
        if task.earliest_start <= 0 and self.plan.calendar.start:
            task.earliest_start = min(0, stated)
            if stated < 0 and not task.started:
                self.plan.warn(task.name, _EARLY)
        else:
            task.earliest_start = max(0, task.earliest_start)

    def place_to_come(self, task: Task) -> None:
        work = min(mode.duration for mode in task.modes)
        if task.fixed_start is not None:
            task.earliest_start = task.fixed_start
            if self._drop_broken(task, task.fixed_start, work):
                self.plan.warn(task.name, _BY_HAND)
        wait = self._keep_wait(task, work)
        if self.plan.status is not None:
            task.earliest_start = max(task.earliest_start, self.plan.status)
        if task.may_close_day:
            self._settle_milestone(task, max(task.earliest_start, wait))
        self.start_by_links(task, max(task.earliest_start, wait), work)
        if self.plan.settles_conflicts:
            self._settle_conflict(task, work)
        if wait > task.earliest_start:
            self.levelled[task] = wait, work
        self.begins[task] = self.starts[task]

    def _settle_milestone(self, task: Task, earliest: int) -> None:
        """It waits for the next morning, or else it is free to fall at any time."""
        time, links = self.time(task), self.links_into(task)
        reached = max([earliest, *(self.allowed(link, 0) for link in links)])
        if (time.next_start(reached) if task.morning else reached) != task.stated_start:
            drivers = (k for k in links if self.allowed(k, 0) == reached)
            unbroken = (k for k in drivers if not k.lag or k.calendar == ELAPSED)
            task.morning = any(k.kind[0] == "S" or k.predecessor.morning for k in unbroken)
            task.morning |= not time.between(reached - 1, reached)
        if not task.morning:
            task.modes[0].calendars = ()

    def _keep_wait(self, task: Task, work: int) -> int:
        """Hold a task that the file starts later than it must. Returns the start to keep."""
        if (stated := task.stated_start) is None:
            return task.earliest_start
        plan, time = self.plan, self.time(task) if work or task.modes[0].calendars else self.own
        needed = {link: self.allowed_in_file(link, work) for link in self.links_into(task)}
        for link, allowed in needed.items():
            history = plan.settles_conflicts and link.predecessor.finished
            if allowed > stated and (link.implied or history):
                self.spent[link] = None
        binding = [allowed for link, allowed in needed.items() if link not in self.spent]
        explained = max(task.earliest_start, plan.status or task.earliest_start, *binding)
        grown = 0
        if plan.settles_conflicts and task.stated_finish is not None:
            # A task that was lengthened since may start sooner, if its finish is what is bound.
            grown = max(0, work - time.between(stated, task.stated_finish))
        if time.between(explained, stated) <= grown and (work or binding or stated <= explained):
            return task.earliest_start
        if task.wait:
            plan.warn(task.name, task.wait.cause)
        else:
            self.held[task] = bool(binding)
        if not (task.wait and task.wait.for_resources):
            task.earliest_start = stated
        return stated

    def _drop_broken(self, task: Task, start: int, work: int) -> bool:
        """Drop the links that the file itself breaks. A later delay still pushes the task."""
        broken = [k for k in self.links_into(task) if self.allowed_in_file(k, work) > start]
        self.spent |= dict.fromkeys(broken)
        return bool(broken)

    def _settle_conflict(self, task: Task, work: int) -> None:
        limit = task.latest_finish
        if limit is None or self.finishes[task] <= limit:
            return
        plan, missed = self.plan, self.span_text(limit, self.finishes[task])
        latest = self.time(task).start(limit, work)
        if task.stated_start is not None and max(task.stated_start, task.earliest_start) <= latest:
            self._drop_broken(task, latest, work)
            self.drivers.pop(task, None)
            task.earliest_start = max(task.earliest_start, task.stated_start)
            self.start_by_links(task, task.earliest_start, work)
        if self.finishes[task] > limit:
            # The result says by how much it is missed.
            task.latest_finish, task.due = None, limit
            return
        dates = f"finish by {plan.date_text(limit, finish=True)}"
        dates += f", and so start by {plan.date_text(latest)}" if work else ""
        outcome = "As in the file, the date is kept and the link gives way"
        plan.warn(task.name, f"it must {dates}, and misses that by {missed}. {outcome}")

    def settle_maximum(self, link: TaskLink) -> None:
        """A maximum lag from work that has begun is a date, which may have passed."""
        first, second = link.predecessor, link.successor
        if link.max_lag is None or not (first.started or second.started):
            return
        most = max(map(max, link.max_lag)) if isinstance(link.max_lag, list) else link.max_lag
        leaves = (self.begins if link.kind[0] == "S" else self.finishes)[first]
        arrives = (self.begins if link.kind[1] == "S" else self.finishes)[second]
        counted = self.plan.lag_time(link)
        last = counted.time_of(counted.worked(leaves) + most)
        known = first.finished or (first.started and link.kind[0] == "S")
        if second.finished or (second.started and link.kind[1] == "S"):
            link.max_lag = None
        elif known and arrives > last:
            link.max_lag = None
            self.conflicts.append(
                f"task '{second.name}': its maximum lag from '{first.name}' is missed by "
                f"{self.span_text(last, arrives)}, so it is not kept"
            )
        elif link in self.spent:
            if link.kind[1] == "S":
                time, work = self.time(second), min(mode.duration for mode in second.modes)
                off = time.next_start(last) > last
                last = time.finish(time.start(last, self.grain) if off else last, work)
            second.latest_finish = min(e for e in (second.latest_finish, last) if e is not None)


def _grain(plan: Plan, outline: Outline) -> int:
    """The longest time of which the plan's durations and lags are multiples."""
    unit = plan.calendar.minutes_in("day" if plan.unit in (None, "period") else plan.unit)
    modes = [mode for task in outline.leaves for mode in task.modes if not mode.elapsed]
    lags = [link.least_lag for link in outline.links if not link.elapsed]
    return math.gcd(unit, plan.resolution, *lags, *(e for mode in modes for e in mode.estimates))


def in_order(into: dict[Task, list[TaskLink]]) -> list[Task]:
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
