"""What one stage achieved."""

from __future__ import annotations

import contextlib
import copy
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hiveplan.model.promise import Promise
from hiveplan.model.schedule import Schedule


class TracePoint(NamedTuple):
    """A new best schedule, and what the stage had spent when it was found."""

    evaluations: int
    seconds: float
    objective: float
    makespan: int


class FrontPoint(NamedTuple):
    """A schedule that no other found beats on every objective. `values` have their own signs."""

    values: tuple[float, ...]
    schedule: Schedule

    def to_dict(self) -> dict[str, Any]:
        return {
            "values": list(self.values),
            "modes": [mode + 1 for mode in self.schedule.modes],
            "starts": list(self.schedule.starts),
            **_extras(self.schedule),
        }


@dataclass(frozen=True)
class StageResult:
    """`evaluation_split` counts screened and decoded candidates by who judged them.

    `schedules` is the number generated, or None if a component's passes cannot be counted.
    `promise` is there if the stage chose a policy for its schedule. `series` has the evaluations
    and the value at each call of `search.record`, and `operators` the trials and successes that a
    study counts.
    """

    name: str
    schedule: Schedule
    robustness: float
    evaluations: int
    seconds: float
    objective: float | None = None
    evaluation_split: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    trace: tuple[TracePoint, ...] = field(default=(), repr=False)
    schedules: float | None = None
    promise: Promise | None = None
    series: Mapping[str, Sequence[tuple[int, float]]] = field(default_factory=dict, repr=False)
    operators: Mapping[str, Mapping[str, int]] = field(default_factory=dict, repr=False)

    @property
    def makespan(self) -> int:
        return self.schedule.makespan

    def to_dict(self) -> dict[str, Any]:
        series = {name: list(map(list, points)) for name, points in self.series.items()}
        return {
            "name": self.name,
            "makespan": self.makespan,
            "robustness": self.robustness,
            "objective": self.objective,
            "evaluations": self.evaluations,
            "schedules": self.schedules,
            "evaluation_split": {who: dict(each) for who, each in self.evaluation_split.items()},
            "seconds": round(self.seconds, 6),
            "modes": [mode + 1 for mode in self.schedule.modes],
            "starts": list(self.schedule.starts),
            **_extras(self.schedule),
            "details": dict(self.details),
            **({"promise": self.promise.to_dict()} if self.promise else {}),
            **({"series": series} if series else {}),
            **({"operators": copy.deepcopy(dict(self.operators))} if self.operators else {}),
        }


def _extras(schedule: Schedule) -> dict[str, Any]:
    teams = [[each._asdict() for each in team] for team in schedule.assignments]
    extras = {"assignments": teams, "links": [list(each) for each in schedule.links]}
    # An encoding may use objects of its own, which no file holds.
    with contextlib.suppress(TypeError, ValueError):
        extras["genes"] = json.loads(json.dumps(schedule.genes, allow_nan=False))
    return {key: value for key, value in extras.items() if value}
