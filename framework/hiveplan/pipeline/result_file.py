"""Reading a stored result back."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Annotated, Any

import pydantic

from hiveplan import limits
from hiveplan.components.registry import Registry
from hiveplan.components.soundness import Aside
from hiveplan.errors import InputError
from hiveplan.files.documents import check_format, check_size, error_at, load_document
from hiveplan.files.source import Source
from hiveplan.model.capacities import with_capacities
from hiveplan.model.deadlines import with_deadlines_moved
from hiveplan.model.moves import Baseline, Move
from hiveplan.model.project import Project
from hiveplan.model.promise import Promise
from hiveplan.model.schedule import KeptLink, Schedule
from hiveplan.model.stage_result import FrontPoint, StageResult
from hiveplan.model.teams import Assignment
from hiveplan.model.unlimited import without_resources
from hiveplan.pipeline.result import RESULT_FORMAT, Result, Status

_OF_A_SCHEDULE = ("makespan", "modes", "starts", "assignments", "links", "genes")
_FORMER_READING = (
    "an earlier release made this result, without the dates, progress or calendars that it could "
    "not keep"
)
_DERIVED = ("finishes", "start_dates", "finish_dates", "time_frame_dates")
_DEPARTURES = ("resources_ignored", "capacities", "deadlines_moved")
_Time = Annotated[int, pydantic.Field(ge=-limits.LATEST_START, le=limits.LATEST_START)]
_Row = Annotated[
    list[_Time], pydantic.Field(min_length=1, max_length=limits.ACTIVITIES + 2, fail_fast=True)
]
_Chance = Annotated[float, pydantic.Field(ge=0, le=1)]


class _Promise(pydantic.BaseModel, defer_build=True):
    policy: str
    end: _Time
    confidence: _Chance
    scenarios: pydantic.PositiveInt
    unbroken: _Chance = 1.0
    asked: _Chance | None = None
    needed: _Time | None = None
    lags: tuple[tuple[int, int, _Chance], ...] = ()
    rules: dict[str, Any] | None = None
    percentiles: tuple[tuple[_Chance, _Time | None], ...] = ()
    seed: pydantic.NonNegativeInt | None = None


class _Assignment(pydantic.BaseModel, defer_build=True):
    resource: str
    skill: str


_Count = Annotated[int, pydantic.Field(ge=0, le=limits.NUMBER)]
_Links = Annotated[list[tuple[_Count, _Count, _Count]], pydantic.Field(fail_fast=True)]
_Teams = Annotated[list[list[_Assignment]], pydantic.Field(fail_fast=True)]


class _Stage(pydantic.BaseModel, defer_build=True, allow_inf_nan=False):
    name: str
    makespan: int
    modes: _Row
    starts: _Row
    assignments: _Teams = []
    links: _Links = []
    genes: list[Any] | None = None
    robustness: float = 0.0
    objective: float | None = None
    evaluations: int = 0
    schedules: int | float | None = None
    evaluation_split: dict[str, dict[str, int]] = {}
    seconds: float = 0.0
    details: dict[str, Any] = {}
    series: dict[str, Annotated[list[tuple[int, float]], pydantic.Field(fail_fast=True)]] = {}
    operators: dict[str, dict[str, int]] = {}
    finishes: list[_Time] = []
    start_dates: list[str | float] = []
    finish_dates: list[str | float] = []
    promise: _Promise | None = None


class _Point(pydantic.BaseModel, defer_build=True, allow_inf_nan=False):
    values: list[float]
    modes: _Row
    starts: _Row
    assignments: _Teams = []
    links: _Links = []
    genes: list[Any] | None = None


class _Aside(pydantic.BaseModel, defer_build=True):
    stage: str
    kind: str
    name: str
    reason: str


class _Move(pydantic.BaseModel, defer_build=True):
    name: str
    id: str = ""
    before: _Time
    after: _Time
    evening: bool = False
    why: str = ""


class _Baseline(pydantic.BaseModel, defer_build=True):
    spans: tuple[tuple[_Time, _Time] | None, ...]
    finish: _Time
    promised: _Time | None = None
    removed: tuple[str, ...] = ()


class _Identity(pydantic.BaseModel, defer_build=True):
    sha256: str | None = None
    names: list[str] | None = None
    ids: list[str] = []
    unit: str = "period"
    periods_per_unit: int = pydantic.Field(1, ge=1)


class StoredResult(pydantic.BaseModel, defer_build=True):
    """A result file's content. Only `stages` is required, so other tools can write one."""

    stages: list[_Stage] = pydantic.Field(fail_fast=True)
    status: Status = "feasible"
    reason: str | None = None
    interrupted: bool = False
    lower_bound: _Time | None = None
    time_frame: tuple[_Time, _Time] | None = None
    time_frame_dates: list[str | float] = []
    project: _Identity | None = None
    version: str = ""
    seed: int = 0
    jobs: int = 1
    recipe: dict[str, Any] = {}
    objectives: list[str] = []
    front: list[_Point] = pydantic.Field([], fail_fast=True)
    stood_aside: list[_Aside] = []
    notes: list[str] = []
    plugins: tuple[Any, ...] = ()
    constraints_covered: tuple[str, ...] = ()
    schedules: int | float | None = None
    moved: list[_Move] | None = None
    baseline: _Baseline | None = None
    resources_ignored: bool = False
    capacities: dict[str, Annotated[float, pydantic.Field(ge=0, le=limits.NUMBER)]] = {}
    deadlines_moved: dict[str, Annotated[int, pydantic.Field(ge=0, le=limits.NUMBER)] | None] = {}

    def as_solved(self, project: Project) -> Project:
        # Next week's file may have other resources, and the result still serves to start from.
        with contextlib.suppress(InputError):
            project = with_deadlines_moved(project, self.deadlines_moved)
            project = with_capacities(project, self.capacities)
        solved = without_resources if self.resources_ignored else lambda each: each
        digest, former, project = self.project and self.project.sha256, project, solved(project)
        with contextlib.suppress(InputError):
            while digest and digest != project.digest and former.record.formerly:
                if solved(former := former.record.formerly()).digest == digest:
                    return replace(solved(former), warnings=(_FORMER_READING,))
        return project

    def is_for(self, project: Project) -> bool:
        return self.project is None or self.project.sha256 in (None, self.as_solved(project).digest)

    def to_result(self, project: Project, registry: Registry | None = None) -> Result:
        stages = tuple(
            StageResult(
                schedule=_schedule(stage),
                promise=Promise(**vars(stage.promise)) if stage.promise else None,
                **stage.model_dump(exclude={*_OF_A_SCHEDULE, "promise", *_DERIVED}),
            )
            for stage in self.stages
        )
        listed = {"stages", "project", "objectives", "front", "stood_aside", "notes", "baseline"}
        moved = [Move(**each.model_dump()) for each in self.moved or ()]
        fits = self.baseline and len(self.baseline.spans) == len(project.activities)
        return Result(
            self.as_solved(project),
            moved=None if self.moved is None else tuple(moved),
            baseline=Baseline(**vars(self.baseline)) if fits else None,
            stages=stages,
            objectives=tuple(self.objectives),
            front=tuple(FrontPoint(tuple(each.values), _schedule(each)) for each in self.front),
            stood_aside=tuple(Aside(**each.model_dump()) for each in self.stood_aside),
            notes=tuple(self.notes),
            _registry=registry,
            **self.model_dump(exclude={*listed, "moved", *_DEPARTURES, *_DERIVED}),
        )


