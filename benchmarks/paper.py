"""Repeats the paper's experiment on mm30, mm50 and mm100, and prints Markdown tables.

    python -m benchmarks paper --jobs 2

There are three parts: `table` is the paper's table 5, `bare` is the same with the best mode
assignment cut to a bare repair, and `frame` is the time-frame's width by estimator and rounding.
The referee judges every schedule. The exit status is 1 if it objects, if a stage breaks its
promise, or if stage 1 on a whole set falls short of the paper's.
"""

from __future__ import annotations

import argparse
import dataclasses
import functools
import json
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import common

import hiveplan
from hiveplan.files.writing import write_atomically

SET_SIZE = 270
FRAME_SAMPLE = 27
SPREADS = [(0.1, 0.1), (0.1, 0.2), (0.2, 0.25), (0.25, 0.5)]
ROUNDINGS = ("project", "activity")

# Each row compares two of: the best known makespan (0) and the three stages' (1 to 3).
COMPARISONS = {
    "Stage 1 above best known": (1, 0),
    "Stage 2 above best known": (2, 0),
    "Stage 2 above stage 1": (2, 1),
    "Stage 3 above best known": (3, 0),
    "Stage 3 above stage 1": (3, 1),
    "Stage 3 above stage 2": (3, 2),
}
# Table 5 as printed: the optima found, then the comparisons above in per cent.
PRINTED = {
    "mm30": (260, 0.18, 9.69, 6.02, 5.04, 1.10, -5.36),
    "mm50": (123, 4.57, 10.13, 5.84, 5.39, 0.79, -5.48),
    "mm100": (84, 4.42, 8.50, 4.27, 4.37, -0.12, -4.62),
}


class Run(NamedTuple):
    makespans: tuple[int, ...]  # the best known, then each stage's
    seconds: float
    evaluations: int
    faults: list[str]


def run(path: Path, seed: int, settings: dict[str, str]) -> Run:
    project = hiveplan.read(path)
    _load_kernels(path.parent.name)
    began = time.perf_counter()
    result = hiveplan.solve(project, "paper", seed=seed, settings=settings)
    seconds = time.perf_counter() - began
    faults = [*common.referee_faults(path, result.to_dict()), *broken_promises(result)]
    return Run(
        (common.bounds(path).upper, *(stage.makespan for stage in result.stages)),
        seconds,
        sum(stage.evaluations for stage in result.stages),
        [f"{path.parent.name}/{path.name}: {fault}" for fault in faults],
    )


def resumed(path: Path, seed: int, settings: dict[str, str], folder: Path | None) -> Run:
    """A run that an earlier call left in `folder`, or else a new one."""
    if folder is None:
        return run(path, seed, settings)
    file = folder / "-".join([path.parent.name, path.stem, str(seed), *settings.values()])
    if not file.exists():
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(file, json.dumps(run(path, seed, settings)))
    return Run(*json.loads(file.read_text()))


def broken_promises(result: hiveplan.Result) -> list[str]:
    if len(result.stages) != 3:
        return [f"{len(result.stages)} schedules, not 3"]
    shortest, buffered, robust = result.stages
    first, last = result.time_frame
    promises = {
        "MS1 <= MS2": shortest.makespan <= buffered.makespan == last,
        "the robust schedule ends inside the time-frame": first <= robust.makespan <= last,
        "stage 3 is the most robust": (
            robust.robustness >= max(shortest.robustness, buffered.robustness)
        ),
    }
    return [f"broken promise: {promise}" for promise, kept in promises.items() if not kept]


def column(runs: Sequence[Run]) -> list[float]:
    """One set's figures, in the order of PRINTED."""
    rows = [each.makespans for each in runs if len(each.makespans) == 4]
    return [
        sum(row[1] <= row[0] for row in rows),
        *(
            fmean(common.excess(row[one], row[other]) for row in rows)
            for one, other in COMPARISONS.values()
        ),
    ]


