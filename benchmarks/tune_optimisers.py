"""Chooses each optimiser's defaults with the same effort: eight settings, on the same runs.

    python benchmarks/tune_optimisers.py [NAME...]

Every run is stage 1 of the plain recipe on an evaluation budget, so the figures repeat on any
machine. No instance here is in the sample that optimisers.py reports on.
"""

from __future__ import annotations

import argparse
import itertools
import statistics
from pathlib import Path
from typing import Any

import common

import hiveplan

# Stage 1's share of 20,000 evaluations.
EVALUATIONS = 14_000
SAMPLE = {"mm30": 4, "mm_j30": 1, "j30mm": 1, "mmlib50": 1, "j120": 1}
NO_SCHEDULE = 100.0
GRIDS: dict[str, dict[str, list[Any]]] = {
    "abc": {"population": [10, 30], "limit": [5, 50, 200, 1000]},
    "annealing": {"population": [4, 12], "hottest": [0.1, 0.4], "coldest": [0.01, 0.05]},
    "cuckoo": {"population": [15, 30], "abandon": [0.25, 0.5], "step": [1.0, 2.0]},
    "de": {"population": [15, 30], "weight": [0.5, 0.9], "crossover": [0.1, 0.3]},
    "eda": {"population": [30, 80], "learning_rate": [0.1, 0.4], "noise": [2.0, 5.0]},
    "ga": {"population": [40, 100], "mode_mutations": [1.5, 3.0], "list_mutations": [2.0, 8.0]},
    "random": {"population": [30, 100], "guided": [0.0, 0.5, 0.9, 1.0]},
}


def excess(path: Path, optimiser: dict[str, Any], seed: int) -> float:
    stage = {"name": "makespan", "repair": "bare", "optimiser": optimiser}
    result = hiveplan.solve(
        hiveplan.read(path), {"stages": [stage]}, evaluations=EVALUATIONS, seed=seed
    )
    if not result.stages:
        return NO_SCHEDULE
    return common.excess(result.stages[0].makespan, common.bounds(path).upper)


def tune(name: str) -> None:
    paths = [path for folder, count in SAMPLE.items() for path in common.instances(folder, count)]
    scored = []
    for values in itertools.product(*GRIDS[name].values()):
        optimiser = {"name": name, **dict(zip(GRIDS[name], values, strict=True))}
        mean = statistics.mean(excess(path, optimiser, seed) for seed, path in enumerate(paths))
        scored.append((mean, values))
    rows = [(*values, f"{mean:.1f}%") for mean, values in sorted(scored)]
    print(f"{name}\n\n{common.markdown_table([*GRIDS[name], 'Above best known'], rows)}\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", default=list(GRIDS))
    for each in parser.parse_args().names:
        tune(each)
