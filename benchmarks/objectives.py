"""Other objectives and fronts, beside CP-SAT in the same time.

    python -m benchmarks objectives [--seconds 2] [--front-seconds 5] [--plain] [FOLDER...]

Every value is the independent referee's. With --plain each objective is also wrapped in a plain
function, so that the search cannot see its form.
"""

import argparse
import csv
import sys
from collections import defaultdict
from statistics import fmean

import moocore
import numpy as np
from common import SHARED, hardware, markdown_table, tool

import hiveplan
from hiveplan_plugins.objectives import hiveplan_objectives

PLANS = SHARED / "objectives"
FOLDERS = ("earliness_tardiness", "npv", "cost", "investment", "levelling", "makespan", "front")


def table(folder):
    with (PLANS / folder / "values.csv").open(newline="") as lines:
        return list(csv.DictReader(lines))


def judged(path, objective, schedule):
    referee = tool("plan_referee")
    plan = referee.read(path)
    if faults := referee.faults(plan, schedule["modes"], schedule["starts"]):
        sys.exit(f"{path.name}: {faults[0]}")
    return referee.value(plan, objective, schedule["modes"], schedule["starts"])


def ours(path, name, objective, seconds, seed):
    result = hiveplan.solve(hiveplan.read(path), objective=objective, time_limit=seconds, seed=seed)
    return judged(path, name, result.to_dict()["stages"][0]) if result.stages else None


def without_form(name):
    built = hiveplan_objectives()[name]
    built = built() if isinstance(built, type) else built

    def plain(problem, modes, starts):
        return built(problem, modes, starts)

    plain.maximise = name == "npv"
    return plain


def mean_gap(values, rows, sign):
    gaps = [
        100 * sign * (value - float(row["value"])) / abs(float(row["value"]))
        for value, row in zip(values, rows, strict=True)
        if value is not None
    ]
    lacking = len(values) - len(gaps)
    return f"{fmean(gaps):.2f}%" + f", and no schedule for {lacking}" * bool(lacking)


def objective_row(name, options):
    rows, seconds = table(name), options.seconds
    paths = [PLANS / name / row["instance"] for row in rows]
    columns = [[ours(path, name, name, seconds, options.seed) for path in paths]]
    if options.plain:
        columns.append([ours(p, name, without_form(name), seconds, options.seed) for p in paths])
    if not options.no_peer:
        plans = map(tool("plan_referee").read, paths)
        columns.append([tool("plan_peer").solve(plan, name, seconds)[0] for plan in plans])
    sign = -1 if name == "npv" else 1
    return [f"`{name}`", len(rows), *(mean_gap(each, rows, sign) for each in columns)]


def front_rows(options):
    exact = defaultdict(list)
    for row in table("front"):
        exact[row["instance"]].append((float(row["makespan"]), float(row["cost"])))
    for name, points in exact.items():
        path, objectives = PLANS / "front" / name, ["makespan", "cost"]
        result = hiveplan.solve(
            hiveplan.read(path),
            objective=objectives,
            time_limit=options.front_seconds,
            seed=options.seed,
        )
        found = [
            tuple(judged(path, objective, point) for objective in objectives)
            for point in result.to_dict()["front"]
        ]
        corner = np.max(points, axis=0) + 1
        share = moocore.hypervolume(found, ref=corner) / moocore.hypervolume(points, ref=corner)
        yield [path.stem, len(points), len(set(found) & set(points)), f"{share:.4f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", default=FOLDERS)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--front-seconds", type=float, default=5)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plain", action="store_true")
    parser.add_argument("--no-peer", action="store_true")
    options = parser.parse_args()
    print(hardware())
    if names := [each for each in options.folders if each != "front"]:
        headings = ["Objective", "Plans", "Hiveplan"]
        headings += ["As a plain function"] * options.plain + ["CP-SAT"] * (not options.no_peer)
        print(markdown_table(headings, [objective_row(name, options) for name in names]))
    if "front" in options.folders:
        headings = ["Plan", "Exact points", "Of those, found", "Share of the hypervolume"]
        print(markdown_table(headings, front_rows(options)))


if __name__ == "__main__":
    main()
