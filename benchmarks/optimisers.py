"""The optimisers on whole sets, in both searching stages, and the cost of a call from Python.

    python -m benchmarks optimisers sets j120 mmlib50 [--schedules 5000] [--optimisers ga abc]
    python -m benchmarks optimisers stages mm30 mm50 mm100 [--sample 8]
    python -m benchmarks optimisers calls [--release CHECKOUT]

Every schedule goes to the referee. Only `calls` needs an idle machine.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import tempfile
import time
import zipfile
from pathlib import Path

import common

import hiveplan

OPTIMISERS = "ga", "abc", "alns", "aco", "nsga2", "cuckoo", "de", "eda", "annealing", "random"
STAGE_BUDGET = 3000


def refereed(path: Path, result: hiveplan.Result) -> hiveplan.Result:
    if faults := common.referee_faults(path, result.to_dict()):
        raise AssertionError(f"{path}: {faults[0]}")
    return result


def excess(task: tuple[Path, str, int]) -> float | None:
    """Over the critical path, or for j30 over the optimum, as the field's tables have it."""
    from hiveplan.study.analysis.critical_path import critical_path

    path, optimiser, schedules = task
    project = hiveplan.read(path)
    result = hiveplan.solve(project, "literature", optimiser=optimiser, schedules=schedules, seed=1)
    base = common.bounds(path).upper if path.parent.name == "j30" else critical_path(project)
    return common.excess(refereed(path, result).schedule.makespan, base) if result.stages else None


def mean_cell(values: list[float | None]) -> str:
    missing = values.count(None)
    mean = statistics.fmean(each for each in values if each is not None)
    return f"{mean:.2f}" + (f" ({missing} unscheduled)" if missing else "")


def sets(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in options.sets:
            with zipfile.ZipFile(common.SHARED / "whole-sets" / f"{name}.zip") as archive:
                archive.extractall(own := Path(folder, name))
            paths = sorted(each for each in own.iterdir() if each.suffix != ".csv")
            paths = common.evenly_spaced(paths, options.sample or len(paths))
            for optimiser in options.optimisers:
                for schedules in options.schedules:
                    tasks = [(path, optimiser, schedules) for path in paths]
                    cell = mean_cell(common.run_all(excess, tasks, options.jobs))
                    print(f"{name} ({len(paths)}), {optimiser}, {schedules:,}: {cell}", flush=True)


def both_stages(task: tuple[Path, list[str]]) -> list[tuple[float | None, float]]:
    """Each one's gap in stage 1, and how far it is behind the best in a shared time-frame."""
    path, optimisers = task
    project, options = hiveplan.read(path), {"evaluations": STAGE_BUDGET, "seed": 1}
    first = {"stages": [{"name": "makespan", "improvers": ["list_annealing"]}, "entropy"]}
    frame, gaps, values = hiveplan.solve(project, first, **options), [], []
    for name in optimisers:
        alone = hiveplan.solve(
            project, "literature", optimiser=name, schedules=STAGE_BUDGET, seed=1
        )
        found = refereed(path, alone).stages and alone.schedule.makespan
        gaps.append(common.excess(found, common.bounds(path).upper) if found else None)
        last = hiveplan.solve(project, "plain", optimiser=name, after=frame, **options)
        values.append(refereed(path, last).stages[-1].robustness)
    best = max(values)
    return [(gap, -common.excess(value, best)) for gap, value in zip(gaps, values, strict=True)]


def stages(options: argparse.Namespace) -> None:
    paths = [path for name in options.sets for path in common.instances(name, options.sample or 8)]
    runs = common.run_all(both_stages, [(path, options.optimisers) for path in paths], options.jobs)
    rows = [
        (f"`{name}`", *(mean_cell([run[number][stage] for run in runs]) for stage in (0, 1)))
        for number, name in enumerate(options.optimisers)
    ]
    print(common.markdown_table(("Optimiser", "Makespan", "Robustness"), rows))


def calls(options: argparse.Namespace) -> None:
    """Candidates a second for `search.evaluate(search.vary(genes))`, in processor time."""
    projects = [hiveplan.read(path) for path in common.instances("j120", 6)]
    for batch, repeats in ((1, 2000), (100, 60)):
        seconds: list[float] = []

        def loop(search, batch=batch, repeats=repeats, seconds=seconds):
            genes = search.evaluate(search.vary(search.sample(batch))).genes
            began = time.process_time()
            for _ in range(repeats):
                search.evaluate(search.vary(genes))
            seconds.append(time.process_time() - began)

        for project in projects:
            hiveplan.solve(project, optimiser=loop, schedules=10**6, settings={"bounds": []})
        rate = batch * repeats * len(seconds) / sum(seconds)
        print(f"Batches of {batch}: {rate:,.0f} candidates a second", flush=True)
    if options.release:
        print("The release:", flush=True)
        subprocess.run([options.release / ".venv/bin/python", __file__, "calls"], check=True)


if __name__ == "__main__":
    tables = {"sets": sets, "stages": stages, "calls": calls}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=tables)
    parser.add_argument("sets", nargs="*")
    parser.add_argument("--optimisers", nargs="+", default=OPTIMISERS)
    parser.add_argument("--schedules", nargs="+", type=int, default=[5000])
    parser.add_argument("--sample", type=int, help="instances of each set")
    parser.add_argument("--release", type=Path, help="another checkout, with its own .venv")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    tables[arguments.table](arguments)
