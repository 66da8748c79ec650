"""The scale of a project's numbers, so that searches behave alike in days and in minutes."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Floats, Floats2D, Ints
from hiveplan.model.resource import CapacityChange, Resource

# Temperatures and step sizes are stated for durations of 1 to 10 periods.
_REFERENCE_DURATION = 5.5


def flexible_activities(problem: Problem) -> Ints:
    """The activities that have a choice of modes."""
    return np.flatnonzero(problem.mode_counts > 1)


def time_unit(problem: Problem) -> float:
    """The periods that play the part of one in a project with durations of 1 to 10."""
    durations = problem.network.durations
    return (
        float(np.mean(durations[durations > 0])) / _REFERENCE_DURATION if durations.any() else 1.0
    )


def time_step(problem: Problem) -> int:
    """The most periods of which every duration, lag and date is a multiple.

    Without constraints, so is the shortest makespan.
    """
    if problem.project.has_calendars:
        return 1
    network = problem.network
    tables = network.durations, network.lags, network.change_times
    steps = (int(np.gcd.reduce(each, axis=None)) for each in tables)
    return math.gcd(*steps, problem.project.deadline or 0) or 1


def work_step(problem: Problem) -> int:
    """With several calendars, the most periods of which every duration is a multiple, or else 1.

    Shifts can make periods short, but a plan in whole days is best moved by whole days.
    """
    if not problem.project.has_calendars:
        return 1
    return (
        int(np.gcd.reduce(problem.network.durations[problem.network.calendars.of_modes > 0])) or 1
    )


def coarsened(problem: Problem, step: int) -> Problem:
    """The same durations, lags and capacities in periods of `step`, which divides `time_step`."""
    project = problem.project
    activities = tuple(
        replace(
            activity,
            modes=tuple(
                replace(mode, duration=mode.duration // step, shortest=None, longest=None)
                for mode in activity.modes
            ),
        )
        for activity in project.activities
    )
    arcs = tuple(
        replace(arc, lags=tuple(tuple(lag // step for lag in row) for row in arc.lags))
        for arc in project.arcs
    )
    coarse = replace(
        project,
        activities=activities,
        resources=tuple(_with_coarse_changes(each, step) for each in project.resources),
        arcs=arcs,
        deadline=project.deadline and project.deadline // step,
        calendar=None,
    )
    return problem.restated(coarse)


def _with_coarse_changes(resource: Resource, step: int) -> Resource:
    if not resource.changes:
        return resource
    changes = (CapacityChange(time // step, None, level) for time, level in resource.steps[::-1])
    return replace(resource, changes=tuple(changes))


def renewable_work(problem: Problem) -> Floats2D:
    """By activity and mode, the time units for which it would fill an average resource."""
    network = problem.network
    shares = (network.demands / np.maximum(network.capacities, 1)).sum(axis=2)
    return shares / max(1, len(network.capacities)) * network.durations / time_unit(problem)


def budget_units(problem: Problem) -> Floats:
    """How much of each budget a change of mode typically moves."""
    ranges = np.ptp(problem.network.consumption, axis=1).sum(axis=0)
    return np.maximum(ranges, 1) / max(1, np.count_nonzero(problem.mode_counts > 1))
