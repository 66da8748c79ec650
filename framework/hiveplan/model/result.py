"""What a run returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule
from hiveplan.version import __version__

RESULT_FORMAT = 1

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class TracePoint(NamedTuple):
    """A new best schedule, and what the stage had spent when it was found."""

    evaluations: int
    seconds: float
    objective: float
    makespan: int


@dataclass(frozen=True)
class StageResult:
    """`evaluation_split` counts screened and decoded candidates by who judged them."""

    name: str
    schedule: Schedule
    robustness: float
    evaluations: int
    seconds: float
    objective: float | None = None
    evaluation_split: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    trace: tuple[TracePoint, ...] = field(default=(), repr=False)

    @property
    def makespan(self) -> int:
        return self.schedule.makespan

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "makespan": self.makespan,
            "robustness": self.robustness,
            "objective": self.objective,
            "evaluations": self.evaluations,
            "evaluation_split": {who: dict(each) for who, each in self.evaluation_split.items()},
            "seconds": round(self.seconds, 6),
            "modes": [mode + 1 for mode in self.schedule.modes],
            "starts": list(self.schedule.starts),
            "details": dict(self.details),
        }


@dataclass(frozen=True)
class Result:
    """The stages' schedules, and all that is needed to repeat the run."""

    project: Project
    status: Status
    stages: tuple[StageResult, ...]
    lower_bound: int | None
    time_frame: tuple[int, int] | None
    recipe: Mapping[str, Any] = field(repr=False)
    seed: int
    jobs: int = 1
    reason: str | None = None
    interrupted: bool = False
    version: str = __version__

    @property
    def schedule(self) -> Schedule | None:
        """The last stage's schedule, which is the one to carry out."""
        return self.stages[-1].schedule if self.stages else None

    def to_dict(self) -> dict[str, Any]:
        """What `solve --json` prints."""
        return {
            "format": RESULT_FORMAT,
            "status": self.status,
            "reason": self.reason,
            "interrupted": self.interrupted,
            "lower_bound": self.lower_bound,
            "time_frame": None if self.time_frame is None else list(self.time_frame),
            "stages": [stage.to_dict() for stage in self.stages],
            "project": {"name": self.project.name, "sha256": self.project.digest},
            "warnings": list(self.project.warnings),
            "version": self.version,
            "seed": self.seed,
            "jobs": self.jobs,
            "recipe": dict(self.recipe),
        }
