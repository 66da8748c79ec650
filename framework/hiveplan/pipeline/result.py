"""What a run returns."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import choose
from hiveplan.components.registry import Registry
from hiveplan.components.soundness import Aside
from hiveplan.components.writing import save_written, writer_for
from hiveplan.errors import InputError, unknown_name
from hiveplan.files.text import plain
from hiveplan.files.writing import write_atomically
from hiveplan.model.clock import Clock
from hiveplan.model.moves import Baseline, Move
from hiveplan.model.project import Project
from hiveplan.model.promise import Promise
from hiveplan.model.schedule import Schedule, check
from hiveplan.model.stage_result import FrontPoint, StageResult
from hiveplan.model.stated import difference, missed_due_dates
from hiveplan.model.timeline import Timeline
from hiveplan.pipeline.measuring import robustness_measure, robustness_of
from hiveplan.pipeline.portfolio import ProjectResult, project_results, result_alone
from hiveplan.recipes.uncertainty import Uncertainty
from hiveplan.simulation.forecast import Forecast
from hiveplan.simulation.run import measured_forecast, measured_promise
from hiveplan.simulation.summary import Simulation
from hiveplan.version import __version__

RESULT_FORMAT = 2

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Result:
    """The stages' schedules, and all that is needed to repeat the run.

    `status` is about the first stage's objective. `objectives` names that, unless it is the
    makespan alone; with several, `front` holds the schedules that trade one off against another.
    `schedules` counts those that the run generated, and is None if a component's cannot be counted.
    `moved` lists the starts that differ from those of the plan that the run started from, if any,
    and `baseline` is that plan. `plugins` names those that the recipe used, with their digests.
    `constraints_covered` names the constraints that are kept in execution too.
    """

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
    objectives: tuple[str, ...] = ()
    front: tuple[FrontPoint, ...] = field(default=(), repr=False)
    stood_aside: tuple[Aside, ...] = ()
    notes: tuple[str, ...] = ()
    schedules: float | None = None
    moved: tuple[Move, ...] | None = field(default=None, repr=False)
    baseline: Baseline | None = field(default=None, repr=False, kw_only=True)
    plugins: tuple[Mapping[str, Any], ...] = field(default=(), repr=False, kw_only=True)
    constraints_covered: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    _registry: Registry | None = field(default=None, repr=False, compare=False, kw_only=True)
    _uncertainty: Uncertainty | None = field(default=None, repr=False, compare=False, kw_only=True)

    @property
    def schedule(self) -> Schedule | None:
        """The last stage's schedule, which is the one to carry out."""
        return self.stages[-1].schedule if self.stages else None

    @functools.cached_property
    def promise(self) -> Promise | None:
        """How the last schedule holds. If no stage has said, it is measured when first read."""
        if not self.stages or self.stages[-1].promise:
            return self.stages[-1].promise if self.stages else None
        # Whoever interrupts a search does not want to wait for a simulation.
        return None if self.interrupted else measured_promise(self, self.seed)

    @functools.cached_property
    def forecast(self) -> Forecast | None:
        """The last schedule's percentiles, drivers and milestones, measured when first read."""
        if self.interrupted or self.promise is None:
            return None
        return measured_forecast(self, self.promise, self.seed)

    @functools.cached_property
    def projects(self) -> tuple[ProjectResult, ...]:
        """The finish, time-frame and chance of each project of a portfolio."""
        return project_results(self)

    @property
    def confidence(self) -> float | None:
        """The measured chance of finishing inside the time-frame with nothing broken."""
        return self.promise.confidence if self.time_frame and self.promise else None

    @property
    def constraints_not_covered(self) -> tuple[str, ...]:
        """Those that hold in the planned schedule only, so that no stated chance covers them."""
        listed = self.recipe.get("constraints") if self.stages else None
        names = [
            str(each.get("name") if isinstance(each, Mapping) else each)
            for each in (listed if isinstance(listed, list) else ())
        ]
        return tuple((Counter(names) - Counter(self.constraints_covered)).elements())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those about the file, and then the stated dates that the schedule does not meet."""
        if not self.stages:
            return self.project.warnings
        differs = difference(self.project, self.stages[0].schedule)
        finish = [differs.sentence] if differs and differs.is_news else []
        due = missed_due_dates(self.project, self.stages[-1].schedule)
        return (*self.project.warnings, *finish, *due)

    def stage(self, name: str | None = None) -> StageResult:
        """The stage of that name, or the last."""
        stages = {stage.name: stage for stage in self.stages}
        if not stages:
            raise InputError("the result holds no schedule")
        if name is not None and name not in stages:
            raise InputError(unknown_name("stage", name, stages))
        stage = self.stages[-1] if name is None else stages[name]
        self._check(stage)
        return stage

    def point(self, number: int) -> Result:
        """The result whose schedule is one point of the front, counted from 1 as in its table."""
        if not self.front:
            raise InputError("the result holds no front. Several objectives give one")
        if not 1 <= number <= len(self.front):
            raise InputError(f"the front has the points 1 to {len(self.front)}, not {number}")
        values, schedule = self.front[number - 1]
        if faults := check(self.project, schedule):
            raise InputError(f"point {number} of the front is infeasible: {faults[0]}")
        measure = robustness_measure(self._plugins())
        robustness = robustness_of(measure, Problem(schedule.carried_out(self.project)), schedule)
        stage = replace(
            self.stages[0], schedule=schedule, objective=values[0], robustness=robustness
        )
        return replace(self, stages=(stage,), time_frame=None)

    def alone(self, project: str) -> Result:
        """The result for one project of a portfolio, to export or to report."""
        return result_alone(self, project)

    def require_schedules(self) -> None:
        """Raise `InputError` unless there are schedules and each is feasible."""
        for stage in self.stages or [self.stage()]:
            self._check(stage)

    def rows(self, stage: str | None = None) -> list[dict[str, Any]]:
        """A stage's table, with a row for each activity, in the planner's units and dates."""
        return self._view("rows")(self, stage)

    def plots(
        self, stage: str | None = None, simulation: Simulation | None = None
    ) -> dict[str, Any]:
        """The pictures that apply, by name, such as `gantt`, `summary`, `load` and `people`."""
        return self._view("plots")(self, stage, simulation)

    def report(self, path: str | PathLike[str], simulation: Simulation | None = None) -> None:
        """Write the self-contained HTML report."""
        write_atomically(path, self._view("report")(self, simulation))

    def export(self, path: str | PathLike[str], stage: str | None = None) -> list[str]:
        """Write the format that the suffix names. Returns what that format cannot hold."""
        writer, origin = writer_for(path, self._plugins()), self.project.record.origin
        if origin and Path(path).resolve() == origin.path:
            raise InputError("the plan was read from this file. Choose another name", path)
        return save_written(path, writer, writer(self, stage))

    def _repr_html_(self) -> str:
        return self._view("notebook")(self)

    def to_dict(self) -> dict[str, Any]:
        """What `solve --json` prints."""
        printed: dict[str, Any] = {
            "format": RESULT_FORMAT,
            "status": self.status,
            "reason": self.reason,
            "interrupted": self.interrupted,
            "lower_bound": self.lower_bound,
            "schedules": self.schedules,
            "time_frame": None if self.time_frame is None else list(self.time_frame),
            "confidence": self.confidence,
            "stages": [stage.to_dict() for stage in self.stages],
            "project": {"name": self.project.name, "sha256": self.project.digest},
            "warnings": list(self.warnings),
            "version": self.version,
            "seed": self.seed,
            "jobs": self.jobs,
            "recipe": dict(self.recipe),
        }
        extras = {
            "objectives": list(self.objectives),
            "front": [point.to_dict() for point in self.front],
            "stood_aside": [aside._asdict() for aside in self.stood_aside],
            "notes": list(self.notes),
            "plugins": list(self.plugins),
            "constraints_covered": list(self.constraints_covered),
            "constraints_not_covered": list(self.constraints_not_covered),
            "projects": [each.to_dict(Clock(self.project.calendar)) for each in self.projects],
            "reading_rules": dict(self.project.record.reading_rules),
        }
        printed.update({key: value for key, value in extras.items() if value})
        if self.project.is_a_plan and self.stages and self.stages[-1].promise and self.forecast:
            printed["forecast"] = self.forecast.to_dict(Clock(self.project.calendar))
            printed["stages"][-1]["criticality"] = list(self.forecast.criticality)
        if self.moved is not None:
            printed["moved"] = [move.to_dict(Clock(self.project.calendar)) for move in self.moved]
        if self.baseline is not None:
            printed["baseline"] = self.baseline.to_dict()
        if self.stages and (differs := difference(self.project, self.stages[0].schedule)):
            printed["stated_finish"] = differs.to_dict()
        if self.project.record.resources_ignored:
            printed["resources_ignored"] = True
        for key in ("capacities", "deadlines_moved"):
            if departures := getattr(self.project.record, key):
                printed[key] = dict(departures)
        names = [activity.name for activity in self.project.activities]
        # A later run matches activities by name. A benchmark file's are only their numbers.
        if self.project.calendar is not None or not all(map(str.isdecimal, names)):
            printed["project"]["names"] = names
        if any(ids := [activity.id for activity in self.project.activities]):
            printed["project"]["ids"] = ids
        if self.project.calendar is not None:
            self._add_dates(printed)
        return printed

    def __getstate__(self) -> dict[str, Any]:
        # Plugins' modules cannot be pickled or copied.
        return {**vars(self), "_registry": None, "_uncertainty": None}

    def _plugins(self) -> Registry:
        """Those that the result was made or read with, or else the installed ones."""
        return self._registry or Registry()

    def _view(self, name: str) -> Any:
        return choose(self._plugins(), "view", [name], 0).build()

    def _add_dates(self, printed: dict[str, Any]) -> None:
        clock = Clock(self.project.calendar)
        printed["project"].update(
            unit=clock.unit,
            periods_per_unit=clock.periods_per_unit,
        )
        if not clock.dated:
            for stage, entry in zip(self.stages, printed["stages"], strict=True):
                entry["finishes"] = Timeline(self.project, stage.schedule).finishes
            return
        if self.time_frame:
            printed["time_frame_dates"] = [plain(clock.finish(end)) for end in self.time_frame]
        for stage, entry in zip(self.stages, printed["stages"], strict=True):
            timeline = Timeline(self.project, stage.schedule, clock)
            dates = [timeline.dates(each) for each in range(len(self.project.activities))]
            entry["finish_date"] = plain(timeline.finish_date())
            entry["start_dates"] = [plain(start) for start, _ in dates]
            entry["finish_dates"] = [plain(finish) for _, finish in dates]

    def _check(self, stage: StageResult) -> None:
        if faults := check(self.project, stage.schedule):
            raise InputError(f"the schedule of stage '{stage.name}' is infeasible: {faults[0]}")
