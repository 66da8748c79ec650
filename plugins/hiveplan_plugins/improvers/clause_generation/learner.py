"""Branching and restarts: the search for a schedule that meets a deadline."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hiveplan import Problem, Search
from hiveplan.kernels import Ints, State, ints, kernel, subroutine
from hiveplan_plugins.improvers.clause_generation.clauses import LITERALS, learn, rebuild_clauses
from hiveplan_plugins.improvers.clause_generation.model import Model
from hiveplan_plugins.improvers.clause_generation.propagation import Timetable, propagate
from hiveplan_plugins.improvers.clause_generation.state import (
    BOUND,
    COLUMNS,
    PREVIOUS_BOUND,
    UNSEEN,
    VARIABLE,
    Counts,
    Solver,
    backtrack,
    forget_root,
    imply,
)
from hiveplan_plugins.improvers.turns import TURN

PAUSED, SOLVED, REFUTED, GAVE_UP = range(4)
_RESTART_CONFLICTS = 50
_DECAY = 0.95
# A cleaning keeps the clauses that span at most this many levels, and the newest.
_GOOD_QUALITY = 4
_CLEANING_WORDS = 60_000
_LEARNT_WORDS = 4_000_000
_WORK_PER_PLACEMENT = 12
# A kernel cannot be interrupted, so these two keep each call well under a second.
_OVERTIME = 6 * _WORK_PER_PLACEMENT * TURN
_MOST_ACTIVITIES = 10_000
_MOST_RESOURCES = 62
_MOST_LITERALS = 3_000_000


class _Progress(State):
    conflicts: int
    next_restart: int
    next_cleaning: int
    root_bound: int
    bump: float  # what a conflict adds to its variables' scores


class _Guide(NamedTuple):
    values: Ints  # what each variable is tried at first
    stamps: Ints
    progress: _Progress


@subroutine
def _decide(solver: Solver, guide: _Guide) -> bool:
    """Split the variable of the most recent conflicts, towards the guide's value."""
    bounds, chosen, highest = solver.bounds, -1, -1.0
    for variable in solver.constraints.choices:
        if solver.scores[variable >> 1] > highest and bounds[variable] + bounds[variable + 1] < 0:
            chosen, highest = variable, solver.scores[variable >> 1]
    if chosen < 0:
        return False
    least, most, split = bounds[chosen], -bounds[chosen + 1], solver.splits[chosen >> 1]
    value = min(max(guide.values[chosen >> 1], least), most)
    if not least < split <= most:
        split = value + 1 if value < most else value
    counts = solver.counts
    solver.level_starts[counts.level] = counts.events
    counts.level += 1
    counts.work += len(solver.constraints.choices) >> 1
    if value >= split:
        imply(solver, chosen, split, counts.reasons, False)
    else:
        imply(solver, chosen + 1, 1 - split, counts.reasons, False)
    return True


@kernel
def _advance(
    solver: Solver, table: Timetable, guide: _Guide, deadline: int, most_work: int, overtime: int
) -> int:
    """No step begins after `most_work`, and one that has begun is paused at `overtime`."""
    counts, progress, end = solver.counts, guide.progress, 2 * len(solver.constraints.durations) - 2
    counts.work = 0
    if -deadline > solver.bounds[end + 1] or progress.conflicts >= progress.next_restart:
        backtrack(solver, 0)
    while counts.work < most_work:
        alive = True
        if counts.level == 0:
            if -deadline > solver.bounds[end + 1]:
                alive = imply(solver, end + 1, -deadline, counts.reasons, False)
            if alive and counts.clause_words >= progress.next_cleaning:
                alive = rebuild_clauses(
                    solver, _GOOD_QUALITY, counts.clause_words - _CLEANING_WORDS // 2
                )
                progress.next_cleaning = counts.clause_words + _CLEANING_WORDS
            progress.next_restart = progress.conflicts + _RESTART_CONFLICTS
        alive = alive and propagate(solver, table, overtime)
        longest_clause = LITERALS + 2 * len(solver.bounds)
        if counts.overflow or counts.clause_words + longest_clause > len(solver.clauses):
            return GAVE_UP
        if not alive:
            if counts.level == 0 or not learn(solver, progress.bump, guide.stamps):
                return REFUTED
            progress.conflicts += 1
            progress.bump /= _DECAY
            if progress.bump > 1e100:
                progress.bump *= 1e-100
                for variable in range(len(solver.scores)):
                    solver.scores[variable] *= 1e-100
        elif counts.dirty or counts.propagated < counts.events:
            return PAUSED
        elif counts.level > 0 and progress.conflicts >= progress.next_restart:
            backtrack(solver, 0)
        else:
            if counts.level == 0:
                forget_root(solver)
                progress.root_bound = solver.bounds[end]
            if not _decide(solver, guide):
                return SOLVED
    return PAUSED


