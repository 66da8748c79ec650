"""Runs Hiveplan and the CP-SAT peer in turn on the same files, each on one core.

    python benchmarks/against_cpsat.py [--jobs 2] [--sample N] [--peer-sample N] [SET ...]

Every schedule goes to the referee. The runs are kept in benchmarks/out/against_cpsat.json.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import Any

import common
from makespan_runs import ROWS, Row, gap_cell, run_hiveplan

HEADINGS = ("Set", "Time", "Target", "Hiveplan", "Proven", "Hiveplan, sample", "CP-SAT, sample")


def run_peer(path: Path, seconds: float) -> int | None:
    """The peer puts each of its schedules to the referee itself."""
    sys.path.insert(0, str(common.SHARED / "tools"))
    import cpsat_peer

    upper = cpsat_peer.solve(common.referee().read(path), seconds)[1]
    return int(upper) if upper.isdigit() else None


def run_both(task: tuple[Path, float, bool]) -> dict[str, Any]:
    path, seconds, with_peer = task
    run = {
        "set": path.parent.name,
        "instance": path.name,
        "limit": seconds,
        **run_hiveplan(path, seconds),
    }
    return {**run, "peer": run_peer(path, seconds)} if with_peer else run


def measure(row: Row, options: argparse.Namespace) -> tuple[list[object], list[dict[str, Any]]]:
    paths = common.instances(row.name, options.sample)
    shared = common.evenly_spaced(paths, options.peer_sample)
    if row.seconds >= 10 and shared:
        paths = shared
    runs = common.run_all(
        run_both, [(path, row.seconds, path in shared) for path in paths], options.jobs
    )
    compared = [run for run in runs if "peer" in run]
    cells = [
        row.name,
        f"{row.seconds} s",
        f"{row.target}%",
        gap_cell(paths, [run["makespan"] for run in runs]),
        f"{sum(run['status'] in ('optimal', 'infeasible') for run in runs)}/{len(runs)}",
        gap_cell(shared, [run["makespan"] for run in compared]),
        gap_cell(shared, [run["peer"] for run in compared]),
    ]
    return cells, runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "sets", nargs="*", help="the sets to run, or SET:SECONDS for one row; default all"
    )
    parser.add_argument("--sample", type=int, help="instances of each set; default all")
    parser.add_argument(
        "--peer-sample", type=int, default=27, help="instances for the peer and the 10 s row"
    )
    parser.add_argument("--jobs", type=int, default=1, help="instances to run side by side")
    options = parser.parse_args()
    common.OUT.mkdir(exist_ok=True)
    print(f"{common.hardware()}\n\n{common.markdown_table(HEADINGS, [])}", flush=True)
    runs = []
    for row in ROWS:
        if not options.sets or {row.name, f"{row.name}:{row.seconds}"} & set(options.sets):
            cells, new = measure(row, options)
            print(common.markdown_table(cells, []).splitlines()[0], flush=True)
            runs += new
            (common.OUT / "against_cpsat.json").write_text(json.dumps(runs))
    print(
        f"\nLongest overrun of a limit: {max(run['seconds'] - run['limit'] for run in runs):.3f} s"
    )
    for run in runs:
        upper = common.bounds(common.SHARED / "benchmarks" / run["set"] / run["instance"]).upper
        if run["makespan"] is not None and run["makespan"] < upper:
            print(
                f"Better than known: {run['set']}/{run['instance']}, {run['makespan']} for {upper}"
            )


if __name__ == "__main__":
    main()
