"""The recipe `assured` against four published methods, on their recorded scenarios.

python -m benchmarks assured [--sample N] [--seconds S] [--jobs N]

The search never sees those scenarios, and `plan_referee.py` judges every execution.
"""

from __future__ import annotations

import argparse
import csv
import functools
import json
import tempfile
from collections import defaultdict
from pathlib import Path

import common
import numpy as np

import hiveplan

SETS = ("j10", "j30", "ubo100")
METHODS = ("quantile", "sampled", "reactive", "stnu")


def recorded(name: str, noise: int, sample: int) -> list[list[dict]]:
    """The scenarios of evenly spaced instances, by instance."""
    by_instance = defaultdict(list)
    with (common.SHARED / "stochastic" / name / "scenarios.csv").open(newline="") as lines:
        for row in csv.DictReader(lines):
            if int(row["noise"]) == noise:
                by_instance[row["instance"]].append({**row, "set": name})
    return common.evenly_spaced(list(by_instance.values()), sample)


def measure(seconds: float, scenarios: list[dict]) -> list[dict]:
    """Each scenario with our makespan as `assured`, which is blank where we failed."""
    source = common.SHARED / "stochastic" / scenarios[0]["set"] / scenarios[0]["instance"]
    plan = common.tool("stochastic").plan(source, int(scenarios[0]["noise"]))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plan.json")).write_text(json.dumps(plan))
        project = hiveplan.read(path)
    settings = {"distribution": "uniform"}
    result = hiveplan.solve(project, "assured", time_limit=seconds, settings=settings)
    judged, faults = [], common.tool("plan_referee").faults
    for row in scenarios:
        durations, makespan = list(map(int, row["durations"].split())), ""
        if result.stages:
            starts = hiveplan.execute(result, durations).tolist()
            makespan = "" if faults(plan, [1] * len(starts), starts, durations) else starts[-1]
        judged.append({**row, "assured": makespan, "stated": result.confidence})
    return judged


def summary(rows: list[dict]) -> list[str]:
    def feasible(method: str) -> float:
        return sum(bool(row[method]) for row in rows) / len(rows)

    def against(method: str) -> str:
        both = [row for row in rows if row["assured"] and row[method]]
        gaps = [common.excess(row["assured"], float(row[method])) for row in both]
        return f"{np.mean(gaps):+.1f}%" if gaps else "-"

    best = max(METHODS, key=feasible)
    shares = f"{feasible('assured'):.2f}", f"{feasible(best):.2f} `{best}`"
    return [str(len(rows)), *shares, *map(against, METHODS)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", default=SETS)
    parser.add_argument("--noise", nargs="+", type=int, default=(1, 2))
    parser.add_argument("--sample", type=int, default=50, help="instances for each row")
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    keys = [(name, noise) for name in options.sets for noise in options.noise]
    work = [each for key in keys for each in recorded(*key, options.sample)]
    measured = common.run_all(functools.partial(measure, options.seconds), work, options.jobs)
    judged = [row for rows in measured for row in rows]
    common.OUT.mkdir(exist_ok=True)
    (common.OUT / "assured.json").write_text(json.dumps(judged))
    rows = [
        [*key, *summary([row for row in judged if (row["set"], int(row["noise"])) == key])]
        for key in keys
    ]
    headings = ["Set", "Noise", "Scenarios", "Feasible", "Best published"]
    print(f"{options.seconds:g} s an instance. {common.hardware()}\n")
    print(common.markdown_table([*headings, *(f"Against `{each}`" for each in METHODS)], rows))


if __name__ == "__main__":
    main()
