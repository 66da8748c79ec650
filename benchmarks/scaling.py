"""How the search grows with the project and with the length of a period, and how fast it starts.

python -m benchmarks scaling [size] [large] [minutes] [start]
"""

from __future__ import annotations

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import common

import hiveplan

LARGE = ("psp15", "psp25", "psp45", "psp55", "psp75", "psp85")
MINUTES = 480


def run_command(*arguments: object, cache: str | None = None) -> tuple[str, float, float]:
    """A whole process's output, seconds and peak megabytes."""
    environment = os.environ | ({"HIVEPLAN_CACHE": cache} if cache else {})
    command = [*common.HIVEPLAN, *map(str, arguments)]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return output, time.perf_counter() - began, usage.ru_maxrss / 1024


def solve_file(path: Path, *options: object) -> tuple[dict, float, float]:
    output, seconds, megabytes = run_command(
        "solve", path, "--recipe", "makespan", "--json", *options
    )
    result = json.loads(output)
    assert not common.referee_faults(path, result)
    return result, seconds, megabytes


def size() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for activities in (100, 300, 1000):
            path = Path(folder, f"{activities}.sch")
            run_command("generate", "--activities", activities, "--seed", 1, "--out", path)
            result, _, megabytes = solve_file(path, "--time-limit", 3)
            stage = result["stages"][0]
            rows.append(
                (
                    activities,
                    f"{1e6 * stage['seconds'] / stage['evaluations']:.0f} µs",
                    f"{megabytes:.0f} MB",
                )
            )
    return common.markdown_table(("Activities", "Time per evaluation", "Peak memory"), rows)


def solve_large(path: Path) -> tuple[object, ...]:
    result, seconds, megabytes = solve_file(path, "--time-limit", 25)
    makespan = result["stages"][0]["makespan"] if result["stages"] else "none"
    return path.stem, makespan, result["lower_bound"], f"{seconds:.1f} s", f"{megabytes:.0f} MB"


def large() -> str:
    paths = [path for path in common.instances("ubo1000") if path.stem.lower() in LARGE]
    headings = "Instance", "Makespan", "Lower bound", "Whole process", "Peak memory"
    return common.markdown_table(headings, common.run_all(solve_large, paths, 2))


def in_minutes(project: hiveplan.Project) -> hiveplan.Project:
    """Each day becomes 480 minutes, and each duration loses up to 7, so no factor is common."""
    draw = random.Random(1)

    def stretched(mode: hiveplan.Mode) -> hiveplan.Mode:
        return replace(mode, duration=max(0, mode.duration * MINUTES - draw.randrange(8)))

    activities = tuple(
        replace(each, modes=tuple(map(stretched, each.modes))) for each in project.activities
    )
    arcs = tuple(
        replace(arc, lags=tuple(tuple(lag * MINUTES for lag in row) for row in arc.lags))
        for arc in project.arcs
    )
    return replace(project, activities=activities, arcs=arcs)


def compare_units(path: Path) -> list[float]:
    project, figures = hiveplan.read(path), []
    for version, factor in ((project, 1), (in_minutes(project), MINUTES)):
        stage = hiveplan.solve(version, "makespan", seed=1, time_limit=1).stages[0]
        figures += [
            stage.evaluations,
            stage.seconds,
            common.excess(stage.makespan / factor, common.bounds(path).upper),
        ]
    return figures


def minutes() -> str:
    rows = []
    for name in ("mm100", "ubo100", "mmlib100", "j120"):
        paths = [path for path in common.instances(name, 8) if not common.bounds(path).infeasible]
        means = [
            statistics.fmean(each)
            for each in zip(*common.run_all(compare_units, paths, 2), strict=True)
        ]
        rows.append([name])
        for evaluations, seconds, gap in (means[:3], means[3:]):
            rows[-1] += [f"{1e6 * seconds / evaluations:.1f} µs", f"{gap:.2f}%"]
    headings = "Set", "Days: evaluation", "Days: gap", "Minutes: evaluation", "Minutes: gap"
    return common.markdown_table(headings, rows)


def start() -> str:
    small = common.instances("mm30")[12]
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (run_command("solve", small, cache=cache)[1] for _ in range(6))
    rows = [
        ("First `solve`, which compiles", f"{first:.1f} s"),
        (f"Later ones (mm30/{small.name}, median of 5)", f"{statistics.median(later):.2f} s"),
        ("`--help`", f"{run_command('--help')[1]:.2f} s"),
    ]
    return common.markdown_table(("Whole process", "Time"), rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (size, large, minutes, start)}
    print(common.hardware())
    for name in sys.argv[1:] or parts:
        print(f"\n{parts[name]()}", flush=True)
