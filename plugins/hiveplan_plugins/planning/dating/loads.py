"""The load on each resource in the plain plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import replace
from fractions import Fraction

from hiveplan import InputError
from hiveplan_plugins.planning.dating.bookings import NEVER, Bookings
from hiveplan_plugins.planning.dating.plain import PlainPlan
from hiveplan_plugins.planning.parts import Task, TaskMode
from hiveplan_plugins.planning.plan import Plan

_MOST_PEOPLE, _MOST_DAYS = 100, 1000
_CLASH = "its resources are overloaded on the way to its date, so it may be moved later"
_WISH = "its resources seem too few for its latest date, so that is not enforced"


class _Trial:
    """A schedule in the making. `starts` and `finishes` hold the tasks that it has placed."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        renewable = (each for each in plan.supplies.values() if each.capacity is not None)
        self._loads = {each.name: Bookings(each) for each in renewable}
        self.starts: dict[Task, int] = {}
        self.finishes: dict[Task, int] = {}

    def place(self, task: Task, start: int) -> None:
        """Book it as early as there is room. That may be never."""
        while start < NEVER:
            mode = self.staffed(task, start)
            start = self._plan.working_time(task, mode).next_start(start)
            if not (lacking := self.shortages(task, mode, start)):
                self.book(task, mode, start)
                return
            start = max(lacking.values())
        self.starts[task] = self.finishes[task] = NEVER

    def staffed(self, task: Task, start: int) -> TaskMode:
        """Its shortest mode, with each skill given to whoever is free first."""
        mode = min(task.modes, key=lambda each: each.duration)
        for skill, count in mode.needs.items():
            holders = [k for k in self._loads if skill in self._plan.supplies[k].skills]
            for _ in range(min(count, _MOST_PEOPLE) if holders else 0):
                teams = [{**mode.uses, k: mode.uses.get(k, Fraction()) + 1} for k in holders]
                modes = (replace(mode, uses=each, needs={}) for each in teams)
                mode = min(modes, key=lambda each: self._free_from(task, each, start))
        return mode

    def shortages(self, task: Task, mode: TaskMode, start: int) -> dict[str, int]:
        """Each resource that it would lack, with the time from which that may have room."""
        found: dict[str, int] = {}
        for name, amount, begin, end in self._uses(task, mode, start):
            if (opens := self._loads[name].first_fit(begin, end - begin, amount)) > begin:
                found.setdefault(name, opens)
        return found

    def book(self, task: Task, mode: TaskMode, start: int, without: Container[str] = ()) -> None:
        self.starts[task] = start
        self.finishes[task] = self._plan.working_time(task, mode).finish(start, mode.duration)
        for name, amount, begin, end in self._uses(task, mode, start):
            if name not in without:
                self._loads[name].book(begin, end, amount)

    def _free_from(self, task: Task, mode: TaskMode, start: int) -> int:
        try:
            start = self._plan.working_time(task, mode).next_start(start)
        except InputError:
            return NEVER
        return max(self.shortages(task, mode, start).values(), default=start)

    def _uses(
        self, task: Task, mode: TaskMode, start: int
    ) -> Iterator[tuple[str, Fraction, int, int]]:
        needs = {k: amount for k, amount in mode.uses.items() if amount and k in self._loads}
        if needs and mode.duration:
            time = self._plan.working_time(task, mode)
            whole = start, time.finish(start, mode.duration)
            # Listing the pauses of very long work would take longer than they are worth.
            long = whole[1] - start > _MOST_DAYS * self._plan.axis.minutes_in("day")
            worked = [whole] if long else list(time.stretches(*whole))
            for name, amount in needs.items():
                for begin, end in [whole] if self._plan.supplies[name].held else worked:
                    yield name, amount, begin, end


def overloaded(plan: Plan, plain: PlainPlan) -> tuple[str, ...]:
    """The resources that the plain plan overloads, the worst first."""
    trial, clashes = _Trial(plan), Counter[str]()
    for task, start in sorted(plain.starts.items(), key=lambda each: each[1]):
        if task.finished:
            continue
        mode = trial.staffed(task, start)
        lacking = set(trial.shortages(task, mode, start))
        trial.book(task, mode, start, lacking)
        if trial.finishes[task] > plain.finishes[task]:
            lacking |= {name for name in mode.uses if plan.supplies[name].calendar}
        clashes.update(dict.fromkeys(sorted(lacking), _length(task)))
    return tuple(name for name, _ in clashes.most_common())


def keep_dates_that_fit(plan: Plan, plain: PlainPlan) -> None:
    """Fix work in hand and tasks dated by hand, where that leaves the plan feasible.

    The proof is a trial schedule, which takes the dated tasks in turn with all that leads to them.
    A constraint that it misses becomes a wish if the file's own program treats it as one.
    """
    waiting = [task for task in plain.starts if not task.finished]
    in_hand = [t for t in waiting if t.started and not plain.links_into(t)]
    by_hand = [t for t in waiting if not t.started and t.fixed_start == plain.starts[t]]
    bound = {t: t.latest_finish for t in waiting if t.latest_finish is not None}
    if not (in_hand or by_hand or (bound and plan.settles_conflicts)):
        return
    dates = bound | {task: plain.finishes[task] for task in by_hand}
    trial = _Trial(plan)
    seen = {task for task in plain.starts if task.finished}
    for task in seen:
        trial.starts[task], trial.finishes[task] = plain.starts[task], plain.finishes[task]
    places = {task: place for place, task in enumerate(plain.starts)}
    latest = {t: plan.working_time(t).start(date, _length(t)) for t, date in dates.items()}
    for task in (*in_hand, *sorted(latest, key=latest.__getitem__)):
        for each in sorted(_leading_to(task, plain, seen), key=places.__getitem__):
            seen.add(each)
            trial.place(each, _ready(each, plain, trial))
    for task in (*in_hand, *by_hand):
        if trial.starts[task] > plain.starts[task]:
            plan.warn(task.name, _CLASH)
        else:
            task.latest_start = plain.starts[task]
    for task, limit in bound.items():
        if plan.settles_conflicts and trial.finishes[task] > limit:
            task.latest_finish, task.due = None, limit
            plan.warn(task.name, _WISH)


def _length(task: Task) -> int:
    return min(mode.duration for mode in task.modes)


def _ready(task: Task, plain: PlainPlan, trial: _Trial) -> int:
    start, time = task.earliest_start, plain.plan.working_time(task)
    for link in plain.links_into(task):
        ends = trial.starts if link.kind[0] == "S" else trial.finishes
        if (leaves := ends.get(link.predecessor)) == NEVER:
            return NEVER
        if leaves is not None:
            start = max(start, plain.start_after(link, leaves, _length(task), time))
    return start


def _leading_to(task: Task, plain: PlainPlan, known: set[Task]) -> set[Task]:
    found, stack = set[Task](), [task]
    while stack:
        if (each := stack.pop()) not in known and each not in found:
            found.add(each)
            stack += [link.predecessor for link in plain.links_into(each)]
    return found
