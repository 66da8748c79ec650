"""A project whose activities take longer, so that its schedules have room for delays."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hiveplan import Arc, Problem, Schedule
from hiveplan.kernels import Ints2D, ints
from hiveplan.simulation import Links
from hiveplan_plugins.uncertainty.policies.handovers import LAG, SOURCE
from hiveplan_plugins.uncertainty.policies.trimming import Trial, trim_overruns

_MOST_PASSES = 200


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
        return Arc(arc.source, arc.target, lags, arc.from_finish, arc.to_finish, arc.maximum)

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
    """The earliest starts with its hand-overs and another problem's times, if the lags allow it."""
    modes, pairs = np.array(schedule.modes), np.array(own.handovers(schedule), np.int64)
    handovers = ints(len(pairs), 5)
    handovers[:, :2] = pairs.reshape(-1, 2)
    handovers[:, LAG] = other.chosen(other.network.durations, modes)[handovers[:, SOURCE]]
    edges = np.concatenate([other.derived(Links).edges(modes), handovers])
    edges = edges[np.argsort(np.array(schedule.starts)[edges[:, SOURCE]], kind="stable")]
    trial = Trial(*ints(4, other.size))
    if not trim_overruns(edges, trial, _MOST_PASSES):
        return None
    return Schedule(schedule.modes, tuple(trial.times.tolist()))
