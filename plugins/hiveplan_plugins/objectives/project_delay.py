"""Objectives of a portfolio: how much later its projects end for sharing their resources.

A project's delay is its finish less the one that its links alone would give, in the plan's unit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hiveplan import CostForm, Problem, sound_for
from hiveplan.kernels import Floats, Ints, Ints2D
from hiveplan.sgs.unhindered import unhindered_finishes


@sound_for(calendars=True)
@dataclass
class MeanProjectDelay:
    """The mean over a portfolio's projects of how much later each ends than by its links alone."""

    regular = True

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Floats:
        ends, earliest = problem.derived(_ends)
        return (problem.finishes(modes, starts)[:, ends] - earliest) @ self._rates(problem)

    def form(self, problem: Problem, times: Ints, loads: Ints) -> CostForm:
        ends, earliest = problem.derived(_ends)
        by_start = np.zeros((*problem.network.durations.shape, len(times)))
        finishes = problem.network.durations[ends][:, :, None] + times
        by_start[ends] = (finishes - earliest[:, None, None]) * self._rates(problem)[:, None, None]
        return CostForm(by_start=by_start)

    def weights(self, problem: Problem) -> Floats:
        return np.ones(len(problem.project.projects) or 1)

    def _rates(self, problem: Problem) -> Floats:
        weights = self.weights(problem)
        return weights / weights.sum() / problem.project.periods_per_unit


@dataclass
class WeightedProjectDelay(MeanProjectDelay):
    """The mean of the projects' delays in which each counts by its `weight`."""

    def weights(self, problem: Problem) -> Floats:
        weights = [each.weight for each in problem.project.projects] or [1]
        return np.array(weights, np.float64) if any(weights) else super().weights(problem)


def _ends(problem: Problem) -> tuple[Ints, Ints]:
    ends = np.array([each.end for each in problem.project.projects] or [problem.size - 1])
    return ends, unhindered_finishes(problem.project)[ends]
