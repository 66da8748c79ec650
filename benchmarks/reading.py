"""Reading: its time and memory at 1,000 and 10,000 activities.

    python -m benchmarks reading

Each file is read in a process of its own.
"""

from __future__ import annotations

import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import common
from plan_files import FORMATS

import hiveplan

SIZES = (1_000, 10_000)


def read(path: Path) -> list[str]:
    """The time, and what it adds to the process's peak memory."""
    hiveplan.read(common.CHECKOUT / "examples" / "footbridge.xlsx")
    before, began = peak_megabytes(), time.perf_counter()
    hiveplan.read(path)
    return [f"{time.perf_counter() - began:.2f} s", f"{peak_megabytes() - before:.0f} MB"]


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    # A child inherits its parent's peak memory, so they come from a server that stays small.
    context = multiprocessing.get_context("forkserver")
    with context.Pool(1, maxtasksperchild=1) as pool, tempfile.TemporaryDirectory() as folder:
        file, rows = Path(folder, "project"), []
        for name, write in FORMATS.items():
            rows.append([name])
            for content in map(write, SIZES):
                file.write_bytes(content.encode() if isinstance(content, str) else content)
                rows[-1] += pool.apply(read, [file])
    headings = [text for size in SIZES for text in (f"{size:,} activities", "Added memory")]
    print(common.hardware(), common.markdown_table(["Format", *headings], rows), sep="\n\n")


if __name__ == "__main__":
    main()
