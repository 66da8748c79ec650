"""What a stage asks of a search."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from hiveplan.arrays.problem import Problem
from hiveplan.model.schedule import Schedule
from hiveplan.protocols import Objective, Sampler

if TYPE_CHECKING:
    from hiveplan.sgs.staffer import Staffer


@dataclass(frozen=True)
class Goal:
    """`known` schedules are judged for nothing, and the search never returns a worse one.

    `seeds` need not be feasible: their orders and modes lead the first sample. With
    `other_objectives` the search keeps a front. It ends early once the objective has reached
    `target`, or after `patience` evaluations or `patience_seconds` with no improvement. Jobs
    that `cooperate` pass on their best schedules and their bounds as they go. With `diagnose`
    it records its diversity, and the trials and successes of its operators and phases.
    """

    problem: Problem
    sampler: Sampler
    lower_bound: int = 0
    deadline: int | None = None
    end_buffer: bool = False
    known: tuple[Schedule, ...] = ()
    seeds: tuple[Schedule, ...] = ()
    other_objectives: tuple[Objective, ...] = ()
    target: float | None = None
    patience: int | None = None
    patience_seconds: float | None = None
    cooperate: bool = False
    genes: Any = field(default=None, kw_only=True)  # those that an earlier stage has chosen
    diagnose: bool = False
    staffing: Staffer | None = None
    """The run sets it, where activities need skills."""
