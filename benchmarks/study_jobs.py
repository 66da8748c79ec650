"""How `hiveplan compare` scales to two cores, and what it adds to runs of about one second.

The runs have an evaluation budget: under a time limit two jobs would look twice as fast even on
one core. Times are for the whole command, with its start and its report.
"""

from __future__ import annotations

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import common

import hiveplan
from hiveplan.study.generator import Family

FAMILY = {"activities": 50, "tightness": 0.7, "max_lags": 0.05, "count": 6}
OPTIMISERS = ("ga", "eda")


def evaluations_in_a_second() -> int:
    trial, seconds = 2000, []
    for project, _ in Family(**FAMILY):
        for optimiser in OPTIMISERS:
            result = hiveplan.solve(project, "plain", optimiser=optimiser, evaluations=trial)
            seconds.append(sum(stage.seconds for stage in result.stages))
    return round(trial * len(seconds) / sum(seconds))


def timed(study: Path, jobs: int) -> tuple[float, float]:
    """The command's seconds, and the seconds that its runs spent in their stages."""
    out = study.with_name(f"jobs-{jobs}")
    command = [sys.executable, "-m", "hiveplan", "compare", study, "--jobs", str(jobs)]
    started = time.perf_counter()
    subprocess.run([*command, "--out", out], check=True, capture_output=True)
    elapsed = time.perf_counter() - started
    with (out / "runs.csv").open(newline="") as file:
        return elapsed, sum(float(row["seconds"] or 0) for row in csv.DictReader(file))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=6)
    seeds = parser.parse_args().seeds
    runs = seeds * FAMILY["count"] * len(OPTIMISERS)
    document = {
        "instances": [{"generate": FAMILY}],
        "recipe": "plain",
        "contenders": OPTIMISERS,
        "seeds": seeds,
        "budget": {"evaluations": evaluations_in_a_second()},
    }
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.yaml")
        study.write_text(json.dumps(document))
        times = {jobs: timed(study, jobs) for jobs in (1, 2)}
    rows = [
        [
            jobs,
            runs,
            f"{searching / runs:.2f} s",
            f"{elapsed:.1f} s",
            f"{times[1][0] / elapsed:.2f}",
            f"{100 * (jobs * elapsed / searching - 1):.1f}%",
        ]
        for jobs, (elapsed, searching) in times.items()
    ]
    headings = ["Jobs", "Runs", "A run", "Whole command", "Speed-up", "Overhead"]
    print(common.markdown_table(headings, rows), common.hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
