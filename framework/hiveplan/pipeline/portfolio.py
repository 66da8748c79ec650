"""What a result means for each project of a portfolio."""

from __future__ import annotations

from dataclasses import replace

from hiveplan.pipeline.result import Result
from hiveplan.portfolio.extracting import Extract


def result_alone(result: Result, name: str) -> Result:
    extract = Extract(result.project, name)
    stages = tuple(
        replace(stage, schedule=extract.schedule(stage.schedule), details={}, promise=None)
        for stage in result.stages
    )
    whole = dict.fromkeys(("lower_bound", "time_frame", "moved", "baseline"))
    status = "feasible" if stages else result.status
    return replace(result, project=extract.project, status=status, stages=stages, front=(), **whole)  # type: ignore[arg-type]
