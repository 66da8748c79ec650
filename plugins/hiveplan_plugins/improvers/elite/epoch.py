"""One life of an elite, from random members to convergence."""

from __future__ import annotations

import math

import numpy as np

from hiveplan import Problem
from hiveplan.kernels import Ints, ints, random_stream, renewable_work, time_unit
from hiveplan_plugins.improvers.elite.evolution import Course, Evolution, evolve
from hiveplan_plugins.improvers.elite.lanes import LARGEST_BYTE
from hiveplan_plugins.improvers.elite.lists import new_lists
from hiveplan_plugins.improvers.elite.modes import new_choices
from hiveplan_plugins.improvers.elite.passes import new_decoder
from hiveplan_plugins.improvers.elite.pool import CHILD, new_pool
from hiveplan_plugins.improvers.elite.tables import FORWARD, Tables

NO_SCHEDULE = 2**60
_FEWEST_MEMBERS, _MOST_MEMBERS = 6, 600
# The least distance reaches its floor at this share of the epoch.
_CONVERGED = 0.9
_TWINS = 0.25  # schedules whose starts differ by fewer periods on average count as one
_PERIODS_FOR_A_MODE = 10
_STRAIN = 0.02
_NEAR = 0.012  # of the makespan
_ACTIVITIES_PER_DRAW = 100


def new_evolution(problem: Problem, tables: Tables, rng: np.random.Generator) -> Evolution:
    size, stream, unit = len(tables.durations), random_stream(rng), time_unit(problem)
    work = renewable_work(problem) * unit / tables.period
    work = np.pad(work, ((0, size - problem.size), (0, 0)))
    return Evolution(
        decoder=new_decoder(tables),
        lists=new_lists(tables, stream),
        choices=new_choices(tables, work, unit / tables.period, stream),
        finishes=ints(2, size + 1),
        best_modes=ints(size),
        best_starts=ints(size),
        course=Course(shortest=NO_SCHEDULE, strain=_STRAIN * unit / tables.period),
        stream=stream,
    )


class Epoch:
    """`spread` is the least distance at first, as a share of that between random members."""

    def __init__(self, evolution: Evolution, passes: float, spread: float, breadth: float) -> None:
        self.evolution, self.spent, self._spread = evolution, 0, spread
        members = min(_MOST_MEMBERS, max(_FEWEST_MEMBERS, round(breadth * math.sqrt(passes))))
        size, flexible = len(evolution.best_modes), len(evolution.choices.flexible) > 0
        self.pool = new_pool(members, size, flexible)
        self._first_distance: float | None = None

    def welcome(self, order: Ints, modes: Ints) -> None:
        """Have the next child be this forward list with these modes."""
        self.pool.orders[CHILD, FORWARD], self.pool.modes[CHILD] = order, modes
        self.evolution.course.has_guest = True

    def advance(self, passes: int, progress: float) -> int:
        """Make at most so many passes, and return how many were made."""
        standing, filling = self.pool.standing, self._first_distance is None
        if self._first_distance is not None:
            shrinking = self._first_distance * max(0.0, 1 - progress / _CONVERGED)
            floor = 1 + _TWINS * self.pool.modes.shape[1] * standing.time_scale
            standing.least_distance = shrinking + floor
        made = evolve(self.evolution, self.pool, passes, filling)
        if filling and standing.members == len(self.pool.costs) - 1:
            self._first_distance = self._spread * self._set_scales()
        self.spent += made
        return made

    def _set_scales(self) -> float:
        """Fit the sketches to the first members. Returns the mean distance between them."""
        pool, choices = self.pool, self.evolution.choices
        starts, modes = pool.starts[1:, FORWARD], pool.modes[1:]
        course = self.evolution.course
        course.near = max(2 * choices.time_unit, _NEAR * starts.max(axis=1).min())
        course.window_draws = 1 + (starts.shape[1] // _ACTIVITIES_PER_DRAW) ** 2
        pool.standing.time_scale = scale = min(1.0, LARGEST_BYTE / max(1, starts.max()))
        steps = max(1, int(choices.tables.mode_counts.max()) - 1)
        step = _PERIODS_FOR_A_MODE * choices.time_unit * scale * 3 / (steps + 2)
        pool.standing.mode_scale = max(1, min(round(step), LARGEST_BYTE // steps))
        both = np.hstack(((starts * scale).astype(np.int64), modes * pool.standing.mode_scale))
        sketches = ints(len(both), 8 * pool.sketches.shape[1])
        width = min(both.shape[1], sketches.shape[1])
        sketches[:, :width] = both[:, :width]
        pool.sketches[1:] = sketches.astype(np.uint8).view(">i8")
        return float(np.abs(sketches - np.roll(sketches, 1, axis=0)).sum(axis=1).mean())
