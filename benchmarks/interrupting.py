"""How long `hiveplan solve --json` takes to end after Ctrl-C, in each stage of large projects.

    python benchmarks/interrupting.py

The exit status is 1 if it takes a second, or loses a schedule, or marks no interruption.
"""

from __future__ import annotations

import json
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import common

SIZES = (1_000, 5_000, 20_000)
PREPARING = "preparing"
PRESSES = {PREPARING: (0, 0.5, 2), "makespan": (0.1, 1, 3), "entropy": (0,), "robustness": (0, 1)}
"""Seconds to Ctrl-C from a stage's start. For `makespan` they count from the first schedule."""
MOST_SECONDS = 1
ANNOUNCER = """
import hiveplan

@hiveplan.hookimpl
def hiveplan_new_best(stage):
    print(stage, flush=True)

@hiveplan.hookimpl
def hiveplan_stage_started(name):
    print("preparing" if name == "makespan" else name, flush=True)
"""


def interrupt(folder: Path, stage: str, wait: float) -> tuple[float, bool]:
    """The seconds from Ctrl-C to the end, and whether the result is as it should be."""
    options = ["--json", "--time-limit", "20", "--plugin", "announcer.py"]
    with subprocess.Popen(
        [*common.HIVEPLAN, "solve", "project.sch", *options],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as solving:
        if f"{stage}\n" not in solving.stderr:
            return 0, False
        time.sleep(wait)
        pressed = time.perf_counter()
        solving.send_signal(signal.SIGINT)
        printed = solving.communicate()[0]
    seconds = time.perf_counter() - pressed
    allowed = (0, 1) if stage == PREPARING else (0,)
    return seconds, solving.returncode in allowed and json.loads(printed)["interrupted"]


def main() -> int:
    # A shell's background job ignores Ctrl-C, and the command would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rows, faults = [], []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "announcer.py").write_text(ANNOUNCER)
        for size in SIZES:
            generate = ["generate", "--activities", str(size), "--out", "project.sch"]
            subprocess.run(
                [*common.HIVEPLAN, *generate], cwd=folder, check=True, capture_output=True
            )
            rows.append([f"{size:,}"])
            for stage, waits in PRESSES.items():
                ends = [interrupt(Path(folder), stage, wait) for wait in waits]
                slowest = max(seconds for seconds, _ in ends)
                rows[-1].append(f"{slowest:.2f} s")
                if slowest >= MOST_SECONDS or not all(kept for _, kept in ends):
                    faults.append(f"no result in time: {size:,} activities, {stage}")
    print(common.hardware(), common.markdown_table(["Activities", *PRESSES], rows), sep="\n\n")
    print("", *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
