"""What a result means for each project of a portfolio."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from hiveplan.files.text import plain
from hiveplan.model.clock import Clock
from hiveplan.model.promise import Promise
from hiveplan.portfolio.extracting import Extract, project_finish
from hiveplan.sgs.unhindered import unhindered_finishes

if TYPE_CHECKING:
    from hiveplan.pipeline.result import Result


class ProjectResult(NamedTuple):
    """Times are in periods. `earliest` is the finish by its links alone, `finish` the planned one.

    Where the portfolio has a time-frame, each project has its own, which holds with `chance`.
    `deadline_chance` is that of finishing by its deadline.
    """

    name: str
    weight: float
    start: int
    deadline: int | None
    earliest: int
    finish: int
    time_frame: tuple[int, int] | None = None
    chance: float | None = None
    deadline_chance: float | None = None

    def to_dict(self, clock: Clock) -> dict[str, Any]:
        stated = {**self._asdict(), "time_frame": self.time_frame and list(self.time_frame)}
        if clock.dated:
            stated["start_date"] = plain(clock.start(self.start))
            stated["finish_date"] = plain(clock.finish(self.finish))
            if self.time_frame:
                stated["time_frame_dates"] = [plain(clock.finish(end)) for end in self.time_frame]
        return stated


def project_results(result: Result) -> tuple[ProjectResult, ...]:
    portfolio, found = result.project, []
    if not (portfolio.projects and result.stages):
        return ()
    result.require_schedules()
    earliest = unhindered_finishes(portfolio).tolist()
    forecast = result.forecast if result.time_frame else None
    for number, own in enumerate(portfolio.projects):
        finishes = [project_finish(portfolio, own, stage.schedule) for stage in result.stages]
        terms = own.name, own.weight, own.start, own.deadline
        line = ProjectResult(*terms, min(earliest[own.end], *finishes), finishes[-1])
        if forecast is not None:
            end, chance, deadline_chance = forecast.projects[number]
            frame = min(*finishes, end), end
            line = line._replace(time_frame=frame, chance=chance, deadline_chance=deadline_chance)
        found.append(line)
    return tuple(found)


def result_alone(result: Result, name: str) -> Result:
    """The chance is that which the project has in the portfolio."""
    extract = Extract(result.project, name)
    line = next((each for each in result.projects if each.name == name), None)
    stages = [
        replace(stage, schedule=extract.schedule(stage.schedule), details={}, promise=None)
        for stage in result.stages
    ]
    frame = line.time_frame if line else None
    if line and frame and result.promise and result.forecast:
        promise = Promise(
            result.promise.policy, frame[1], line.chance or 0, len(result.forecast.finishes)
        )
        stages[-1] = replace(stages[-1], promise=promise)
    return replace(
        result,
        project=extract.project,
        status="feasible" if stages else result.status,
        stages=tuple(stages),
        lower_bound=None,
        time_frame=frame,
        front=(),
        moved=None,
        baseline=None,
    )
