"""Objectives of the renewable resources' load over time.

Loads and times are in the plan's own amounts and unit, however finely the project counts them.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hiveplan import CostForm, Problem, sound_for
from hiveplan.kernels import (
    Floats,
    Ints,
    Ints2D,
    Ints3D,
    Network,
    finish_of,
    ints,
    kernel,
    next_pause,
    next_work,
)

# Schedules are measured in blocks of about this many loads, to bound the memory.
_BLOCK = 2_000_000


@sound_for(calendars=True)
@dataclass
class Investment:
    """The sum over the renewable resources of `price` times the peak load.

    `price` is a key of a resource's `data`, and 1 unless given.
    """

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Floats:
        peaks = [
            (loads * (lengths > 0)[:, :, None]).max(axis=1)
            for loads, lengths in _profiles(problem, modes, starts)
        ]
        return np.concatenate(peaks) @ self._prices(problem)

    def form(self, problem: Problem, times: Ints, loads: Ints) -> CostForm:
        return CostForm(by_peak=self._prices(problem)[:, None] * loads)

    def _prices(self, problem: Problem) -> Floats:
        return problem.resource_data("price", 1) / problem.derived(_scales)


@sound_for(calendars=True)
@dataclass
class Levelling:
    """The sum over the renewable resources of `price` times the squared load of each period.

    `price` is a key of a resource's `data`, and 1 unless given.
    """

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Floats:
        squares = [
            (loads.astype(np.float64) ** 2 * lengths[:, :, None]).sum(axis=1)
            for loads, lengths in _profiles(problem, modes, starts)
        ]
        return np.concatenate(squares) @ self._prices(problem)

    def form(self, problem: Problem, times: Ints, loads: Ints) -> CostForm:
        return CostForm(by_load=self._prices(problem)[:, None] * loads**2)

    def _prices(self, problem: Problem) -> Floats:
        own = problem.project.own_calendar
        units = problem.derived(_scales) ** 2 * (own.periods_per_unit if own else 1)
        return problem.resource_data("price", 1) / units


def _profiles(problem: Problem, modes: Ints2D, starts: Ints2D) -> Iterator[tuple[Ints3D, Ints2D]]:
    """The load after each event, by schedule, event and resource, and how long it lasts."""
    calendars = problem.network.calendars
    spans = problem.size + int(calendars.most_stretches.sum())
    rows = 1 + _BLOCK // (2 * spans * (1 + len(problem.network.capacities)))
    for first in range(0, len(modes), rows):
        chosen, begins = modes[first : first + rows], starts[first : first + rows]
        demands = problem.chosen(problem.network.demands, chosen)
        ends = problem.finishes(chosen, begins)
        if calendars.several:
            # A held resource is loaded from start to finish, and any other stretch by stretch.
            found = ints(3, len(chosen), spans)
            count = _list_stretches(problem.network, np.array(chosen), np.array(begins), found)
            owners, opens, closes = found[:, :, :count]
            freed = np.take_along_axis(demands, owners[:, :, None], 1) * (1 - calendars.held)
            demands = np.concatenate((demands * calendars.held, freed), axis=1)
            begins, ends = np.hstack((begins, opens)), np.hstack((ends, closes))
        times = np.hstack((begins, ends))
        events = np.arange(len(times))[:, None], times.argsort(axis=1)
        loads = np.concatenate((demands, -demands), axis=1)[events].cumsum(axis=1)
        yield loads[:, :-1], np.diff(times[events], axis=1)


@kernel
def _list_stretches(network: Network, modes: Ints2D, starts: Ints2D, found: Ints3D) -> int:
    """Fill in each one's activity, start and end, by schedule. Returns the most that one has."""
    most = 0
    for row in range(len(modes)):
        count = 0
        for activity in range(modes.shape[1]):
            mode, time = modes[row, activity], starts[row, activity]
            calendar = network.calendars.of_modes[activity, mode]
            finish = finish_of(network, activity, mode, time)
            while time < finish:
                until = min(finish, next_pause(network.calendars, calendar, time))
                found[0, row, count], found[1, row, count] = activity, time
                found[2, row, count] = until
                time, count = next_work(network.calendars, calendar, until), count + 1
        most = max(most, count)
    return most


def _scales(problem: Problem) -> Floats:
    renewable = [each for each in problem.project.resources if each.capacity is not None]
    return np.array([each.scale for each in renewable], np.float64)
