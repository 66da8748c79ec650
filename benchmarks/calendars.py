"""Plans with several calendars: the gap beside CP-SAT, and the time for a very large one.

    python -m benchmarks calendars [--seconds 2] [--no-peer] [--jobs 2]
    python -m benchmarks calendars --large

Every schedule of the small plans goes to their referee.
"""

from __future__ import annotations

import argparse
import csv
import json
import random
import resource
import statistics
import subprocess
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import common

import hiveplan

FOLDER = common.SHARED / "calendars"
SHIFTS = (
    *("06:00-14:00", "06:00-18:00", "07:00-12:00 13:00-16:00", "08:00-12:00 13:00-17:00"),
    *("08:00-16:00", "10:00-22:00", "00:00-24:00", "18:00-06:00", "22:00-06:00"),
)
# The crews on the first of these calendars can share a task.
DAY_CALENDARS = 7


def days(plan: dict[str, Any], result: dict[str, Any]) -> int | None:
    referee = common.tool("calendar_referee")
    if not result["stages"]:
        return None
    if faults := referee.faults(plan, result["stages"][-1]):
        raise SystemExit(f"{plan['name']}: {faults[0]}")
    return referee.length(plan, result["stages"][-1])


def run_each(task: tuple[str, float, int, bool]) -> tuple[int | None, int | None]:
    name, seconds, seed, with_peer = task
    plan, project = json.loads((FOLDER / name).read_text()), hiveplan.read(FOLDER / name)
    ours = hiveplan.solve(project, "makespan", time_limit=seconds, seed=seed).to_dict()
    peer = common.tool("calendar_peer").solve(plan, seconds) if with_peer else {"stages": []}
    return days(plan, ours), days(plan, peer)


def small_plans(options: argparse.Namespace) -> None:
    with (FOLDER / "values.csv").open(newline="") as lines:
        known = {row["plan"]: int(row["days"]) for row in csv.DictReader(lines)}
    tasks = [(name, options.seconds, options.seed, options.peer) for name in known]
    found = common.run_all(run_each, tasks, options.jobs)
    rows = [
        (name, known[name], *(e or "-" for e in pair))
        for name, pair in zip(known, found, strict=True)
    ]
    print(common.markdown_table(("Plan", "Best known", "Hiveplan", "CP-SAT"), rows))
    for solver, lengths in zip(("Hiveplan", "CP-SAT"), zip(*found, strict=True), strict=True):
        pairs = zip(lengths, known.values(), strict=True)
        if gaps := [common.excess(own, best) for own, best in pairs if own]:
            print(f"{solver}: {statistics.fmean(gaps):+.2f}% on {len(gaps)} of {len(known)} plans")


def large_plan(size: int = 4000) -> dict[str, Any]:
    """Four to five years of work in hours, for 20 crews on ten calendars."""
    rng, start = random.Random(0), date(2027, 3, 1)

    def holidays() -> list[str]:
        return [str(start + timedelta(day)) for day in rng.sample(range(1830), 50)]

    patterns = [{"working_days": rng.choice(("Mon-Fri", "Mon-Sat"))} for _ in SHIFTS]
    calendars = {
        f"C{number}": days | {"working_hours": hours, "holidays": holidays()}
        for number, (days, hours) in enumerate(zip(patterns, SHIFTS, strict=True))
    }
    calendars["C9"] = {"rota": "4 on, 4 off", "working_hours": "06:00-18:00"}
    crews = {f"R{k}": {"capacity": 4, "calendar": f"C{k % 10}", "held": k == 0} for k in range(20)}
    by_day = [name for k, name in enumerate(crews) if k % 10 < DAY_CALENDARS]
    activities, links = [], []
    for number in range(size):
        used = rng.sample(by_day, 2) if rng.random() < 0.3 else [rng.choice(list(crews))]
        uses = {name: rng.randint(1, 3) for name in used}
        activities.append({"name": f"T{number}", "duration": rng.randint(4, 72), "uses": uses})
        for before in rng.sample(range(max(0, number - 200), number), min(number, 2)):
            link = {
                "from": f"T{before}",
                "to": f"T{number}",
                "type": rng.choice(["FS", "FS", "FS", "SS", "FF"]),
            }
            curing = {"lag": rng.randint(8, 72), "calendar": "elapsed"}
            links.append(link | rng.choice(({}, {}, {}, {"lag": 8}, curing)))
    settings = {"start": str(start), "unit": "hour", "holidays": holidays()}
    return settings | {
        "calendars": calendars,
        "resources": crews,
        "activities": activities,
        "links": links,
    }


def large(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "large.json")).write_text(json.dumps(large_plan()))
        arguments = "solve", path, "--recipe", "makespan", "--json", "--time-limit"
        began = time.perf_counter()
        ran = subprocess.run(
            [*common.HIVEPLAN, *arguments, str(options.seconds)], capture_output=True, check=True
        )
        seconds, stage = time.perf_counter() - began, json.loads(ran.stdout)["stages"][0]
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"The whole command: {seconds:.1f} s, {megabytes:.0f} MB")
    print(f"{stage['evaluations']} evaluations; it ends on {stage['finish_dates'][-1]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--large", action="store_true", help="4,000 activities in hours")
    parser.add_argument("--seconds", type=float, default=2, help="the time limit of each run")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-peer", dest="peer", action="store_false", help="leave CP-SAT out")
    parser.add_argument("--jobs", type=int, default=1, help="plans to run side by side")
    options = parser.parse_args()
    print(f"{common.hardware()}\n")
    (large if options.large else small_plans)(options)


if __name__ == "__main__":
    main()
