"""A finished run as the report sees it, whether it comes from the store or from another tool."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import NamedTuple

from hiveplan.study.tasks import Finished

SCHEDULED = ("optimal", "feasible")
STATUSES = (*SCHEDULED, "infeasible", "unknown", "failed")


class Stage(NamedTuple):
    """A stage with no makespan has no schedule."""

    name: str
    makespan: int | None = None
    robustness: float | None = None
    objective: float | None = None
    evaluations: int | None = None
    seconds: float | None = None


class Run(NamedTuple):
    """`stages` has an entry for each stage of the recipe. `judged` is the one that is ranked."""

    contender: str
    seed: int
    status: str
    cause: str
    stages: tuple[Stage, ...]
    judged: Stage

    @classmethod
    def stored(cls, contender: str, finished: Finished, names: Sequence[str], judged: int) -> Run:
        stages = [Stage(*each) for each in json.loads(finished.stages)]
        if not stages:
            spent = finished.evaluations, finished.seconds
            stages = [*map(Stage, names[:judged]), Stage(names[judged], None, None, None, *spent)]
        stages += map(Stage, names[len(stages) :])
        return cls(
            contender,
            finished.key.seed,
            finished.status,
            finished.cause,
            tuple(stages),
            stages[judged],
        )

    def status_of(self, stage: Stage) -> str:
        return "unknown" if stage.makespan is None and self.status in SCHEDULED else self.status


class Measure(NamedTuple):
    """What contenders are ranked by: an objective at a stage, which counts from 0."""

    name: str
    maximise: bool
    stage: int

    def of(self, run: Run) -> float | None:
        if run.judged.makespan is None:
            return None
        return getattr(run.judged, self.column)

    @property
    def column(self) -> str:
        return self.name if self.name in ("makespan", "robustness") else "objective"

    def gap(self, value: float, reference: float) -> float:
        """How much worse than the reference a value is, in per cent of it."""
        return (-100 if self.maximise else 100) * (value - reference) / (abs(reference) or 1) + 0.0
