"""The time and memory that `hiveplan compare` needs to resume a large store and report on it.

One seed is really run. Its rows, with their schedules and traces, are copied to the other seeds,
except that one instance's last seed is left for the command to run.
"""

from __future__ import annotations

import json
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import common

RUNS = 25_000
INSTANCES = 50
STUDY = {
    "instances": [{"generate": {"activities": 30, "count": INSTANCES}}],
    "recipe": "plain",
    "contenders": ["ga", "eda", "de", "random"],
    "budget": {"evaluations": 500},
}
COPY = """
INSERT OR IGNORE INTO runs
SELECT instance, setup, ?, status, cause, evaluations, seconds, machine, stages, traces, result
FROM first WHERE instance != ?
"""


def compare(folder: Path, seeds: int) -> tuple[float, float]:
    """The seconds and the peak megabytes of the whole command."""
    command = [*common.HIVEPLAN, "compare", folder / "study.yaml", "--jobs", "2"]
    started = time.perf_counter()
    process = subprocess.Popen(
        [*command, "--seeds", str(seeds), "--out", folder], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("hiveplan compare failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def fill(store: Path, seeds: int) -> None:
    with closing(sqlite3.connect(store)) as database, database:
        database.execute("CREATE TEMP TABLE first AS SELECT * FROM runs WHERE seed = 1")
        [left_out] = database.execute("SELECT min(instance) FROM first").fetchone()
        copies = [(seed, left_out if seed == seeds else "") for seed in range(2, seeds + 1)]
        database.executemany(COPY, copies)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, store = Path(name), Path(name, "study.sqlite")
        (folder / "study.yaml").write_text(json.dumps(STUDY))
        compare(folder, 1)
        seeds = RUNS // (INSTANCES * len(STUDY["contenders"]))
        fill(store, seeds)
        seconds, megabytes = compare(folder, seeds)
        stored = store.stat().st_size / 2**20
    headings = ["Runs", "Store", "Resume and report", "Peak memory"]
    row = [f"{RUNS:,}", f"{stored:.0f} MB", f"{seconds:.1f} s", f"{megabytes:.0f} MB"]
    print(common.markdown_table(headings, [row]), common.hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
