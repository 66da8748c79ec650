"""One refereed run of the `makespan` recipe, and the rows of the table of targets."""

from __future__ import annotations

import statistics
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import common

import hiveplan


class Row(NamedTuple):
    name: str
    seconds: float
    target: float


ROWS = (
    Row("mm30", 1, 0.05),
    Row("mm50", 1, 0.3),
    Row("mm100", 1, 1.5),
    Row("mm100", 10, 0.5),
    Row("mm_j10", 2, 0.05),
    Row("mm_j30", 2, 1),
    Row("ubo100", 2, 1),
    Row("j30mm", 2, 0.2),
    Row("mmlib50", 2, 1.5),
    Row("j120", 2, 1.5),
    Row("mmlib100", 2, 3),
)


def run_hiveplan(
    path: Path, seconds: float, settings: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """Raises if the referee or the table of bounds contradicts the result."""
    project = hiveplan.read(path)
    # Loading the kernels is no part of a search.
    hiveplan.solve(hiveplan.ProjectBuilder().build(), "makespan", evaluations=1)
    began = time.perf_counter()
    result = hiveplan.solve(project, "makespan", seed=1, time_limit=seconds, settings=settings)
    spent, record = time.perf_counter() - began, result.to_dict()
    faults = common.referee_faults(path, record)
    if known := common.bounds(path):
        if known.upper is not None and result.status == "infeasible":
            faults.append("called infeasible, but a schedule is known")
        if known.upper is not None and (result.lower_bound or 0) > known.upper:
            faults.append(f"the lower bound {result.lower_bound} exceeds a known schedule")
        if result.stages and (known.infeasible or result.stages[0].makespan < known.lower):
            faults.append("the schedule beats a proven bound")
    if faults:
        raise AssertionError(f"{path}: {'; '.join(faults)}")
    stage = record["stages"][0] if result.stages else {"makespan": None}
    return {**stage, "status": result.status, "lower_bound": result.lower_bound, "seconds": spent}


def gap_cell(paths: Sequence[Path], makespans: Sequence[int | None]) -> str:
    """The mean excess over the best known, and how many of the feasible instances reach it."""
    pairs = [
        (found, common.bounds(path).upper) for path, found in zip(paths, makespans, strict=True)
    ]
    known = [(found, upper) for found, upper in pairs if upper is not None]
    gaps = [common.excess(found, upper) for found, upper in known if found is not None]
    mean = f"{statistics.fmean(gaps):.2f}%" if gaps else "-"
    missing = f", {len(known) - len(gaps)} unscheduled" if len(gaps) < len(known) else ""
    return f"{mean} ({sum(gap <= 0 for gap in gaps)}/{len(known)}{missing})"
