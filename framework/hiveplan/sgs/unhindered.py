"""The schedule that a project would have if no resource were ever short."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hiveplan import limits
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Ints
from hiveplan.model.project import Project
from hiveplan.sgs.passes import decode_serially


def unhindered_finishes(project: Project) -> Ints:
    """Each activity's finish by the minimum lags and the calendars, with the shortest modes."""
    ample = tuple(
        each if each.capacity is None else replace(each, capacity=limits.NUMBER, changes=())
        for each in project.resources
    )
    arcs = tuple(arc for arc in project.arcs if not arc.maximum)
    problem = Problem(replace(project, resources=ample, arcs=arcs))
    modes = problem.network.durations.argmin(axis=1)[None]
    order = np.array([problem.network.topological_order])
    return problem.finishes(modes, decode_serially(problem, order, modes, 1))[0]
