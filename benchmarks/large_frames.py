"""The default recipe at 1,000 activities: its time, its memory and the chance that it reaches.

python -m benchmarks large_frames [--seconds S]
"""

from __future__ import annotations

import argparse
import json
import random
import tempfile
from pathlib import Path

import common
from scaling import run_command

import hiveplan


def without_maximum_lags(activities: int) -> hiveplan.Project:
    draw, builder = random.Random(1), hiveplan.ProjectBuilder("no maximum lags")
    for resource in "ab":
        builder.resource(resource, capacity=30)
    for number in range(activities):
        uses = {resource: draw.randint(2, 8) for resource in "ab"}
        builder.activity(f"Task {number}", draw.randint(2, 15), uses)
        if number > 9:
            builder.link(f"Task {draw.randrange(number)}", f"Task {number}")
    return builder.build()


def row(path: Path, seconds: float) -> list[str]:
    output, whole, megabytes = run_command("solve", path, "--time-limit", seconds, "--json")
    result = json.loads(output)
    searched = sum(stage["seconds"] for stage in result["stages"])
    costs = [path.stem, f"{searched:.1f} s", f"{whole:.1f} s", f"{megabytes:.0f} MB"]
    if not result["time_frame"]:
        return [*costs, "no schedule", "-"]
    return [*costs, "{} to {}".format(*result["time_frame"]), f"{result['confidence']:.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as folder:
        plain, generated = Path(folder, "no maximum lags.yaml"), Path(folder, "generated.sch")
        hiveplan.write(without_maximum_lags(1000), plain)
        run_command("generate", "--activities", 1000, "--seed", 1, "--out", generated)
        rows = [row(path, seconds) for path in (plain, generated, *common.instances("ubo1000", 2))]
    headings = "Project", "In the stages", "Whole process", "Peak memory", "Time-frame", "Chance"
    print(f"A limit of {seconds:g} s. {common.hardware()}\n")
    print(common.markdown_table(headings, rows))


if __name__ == "__main__":
    main()