def _schedule(stored: _Stage | _Point) -> Schedule:
    teams = tuple(tuple(Assignment(**vars(each)) for each in team) for team in stored.assignments)
    links = tuple(KeptLink(*each) for each in stored.links)
    modes = tuple(mode - 1 for mode in stored.modes)
    return Schedule(modes, tuple(stored.starts), teams, links, stored.genes)


def load_stored_result(path: str | PathLike[str] | Mapping[str, Any]) -> StoredResult:
    if isinstance(path, Mapping):
        return _validated(path, path)
    source = Source.open(path)
    check_size(source.require_text(), str(source.path))
    try:
        document = json.loads(source.text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise source.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except (RecursionError, KeyError):
        # This parser names the line of the repeated key or of the nesting.
        load_document(source)
        raise source.error("repeats a key or is nested too deeply", 1) from None
    except ValueError:
        raise source.error("holds a number with too many digits", 1) from None
    if not isinstance(document, dict):
        raise source.error("not a result: expected what `hiveplan solve --json` prints", 1)
    try:
        return _validated(document, document)
    except InputError:
        # Only a faulty file pays for the slower parser that knows the lines.
        return _validated(document, load_document(source))


def read_result(
    path: str | PathLike[str] | Mapping[str, Any],
    project: Project,
    *,
    plugins: Iterable[object] = (),
) -> Result:
    """A result from the file that `solve --json` printed, or from `Result.to_dict()`.

    `plugins` are those that it needs for being exported or executed, beside the installed ones.
    """
    stored = load_stored_result(path)
    if not stored.is_for(project):
        file = None if isinstance(path, Mapping) else path
        raise InputError(f"this result was made for another project than '{project.name}'", file)
    return stored.to_result(project, Registry(plugins) if plugins else None)


def _validated(document: Mapping[str, Any], located: Any) -> StoredResult:
    check_format(located, RESULT_FORMAT, "result")
    try:
        return StoredResult.model_validate(document)
    except pydantic.ValidationError as error:
        fault = error.errors()[0]
        *parents, key = fault["loc"] or ("",)
        for parent in parents:
            with contextlib.suppress(LookupError):
                located = located[parent]
        cause = f"{'.'.join(map(str, fault['loc']))}: {fault['msg'].lower()}"
        raise error_at(located, key, cause) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        raise KeyError
    return table
