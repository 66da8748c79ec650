"""A project whose activities take longer, so that its schedules have room for delays."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hiveplan import Arc, Problem, Schedule
from hiveplan.kernels import Ints, Ints2D, ints
from hiveplan.simulation import SOURCE, Durations, Links, partial_order_schedule, trimmed

_MOST_PASSES = 200


class StretchedSchedule(NamedTuple):
    """A feasible schedule of `problem`, whose activities may take longer than the project's."""

    problem: Problem
    modes: Ints
    starts: Ints

    @classmethod
    def of(cls, problem: Problem, schedule: Schedule) -> StretchedSchedule:
        return cls(problem, np.array(schedule.modes), np.array(schedule.starts))

    @property
    def schedule(self) -> Schedule:
        return Schedule(tuple(self.modes.tolist()), tuple(self.starts.tolist()))

    def with_room(self, durations: Durations) -> tuple[Schedule, Ints2D]:
        """Its order of work, and every duration as long as that has room for."""
        lengths, modes = self.problem.network.durations, self.modes
        own = self.problem.chosen(lengths, modes)
        found = partial_order_schedule(durations, modes, self.starts, own, ints(len(modes)))
        if found.edges is None:
            return self.schedule, lengths
        lengths, chosen = (
            np.maximum(durations.longest, durations.probable),
            (np.arange(len(modes)), modes),
        )
        lengths[chosen] = durations.probable[chosen] + found.late
        return self._replace(starts=found.times).schedule, lengths * (durations.probable > 0)


def stretched(problem: Problem, lengths: Ints2D, grain: int = 1) -> Problem:
    """`lengths` is by activity and mode. Lags from and to a finish move with it.

    Where capacities are constant, time may be counted in parts of which `grain` make a period.
    """
    if grain == 1 and np.array_equal(lengths, problem.network.durations):
        return problem
    project, extra = problem.project, (lengths - grain * problem.network.durations).tolist()

    def moved(arc: Arc) -> Arc:
        leaving = [each * arc.from_finish for each in extra[arc.source]]
        arriving = [each * arc.to_finish for each in extra[arc.target]]
        if grain == 1 and not any(leaving) and not any(arriving):
            return arc
        lags = tuple(
            tuple(grain * lag + out - into for lag, into in zip(row, arriving, strict=False))
            for row, out in zip(arc.lags, leaving, strict=False)
        )
        return replace(arc, lags=lags)

    activities = tuple(
        replace(
            activity,
            modes=tuple(
                replace(mode, duration=length, shortest=None, longest=None)
                for mode, length in zip(activity.modes, row, strict=False)
            ),
        )
        for activity, row in zip(project.activities, lengths.tolist(), strict=True)
    )
    arcs = tuple(map(moved, project.arcs))
    return Problem(replace(project, activities=activities, arcs=arcs, deadline=None))


def in_same_order(schedule: Schedule, own: Problem, other: Problem) -> Schedule | None:
    """The earliest starts with its flow and another problem's times, if the lags allow it."""
    edges = other.derived(Links).with_flow(np.array(schedule.modes), own.handovers(schedule))
    edges = edges[np.argsort(np.array(schedule.starts)[edges[:, SOURCE]], kind="stable")]
    found = trimmed(edges, ints(other.size), _MOST_PASSES)
    return found and Schedule(schedule.modes, tuple(found[1].tolist()))
