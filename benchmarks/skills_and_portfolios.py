"""Makespans on the multi-skill sets and on MPLIB's portfolios, beside their tables and CP-SAT.

    python -m benchmarks skills_and_portfolios [SET...] [--sample N] [--part K/N] [--peer]

Each run has one core. With --peer, CP-SAT gets each multi-skill file for ten times as long.
The exit status is 1 if the referee refuses a schedule, or a bound contradicts the table.
"""

from __future__ import annotations

import argparse
import functools
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

import common

import hiveplan

SECONDS = {"skills/set1a": 2, "skills/set2": 2, "skills/set1b": 2, "portfolios": 10}
PEERS_TIME = 10


class Run(NamedTuple):
    excess: float
    proven: bool
    faults: list[str]
    peers_excess: float | None


def files_of(name: str) -> list[Path]:
    if not (folder := common.SHARED / name).is_dir():
        sys.exit(f"{folder} is missing. Set HIVEPLAN_SHARED to the folder that holds it.")
    return sorted(path for path in folder.iterdir() if common.bounds(path))


@functools.cache
def warm_up(path: Path) -> None:
    """Loading the kernels is no part of any run."""
    hiveplan.solve(hiveplan.read(path), "makespan", time_limit=0.3)


def run(task: tuple[Path, float, int, bool]) -> Run:
    path, seconds, seed, with_peer = task
    warm_up(files_of(str(path.parent.relative_to(common.SHARED)))[0])
    result = hiveplan.solve(hiveplan.read(path), "makespan", time_limit=seconds, seed=seed)
    stage, upper, peers = result.stage().to_dict(), common.bounds(path).upper, None
    if path.suffix == ".dzn":
        referee = common.tool("skills_referee")
        faults = referee.faults(instance := referee.read(path), stage)
        if with_peer:
            found = common.tool("skills_peer").solve(instance, PEERS_TIME * seconds)["stages"]
            peers = common.excess(found[0]["makespan"], upper) if found else float("inf")
    else:
        faults = common.referee_faults(path, {"stages": [stage]})
    if result.lower_bound > upper:
        faults.append(f"the lower bound {result.lower_bound} is above {upper}")
    faults = [f"{path.name}: {fault}" for fault in faults]
    return Run(common.excess(stage["makespan"], upper), result.status == "optimal", faults, peers)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SECONDS), metavar="SET")
    parser.add_argument("--sample", type=int, help="so many files of each set, evenly spaced")
    parser.add_argument("--part", default="1/1", help="every Nth file, from the Kth on")
    parser.add_argument("--peer", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    options, rows, faults = parser.parse_args(), [], []
    first, step = map(int, options.part.split("/"))
    for name in options.sets:
        files = files_of(name)
        files = common.evenly_spaced(files, options.sample or len(files))[first - 1 :: step]
        tasks = [(path, SECONDS[name], options.seed, options.peer) for path in files]
        runs = common.run_all(run, tasks, options.jobs)
        faults += [fault for each in runs for fault in each.faults]
        peers = [each.peers_excess for each in runs if each.peers_excess is not None]
        excesses = [each.excess for each in runs]
        rows.append(
            [
                *(name, len(runs), SECONDS[name], f"{statistics.mean(excesses):+.2f}%"),
                *(sum(each < 0 for each in excesses), sum(each > 0 for each in excesses)),
                sum(each.proven for each in runs),
                f"{statistics.mean(peers):+.2f}%" if peers else "",
            ]
        )
    headings = "Set", "Files", "Seconds", "Mean excess", "Shorter", "Longer", "Proven", "CP-SAT"
    print(common.markdown_table(headings, rows), common.hardware(), *faults, sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
