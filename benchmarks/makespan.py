"""The gaps of the recipe `makespan` to the best known, each run on one core.

    python -m benchmarks makespan [SET ...] [--alone ga abc] [--release CHECKOUT] [--jobs 2]

All the contenders take turns on each file, and every schedule goes to the referee. The runs are
kept in benchmarks/out/.
"""

from __future__ import annotations

import argparse
import json
import statistics
from pathlib import Path
from typing import Any

import common
from makespan_runs import SECONDS, gap_cell, run_cpsat, run_hiveplan, run_release

Runs = dict[str, dict[str, Any]]


def run_each(task: tuple[Path, bool, argparse.Namespace]) -> Runs:
    path, with_peer, options = task
    seconds, runs = SECONDS[path.parent.name], {}
    if not options.only_alone:
        runs["As shipped"] = run_hiveplan(path, seconds, seed=options.seed)
    for name in options.alone:
        settings = {"optimiser": name, "improvers": []}
        runs[f"`{name}` alone"] = run_hiveplan(path, seconds, settings, seed=options.seed)
    if options.release:
        runs["Release"] = run_release(options.release, path, seconds)
    if with_peer:
        runs["CP-SAT"] = run_cpsat(path, seconds)
    return runs


def optimisers_share(runs: list[dict[str, Any]]) -> str:
    own = (sum(run["evaluation_split"].get("optimiser", {}).values()) for run in runs)
    return f"{sum(own) / sum(run['evaluations'] for run in runs):.0%}"


def measure(name: str, options: argparse.Namespace) -> list[list[object]]:
    paths = common.instances(name, options.sample)
    shared = common.evenly_spaced(paths, options.peer_sample)
    tasks = [(path, path in shared, options) for path in paths]
    runs = dict(zip(paths, common.run_all(run_each, tasks, options.jobs), strict=True))
    kept = {path.name: each for path, each in runs.items()}
    (common.OUT / f"makespan-{name}.json").write_text(json.dumps(kept))
    rows = []
    for contender in dict.fromkeys(key for each in runs.values() for key in each):
        own = {path: each[contender] for path, each in runs.items() if contender in each}
        made = [run for run in own.values() if "evaluations" in run]
        proven = sum(run.get("status") in ("optimal", "infeasible") for run in own.values())
        gaps = gap_cell(list(own), [run["makespan"] for run in own.values()])
        effort = (optimisers_share(made), bound_gap(own)) if made else ("-", "-")
        rows.append([name, f"{SECONDS[name]} s", contender, gaps, proven, *effort])
    return rows


def bound_gap(runs: dict[Path, dict[str, Any]]) -> str:
    """How far the lower bounds lie above the table's, on average."""
    pairs = [(run["lower_bound"], common.bounds(path)) for path, run in runs.items()]
    excesses = [common.excess(own, known.lower) for own, known in pairs if own and known.lower]
    return f"{statistics.fmean(excesses):+.1f}%" if excesses else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", help="the sets to run; default all")
    parser.add_argument("--alone", nargs="*", default=[], help="optimisers to run with no improver")
    parser.add_argument("--only-alone", action="store_true", help="leave out the shipped recipe")
    parser.add_argument("--release", type=Path, help="another checkout, with its own .venv")
    parser.add_argument("--sample", type=int, help="instances of each set; default all")
    parser.add_argument("--peer-sample", type=int, default=0, help="instances for CP-SAT")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="instances to run side by side")
    options = parser.parse_args()
    if unknown := set(options.sets) - set(SECONDS):
        parser.error(f"no set is named {', '.join(sorted(unknown))}")
    common.OUT.mkdir(exist_ok=True)
    headings = "Set", "Time", "Contender", "Gap", "Proven", "Optimiser's share", "Bound"
    print(f"{common.hardware()}\n\n{common.markdown_table(headings, [])}", flush=True)
    for name in options.sets or SECONDS:
        for row in measure(name, options):
            print(common.markdown_table(row, []).splitlines()[0], flush=True)


if __name__ == "__main__":
    main()
