"""Times a first `solve`, which compiles, and a later one.

    python -m benchmarks first_minute [OTHER] [--cold N] [--warm N]

OTHER is another release's `hiveplan` command, or a checkout with one in `.venv`. The two take
turns, so that a change in the machine's load touches both. Processor time includes helpers.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from common import CHECKOUT, HIVEPLAN, hardware, markdown_table

SOLVE = ("solve", str(CHECKOUT / "examples" / "small.sch"))


class Timing(NamedTuple):
    clock: float
    processor: float


def timed(command: Sequence[str], cache: Path) -> Timing:
    # pip leaves Python's bytecode ready, so both get a place for it, however they were installed.
    environment = os.environ | {
        "HIVEPLAN_CACHE": str(cache),
        "PYTHONPYCACHEPREFIX": str(cache.parents[1] / "bytecode"),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    before, began = os.times(), time.perf_counter()
    subprocess.run(command, env=environment, cwd=cache.parent, capture_output=True, check=True)
    clock, after = time.perf_counter() - began, os.times()
    user = after.children_user - before.children_user
    return Timing(clock, user + after.children_system - before.children_system)


def in_turns(
    commands: Sequence[Sequence[str]], arguments: Sequence[str], caches: Sequence[Path]
) -> list[Timing]:
    """Each command's median over one run for each of `caches`, in which it has a folder."""
    runs: list[list[Timing]] = [[] for _ in commands]
    for cache in caches:
        cache.mkdir(exist_ok=True)
        for place, command in enumerate(commands):
            runs[place].append(timed([*command, *arguments], cache / str(place)))
    return [Timing(*map(statistics.median, zip(*each, strict=True))) for each in runs]


def row(name: str, *timings: Timing) -> list[str]:
    return [name, *(f"{seconds:.2f} s" for each in timings for seconds in each)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "other", type=Path, nargs="?", help="the other release's command or checkout"
    )
    parser.add_argument("--cold", type=int, default=3, help="runs with an empty cache")
    parser.add_argument("--warm", type=int, default=7, help="runs with a full cache")
    options = parser.parse_args()
    commands = [HIVEPLAN]
    if other := options.other and options.other.absolute():
        other = other / ".venv" / "bin" / "hiveplan" if other.is_dir() else other
        if not other.is_file():
            sys.exit(f"{other} is missing.")
        commands.append([str(other)])
    with tempfile.TemporaryDirectory() as folder:
        empty = [Path(folder, str(number)) for number in range(max(1, options.cold))]
        full = empty[:1] * max(1, options.warm)
        in_turns(commands, ["plugins"], [Path(folder, "rehearsal")])  # makes the bytecode
        rows = [
            row("First `solve`", *in_turns(commands, SOLVE, empty)),
            row("A later `solve`", *in_turns(commands, SOLVE, full)),
            row("`--help`", *in_turns(commands, ["--help"], full)),
        ]
    headings = ["Whole process", "Clock", "Processor", *["Other"] * 2 * (len(commands) - 1)]
    print(f"{hardware()}\n\n{markdown_table(headings, rows)}")


if __name__ == "__main__":
    main()
