"""Keeping a user's rule about time in execution, by the links that its constraint gives.

The first stage's schedule fixes them. Later stages and every simulation take them as the plan's.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hiveplan import limits
from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import label
from hiveplan.errors import PluginError
from hiveplan.model.schedule import KeptLink, Schedule, faults_before_deadline, with_links
from hiveplan.pipeline.restating import Restatement
from hiveplan.pipeline.stage_run import Outcome, StageRun
from hiveplan.protocols import Constraint
from hiveplan.traits import ConstraintTraits


class KeptLinks(Restatement):
    """The modes stay too, since other modes may need other links."""

    bounds_hold = False

    def __init__(self, inner: Restatement, linked: Schedule) -> None:
        self._inner, self._links, problem = inner, linked.links, inner.problem
        chosen = np.arange(problem.usable_modes.shape[1]) == np.array(linked.modes)[:, None]
        super().__init__(problem.restated(with_links(problem.project, linked)).restricted(chosen))

    def inward(self, schedule: Schedule) -> Schedule:
        return self._inner.inward(schedule)

    def outcome(self, outcome: Outcome, run: StageRun) -> Outcome | None:
        found = self._inner.outcome(outcome, run)
        return found and replace(found, schedule=replace(found.schedule, links=self._links))


def linked(constraints: Sequence[Constraint], problem: Problem, schedule: Schedule) -> Schedule:
    """The schedule with the links of all the constraints that give any."""
    links = {link for each in constraints for link in _links_of(each, problem, schedule) or ()}
    return replace(schedule, links=tuple(sorted(links)))


def covered(
    constraints: Sequence[Constraint], problem: Problem, schedule: Schedule
) -> tuple[str, ...]:
    """The names of the constraints that the schedule's links keep, whatever the durations."""
    kept = set(schedule.links)
    return tuple(
        label(each)
        for each in constraints
        if (needed := _links_of(each, problem, schedule)) is not None and kept.issuperset(needed)
    )


def _links_of(
    constraint: Constraint, problem: Problem, schedule: Schedule
) -> list[KeptLink] | None:
    if (give := ConstraintTraits.of(constraint).links) is None:
        return None
    what, rows = f"the links of constraint '{label(constraint)}'", give(problem, schedule)
    try:
        table = np.array(rows := list(rows), np.float64).reshape(-1, 3)
        pairs, gaps = table[:, :2], table[:, 2]
        sound = (
            all(len(row) == 3 for row in rows)
            and (table == table.round()).all()
            and ((pairs > 0) & (pairs < problem.size)).all()
            and (pairs[:, 0] != pairs[:, 1]).all()
            and ((gaps >= 0) & (gaps <= limits.NUMBER)).all()
        )
    except (TypeError, ValueError):
        sound = False
    if not sound:
        raise PluginError(
            f"{what} must be rows of two activities' numbers and a whole gap from 0 up, in periods"
        )
    links = [KeptLink(*row) for row in table.astype(np.int64).tolist()]
    own = Schedule(schedule.modes, schedule.starts, links=tuple(links))
    if faults := faults_before_deadline(with_links(problem.project, own), own):
        raise PluginError(f"{what} do not hold in the schedule that they are for: {faults[0]}")
    return links