def table_five(runs: dict[str, list[Run]], beside_paper: bool) -> str:
    columns = {"": ["Instances with three schedules", "At best known", *COMPARISONS]}
    columns[""] += ["Evaluations per instance", "Seconds per instance"]
    for name, own in runs.items():
        columns[name] = [
            f"{sum(len(each.makespans) == 4 for each in own)} of {len(own)}",
            *_cells(column(own)),
            f"{fmean(each.evaluations for each in own):,.0f}",
            f"{fmean(each.seconds for each in own):.2f}",
        ]
        if beside_paper:
            columns[f"{name}, paper"] = ["", *_cells(PRINTED[name]), "", ""]
    return common.markdown_table(list(columns), zip(*columns.values(), strict=True))


def shortfalls(name: str, runs: Sequence[Run]) -> list[str]:
    (reached, above, *_), (optima, printed, *_) = column(runs), PRINTED[name]
    if len(runs) < SET_SIZE or (reached >= optima and above <= printed):
        return []
    return [f"{name}: stage 1 is {above:.2f}% above best known and reaches it {reached} times"]


def frame_widths(path: Path, seed: int) -> list[float]:
    """Stage 2 above stage 1 for each spread and rounding, all from one shortest schedule."""
    project = hiveplan.read(path)
    paper = hiveplan.solve(project, "paper", seed=seed)
    shortest = dataclasses.replace(paper, stages=paper.stages[:1], time_frame=None)
    recipe = {**paper.recipe, "stages": paper.recipe["stages"][:2]}
    widths = []
    for below, above in SPREADS:
        for rounding in ROUNDINGS:
            settings = {"estimator.below": below, "estimator.above": above, "rounding": rounding}
            first, last = hiveplan.solve(
                project, recipe, settings=settings, after=shortest
            ).time_frame
            widths.append(common.excess(last, first))
    return widths


def frame_table(widths: dict[str, list[list[float]]]) -> str:
    labels = [(f"-{low:.0%}, +{high:.0%}", each) for low, high in SPREADS for each in ROUNDINGS]
    rows = [
        [*label, *(f"{fmean(row[place] for row in own):.1f}%" for own in widths.values())]
        for place, label in enumerate(labels)
    ]
    return common.markdown_table(["Estimates", "Rounding", *widths], rows)


def _cells(figures: Sequence[float]) -> list[str]:
    return [str(figures[0]), *(f"{figure:.2f}%" for figure in figures[1:])]


@functools.cache
def _load_kernels(name: str) -> None:
    """Once in each process, so that no instance's time includes it."""
    hiveplan.solve(hiveplan.read(common.instances(name)[0]), "paper", evaluations=1)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parts = ["table", "bare", "frame"]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--sets", nargs="+", choices=common.PAPER_SETS, default=common.PAPER_SETS)
    parser.add_argument("--sample", type=int, help="evenly spaced instances of each set")
    parser.add_argument("--jobs", type=int, default=1, help="instances to solve at a time")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--resume", type=Path, help="a folder that keeps the finished runs")
    options = parser.parse_args()

    def each_set(work: Callable, sample: int | None, **keywords: object) -> dict[str, list]:
        task = functools.partial(work, seed=options.seed, **keywords)
        return {
            name: common.run_all(task, common.instances(name, sample), options.jobs)
            for name in options.sets
        }

    print(f"Hiveplan {hiveplan.__version__}, seed {options.seed}. {common.hardware()}.")
    faults = []
    for part, settings in {"table": {}, "bare": {"repair": "bare"}}.items():
        if part in options.parts:
            runs = each_set(resumed, options.sample, settings=settings, folder=options.resume)
            title = "With `--set repair=bare`" if settings else "The `paper` recipe"
            print(f"\n{title}\n\n{table_five(runs, beside_paper=not settings)}", flush=True)
            for name, own in runs.items():
                # A bare repair may find no schedule, which its table shows.
                judged = [each for each in own if not settings or len(each.makespans) > 1]
                faults += [fault for each in judged for fault in each.faults]
                faults += [] if settings else shortfalls(name, own)
    if "frame" in options.parts:
        sample = options.sample or FRAME_SAMPLE
        table = frame_table(each_set(frame_widths, sample))
        print(f"\nStage 2 above stage 1, on {sample} instances of each set\n\n{table}")
    if options.parts != ["frame"]:
        print(
            "",
            *faults or ["The referee accepts every schedule, and every promise holds."],
            sep="\n",
        )
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
