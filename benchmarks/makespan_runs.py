"""One refereed run of the `makespan` recipe, by this release, by another or by CP-SAT.

As a program it answers each line of input, a file and a time limit in JSON, with such a run.
"""

from __future__ import annotations

import functools
import gc
import json
import statistics
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import common

import hiveplan

SECONDS = {
    **dict.fromkeys(("j120", "rg300", "mmlib100", "mmlib_plus"), 2),
    **dict.fromkeys(("mm100", "mm30", "mm50"), 1),
    **dict.fromkeys(("mm_j10", "mm_j30", "ubo100", "j30mm", "mmlib50"), 2),
}


def run_hiveplan(
    path: Path, seconds: float, settings: Mapping[str, Any] | None = None, **options: int
) -> dict[str, Any]:
    """Raises if the referee or the table of bounds contradicts the result."""
    project = hiveplan.read(path)
    _warm_up()
    # Collecting what earlier runs left behind can take as long as a short limit.
    gc.collect()
    options = {"seed": 1, **options}
    result = hiveplan.solve(project, "makespan", time_limit=seconds, settings=settings, **options)
    record = result.to_dict()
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
    stage = record["stages"][0] if result.stages else {"makespan": None, "seconds": 0}
    return {**stage, "status": result.status, "lower_bound": result.lower_bound}


@functools.cache
def _warm_up() -> None:
    """What a process does only once is no part of a search."""
    hiveplan.solve(hiveplan.read(common.CHECKOUT / "examples" / "small.sch"), evaluations=200)


def run_release(checkout: Path, path: Path, seconds: float) -> dict[str, Any]:
    """`run_hiveplan` in another checkout, which has its environment in `.venv`."""
    process = _server(checkout)
    print(json.dumps([str(path), seconds]), file=process.stdin, flush=True)
    if not (answer := process.stdout.readline()):
        raise RuntimeError(f"the release in {checkout} failed on {path}")
    return json.loads(answer)


@functools.cache
def _server(checkout: Path) -> subprocess.Popen[str]:
    command = [checkout / ".venv" / "bin" / "python", "-E", __file__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def run_cpsat(path: Path, seconds: float) -> dict[str, Any]:
    """The peer puts each of its schedules to the referee itself."""
    if (tools := str(common.SHARED / "tools")) not in sys.path:
        sys.path.append(tools)
    import cpsat_peer

    upper = cpsat_peer.solve(common.referee().read(path), seconds)[1]
    return {"makespan": int(upper) if upper.isdigit() else None}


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


if __name__ == "__main__":
    for line in sys.stdin:
        file, limit = json.loads(line)
        print(json.dumps(run_hiveplan(Path(file), limit)), flush=True)
