"""A finished run as the report sees it, whether it comes from the store or from another tool."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from hiveplan.model.stage_result import FrontPoint, StageResult
from hiveplan.search.meter import INITIALISER, OPTIMISER
from hiveplan.study.tasks import Finished

SCHEDULED = ("optimal", "feasible")
STATUSES = (*SCHEDULED, "infeasible", "unknown", "failed")

Unit = Literal["evaluations", "schedules", "seconds"]


class Stage(NamedTuple):
    """A stage with no makespan has no schedule.

    `by_improvers` is the improvers' share of the evaluations that they and the optimiser spent,
    and `by_initialiser` the share of all that went into repairs and the first population.
    `front` has the values of each point, and `hypervolume` measures it beside the other runs'.
    """

    name: str
    makespan: int | None = None
    robustness: float | None = None
    objective: float | None = None
    evaluations: int | None = None
    seconds: float | None = None
    schedules: float | None = None
    by_improvers: float | None = None
    front: Sequence[Sequence[float]] = ()
    hypervolume: float | None = None
    by_initialiser: float | None = None

    @classmethod
    def of(cls, stage: StageResult, front: Sequence[FrontPoint] = ()) -> Stage:
        outcome = stage.name, stage.makespan, stage.robustness, stage.objective
        effort = stage.evaluations, stage.seconds, stage.schedules
        return cls(*outcome, *effort, front=[point.values for point in front])

    def with_shares(self, printed: Mapping[str, Any]) -> Stage:
        """From the stage's JSON."""
        spent = {who: sum(each.values()) for who, each in printed["evaluation_split"].items()}
        total, initialising = sum(spent.values()), spent.get(INITIALISER, 0)
        improving = total - initialising - spent.get(OPTIMISER, 0)
        first = printed.get("operators", {}).get(INITIALISER, {}).get("trials", 0)
        return self._replace(
            by_improvers=improving / max(1, total - initialising),
            by_initialiser=(initialising + first) / max(1, total),
        )


class Run(NamedTuple):
    """`stages` has an entry for each stage of the recipe. `judged` is the one that is ranked.

    `budget` is the number of schedules that another tool says its run was allowed.
    """

    contender: str
    seed: int
    status: str
    cause: str
    stages: tuple[Stage, ...]
    judged: Stage
    budget: int | None = None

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
        """A run's proof of optimality is about its first stage alone."""
        if self.status not in SCHEDULED:
            return self.status
        if stage.makespan is None:
            return "unknown"
        return self.status if stage.name == self.stages[0].name else "feasible"


class Measure(NamedTuple):
    """What contenders are ranked by: an objective at a stage, which counts from 0.

    For a front it is the hypervolume, and `signs` has -1 for each objective that is maximised.
    """

    name: str
    maximise: bool
    stage: int
    signs: tuple[float, ...] = ()

    def of(self, run: Run) -> float | None:
        if run.judged.makespan is None:
            return None
        return getattr(run.judged, self.column)

    @property
    def column(self) -> str:
        own = self.signs or self.name in ("makespan", "robustness")
        return self.name if own else "objective"

    def gap(self, value: float, reference: float) -> float:
        """How much worse than the reference a value is, in per cent of it."""
        return (-100 if self.maximise else 100) * (value - reference) / (abs(reference) or 1) + 0.0
