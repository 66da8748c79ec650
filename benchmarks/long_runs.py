"""Longer runs on the open instances, which keep each schedule that beats a table.

    python -m benchmarks long_runs [--minutes 60] [--jobs 2] [--seed 1] [SET_OR_FILE ...]

The minutes are those of all cores together. A third of them goes to a first run on every file,
and the rest to new runs on the third of the files that came nearest to their tables. A schedule is
saved in benchmarks/out/records/ once the referee has accepted it, unless a shorter one is there.
"""

from __future__ import annotations

import argparse
import json
import math
from pathlib import Path

import common
from makespan_runs import run_hiveplan

SETS = ("mmlib50", "mmlib100", "mmlib_plus", "rg300", "mm100")


def run_and_keep(task: tuple[Path, float, int, Path]) -> float:
    """Returns the excess over the table."""
    path, seconds, seed, folder = task
    run, upper = run_hiveplan(path, seconds, seed=seed), common.bounds(path).upper
    makespan, file = run["makespan"] or math.inf, folder / f"{path.parent.name}-{path.stem}.json"
    if makespan < (json.loads(file.read_text())["makespan"] if file.exists() else upper):
        record = {
            "instance": f"{path.parent.name}/{path.name}",
            "table": upper,
            "limit": round(seconds, 1),
            "seed": seed,
            **{key: run[key] for key in ("makespan", "modes", "starts")},
        }
        file.write_text(json.dumps(record) + "\n")
    return common.excess(makespan, upper)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", default=SETS, help="sets, or files as SET/NAME")
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=1, help="instances to run side by side")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=common.OUT / "records")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    paths = [
        path
        for name, _, file in (each.partition("/") for each in options.sets)
        for path in common.open_instances(name)
        if file in ("", path.name, path.stem)
    ]
    if not paths:
        parser.error("none of these is an open instance")
    for number, share in enumerate((1 / 3, 2 / 3)):
        seconds = 60 * options.minutes * share / len(paths)
        print(f"{len(paths)} files, {seconds:.1f} s each", flush=True)
        tasks = [(path, seconds, 2 * options.seed + number, options.out) for path in paths]
        gaps = dict(zip(paths, common.run_all(run_and_keep, tasks, options.jobs), strict=True))
        paths = sorted(paths, key=gaps.__getitem__)[: math.ceil(len(paths) / 3)]
    records = [json.loads(file.read_text()) for file in sorted(options.out.glob("*.json"))]
    rows = [[each[key] for key in ("instance", "table", "makespan", "limit")] for each in records]
    print(f"\n{common.markdown_table(('Instance', 'Table', 'Hiveplan', 'Seconds'), rows)}")


if __name__ == "__main__":
    main()
