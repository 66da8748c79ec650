"""The chances of each project of a portfolio."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hiveplan.jit.arrays import Floats2D
from hiveplan.model.project import Project
from hiveplan.simulation.kernel import TOLERANCE


class ProjectChances(NamedTuple):
    """The end of its time-frame, and the chances of finishing by that and by its deadline."""

    end: int
    chance: float
    deadline_chance: float | None


def project_finishes(portfolio: Project, finishes: Floats2D) -> Floats2D:
    """By project and scenario, from the same by activity. A milestone held back does not count."""
    found = np.empty((len(portfolio.projects), finishes.shape[1]))
    for row, each in zip(found, portfolio.projects, strict=True):
        works = any(mode.duration for mode in portfolio.activities[each.end].modes)
        row[:] = finishes[list(each.activities[: None if works else -1])].max(0, initial=each.start)
    return found


def project_chances(
    portfolio: Project, finishes: Floats2D, level: float, end: int
) -> tuple[ProjectChances, ...]:
    """Each frame ends when the project has the chance `level`, or else with the portfolio's."""
    found = []
    for each, own in zip(portfolio.projects, finishes - TOLERANCE, strict=True):
        own_end = math.ceil(min(end, float(np.quantile(own, level, method="inverted_cdf"))))
        met = None if each.deadline is None else round(float(np.mean(own <= each.deadline)), 4)
        found.append(ProjectChances(own_end, round(float(np.mean(own <= own_end)), 4), met))
    return tuple(found)