class Learner:
    """Deadlines may only fall, since what was learnt under one holds under every earlier one."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._size = size = problem.steady.size
        self._model = model = Model(problem.steady, problem.project.horizon)
        variables = len(model.bounds)
        events = 20_000 + 400 * size + 4 * variables
        clauses = np.empty(len(model.clauses) + _LEARNT_WORDS, np.int64)
        clauses[: len(model.clauses)] = model.clauses
        self._solver = solver = Solver(
            constraints=model.constraints,
            bounds=model.bounds,
            last_events=ints(variables) - 1,
            trail=ints(events, COLUMNS),
            reasons=ints(10 * events, 2),
            level_starts=ints(events + 1),
            clauses=clauses,
            watchers=ints(variables) - 1,
            scores=np.zeros(variables // 2),
            splits=ints(variables // 2) + UNSEEN,
            counts=Counts(),
        )
        # The starts' first bounds go on the trail, so that every constraint is looked at.
        first = solver.trail[: 2 * size]
        first[:, VARIABLE] = np.arange(2 * size)
        first[:, BOUND] = first[:, PREVIOUS_BOUND] = model.bounds[: 2 * size]
        every_resource = 2 ** len(model.constraints.limits) - 1
        solver.counts.events, solver.counts.dirty = 2 * size, every_resource
        solver.counts.clause_words = len(model.clauses)
        self._table = Timetable(
            ints(2 * size), np.arange(2 * size), ints(2 * size + 1), ints(2 * size + 1)
        )
        self._guide = _Guide(ints(variables // 2), ints(variables + 1), _Progress(bump=1.0))

    @staticmethod
    def can_model(problem: Problem) -> bool:
        problem = problem.steady
        network = problem.network
        resources = len(network.capacities) + len(network.budgets)
        literals = (len(problem.arcs) + resources * problem.size) * network.durations.shape[1] ** 3
        return (
            problem.size - 2 <= _MOST_ACTIVITIES
            and resources <= _MOST_RESOURCES
            and literals <= _MOST_LITERALS
        )

    @property
    def root_bound(self) -> int:
        """No schedule that meets the deadline ends before this."""
        return int(self._guide.progress.root_bound)

    def follow(self, modes: ArrayLike, starts: ArrayLike) -> None:
        """Try these values first, so that the search stays near a good schedule."""
        variables = self._model.modes
        times = np.broadcast_to(starts, (1, self._problem.size))
        (modes,), (self._guide.values[: self._size],) = self._problem.as_steady(
            np.atleast_2d(modes), times
        )
        self._guide.values[variables >> 1] = (
            np.arange(len(variables[0])) == np.asarray(modes)[:, None]
        )

    def advance(self, search: Search, deadline: int, effort: int) -> int:
        """Take one turn, and charge it as the decodings that the same work would buy."""
        unit = _WORK_PER_PLACEMENT * search.problem.size
        most_work = min(effort * unit, _WORK_PER_PLACEMENT * TURN)
        outcome = _advance(self._solver, self._table, self._guide, deadline, most_work, _OVERTIME)
        search.charge(screened=min(effort, 1 + int(self._solver.counts.work) // unit))
        return outcome

    def schedule(self) -> tuple[Ints, Ints]:
        """The modes and starts, after `advance` has answered SOLVED."""
        bounds = self._solver.bounds
        own = np.append(np.arange(self._problem.size - 1), self._size - 1)
        return bounds[self._model.modes[own]].argmax(axis=1), bounds[2 * own]
