"""The optimisers' figures in docs/optimisers.md.

    python benchmarks/optimisers.py quality   each against random search on mm30
    python benchmarks/optimisers.py sets      three stages on every set, judged by the referee
    python benchmarks/optimisers.py speed     evaluations a second, and time in kernels, on mm100

The exit status is 1 if a target is missed. Only `speed` needs an idle machine.
"""

from __future__ import annotations

import argparse
import contextlib
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import common

import hiveplan
from hiveplan.jit import compiler

TUTORIAL = "gene_pool"
CONTROL = "random"
OPTIMISERS = ("abc", "annealing", "cuckoo", "de", "eda", "ga", TUTORIAL, CONTROL)
PLUGINS = [common.CHECKOUT / "examples" / "gene_pool.py"]
SETS_EVALUATIONS = 1000
STAGE_1 = {"stages": [{"name": "makespan", "repair": "bare"}]}


def solve(path: Path, name: str, recipe: Any = "plain", **options: Any) -> hiveplan.Result:
    # CP-SAT serves stage 1 alone.
    settings = {"makespan.optimiser" if name == "cpsat" else "optimiser": name}
    project = hiveplan.read(path)
    return hiveplan.solve(project, recipe, settings=settings, plugins=PLUGINS, seed=1, **options)


def first_makespan(run: tuple[Path, str]) -> int:
    return solve(*run, evaluations=20_000).stages[0].makespan


def quality(jobs: int) -> bool:
    paths = common.instances("mm30", 27)
    optima = [common.bounds(path).upper for path in paths]
    found = {
        name: common.run_all(first_makespan, [(path, name) for path in paths], jobs)
        for name in OPTIMISERS
    }
    means = {name: statistics.mean(map(common.excess, found[name], optima)) for name in found}
    rows = [
        (
            f"`{name}`",
            f"{means[name]:.1f}%",
            sum(map(int.__eq__, found[name], optima)),
            sum(map(int.__lt__, found[name], found[CONTROL])),
            sum(map(int.__gt__, found[name], found[CONTROL])),
        )
        for name in OPTIMISERS
    ]
    headings = ["Optimiser", "Above the optimum", "Optimal", "Beats `random`", "Loses to it"]
    print(common.markdown_table(headings, rows))
    return all(means[name] < means[CONTROL] for name in means if name != CONTROL)


def three_stages(run: tuple[Path, str]) -> tuple[int, list[str]]:
    """The number of stages with a schedule, and what is wrong with the run."""
    result = solve(*run, "default", evaluations=SETS_EVALUATIONS)
    faults = common.referee_faults(run[0], result.to_dict())
    if sum(stage.evaluations for stage in result.stages) > SETS_EVALUATIONS:
        faults.append("over budget")
    return len(result.stages), faults


def sets(jobs: int) -> bool:
    names, rows, sound = (*OPTIMISERS, "cpsat"), [], True
    folders = (common.SHARED / "benchmarks").iterdir()
    for folder in sorted(path.name for path in folders if path.is_dir()):
        path = next(filter(_has_a_schedule, common.instances(folder, 5)))
        runs = common.run_all(three_stages, [(path, name) for name in names], jobs)
        rows.append((folder, *("; ".join(faults) or stages for stages, faults in runs)))
        sound &= all(stages == 3 and not faults for stages, faults in runs)
    print(common.markdown_table(["Stages accepted", *names], rows))
    return sound


def _has_a_schedule(path: Path) -> bool:
    known = common.bounds(path)
    return known is None or not known.infeasible


@contextlib.contextmanager
def timing_kernels() -> Iterator[list[float]]:
    """Collects the seconds of each call of compiled code. Passing the arguments counts as ours."""
    spans: list[float] = []

    def timed(dispatcher: Any) -> Any:
        def call(*arguments: Any) -> Any:
            began = time.perf_counter()
            answer = dispatcher(*arguments)
            spans.append(time.perf_counter() - began)
            return answer

        return call

    with contextlib.ExitStack() as patches:
        for kernel in compiler._kernels:
            patches.enter_context(mock.patch.object(kernel, "dispatcher", timed(kernel.load())))
        yield spans


def speed(_jobs: int) -> bool:
    paths, rows, shares = common.instances("mm100", 5), [], {}
    for name in OPTIMISERS:
        solve(paths[0], name, STAGE_1, evaluations=100)
        with timing_kernels() as spans:
            stages = [solve(path, name, STAGE_1, time_limit=1.0).stages[0] for path in paths]
        seconds = sum(stage.seconds for stage in stages)
        own = sum(sum(stage.evaluation_split["optimiser"].values()) for stage in stages)
        rates = [count / seconds for count in (own, sum(stage.evaluations for stage in stages))]
        shares[name] = sum(spans) / seconds
        rows.append((f"`{name}`", *(f"{round(r, -2):,.0f}" for r in rates), f"{shares[name]:.0%}"))
    headings = ["Optimiser", "Own evaluations a second", "With the repair's", "Time in kernels"]
    print(common.markdown_table(headings, rows), common.hardware(), sep="\n\n")
    return shares[TUTORIAL] >= 0.5


if __name__ == "__main__":
    tables = {"quality": quality, "sets": sets, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=tables)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    sys.exit(0 if tables[arguments.table](arguments.jobs) else 1)
