"""Reading: its time and memory at 1,000 and 10,000 activities, and the cost of a refusal.

    python benchmarks/reading.py

Each file is read in a process of its own. A refusal is timed as the whole `hiveplan solve` command.
The exit status is 1 if a file past a limit is accepted, or if refusing it takes 2 s or 1 GB.
"""

from __future__ import annotations

import io
import json
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import common
from plan_files import FORMATS, workbook

import hiveplan
from hiveplan import limits

SIZES = (1_000, 10_000)
MOST_SECONDS, MOST_MEGABYTES = 2, 1024
EMPTY_XML = '<Project xmlns="http://schemas.microsoft.com/project">{}</Project>'

Cost = tuple[float, float, float, str | None]
"""Seconds, the process's peak memory in MB before and after, and the cause of a refusal."""


def many_links() -> str:
    rows = (f"{n};1;{','.join(map(str, range(max(1, n - 300), n)))}" for n in range(1, 2_000))
    return "\n".join(["ID;Duration;Predecessors", *rows])


def with_rows(rows: str) -> bytes:
    """A workbook whose sheet has this XML after its tasks."""
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(3))) as small,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as large,
    ):
        for name in small.namelist():
            end = b"</sheetData>"
            large.writestr(name, small.read(name).replace(end, rows.encode() + end))
    return packed.getvalue()


def many_arcs() -> str:
    count, successors = 2_000, range(1, 301)
    links = f"1 300 {' '.join(map(str, successors))} {'[5] ' * 300}"
    rows = (f"{n} {links if n > 300 else '1 0'}" for n in range(count + 2))
    return "\n".join([f"{count} 0 0 0", *rows])


OVERSIZED: dict[str, Callable[[], str | bytes]] = {
    "file size": lambda: b"1 " * limits.FILE_BYTES,
    **{
        f"activities, {name}": lambda write=write: write(limits.ACTIVITIES + 1)
        for name, write in FORMATS.items()
    },
    "arcs, ProGen/max": many_arcs,
    "links, CSV": many_links,
    "rows, CSV": lambda: "Name,Duration\n" + "a,1\n" * 8_000_000,
    "cells in a row, CSV": lambda: "Name,Duration\n" + "ab," * 10_000_000,
    "horizon, Patterson": lambda: "2002 0\n0 0\n" + f"{limits.NUMBER} 0\n" * 2_000 + "0 0",
    "values, YAML": lambda: "activities: [a]\nholidays:\n" + "- a\n" * 8_000_000,
    "activities, terse YAML": lambda: "activities:\n" + "- a\n" * 900_000,
    "activities, JSON": lambda: json.dumps({"activities": [{"name": "a"}] * 500_000}),
    "nesting, YAML": lambda: "activities: " + "[" * 1_000_000,
    "aliases, YAML": lambda: (
        "activities: &a0 [x]\n"
        + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]\n" for n in range(20))
    ),
    "elements, XML": lambda: EMPTY_XML.format("<a/>" * 8_000_000),
    "nesting, XML": lambda: EMPTY_XML.format("<a>" * 100_000 + "</a>" * 100_000),
    "unpacked size, XLSX": lambda: with_rows(" " * limits.XLSX_BYTES),
    "cells, XLSX": lambda: with_rows(f"<row>{'<c><v>1</v></c>' * 200}</row>" * 11_000),
    "blank rows, XLSX": lambda: with_rows("<row/>" * 8_000_000),
    "a row's number, XLSX": lambda: with_rows('<row r="1e99"/>'),
}


def read(path: Path) -> Cost:
    hiveplan.read(common.CHECKOUT / "examples" / "footbridge.xlsx")
    before, began, refusal = peak_megabytes(), time.perf_counter(), None
    try:
        hiveplan.read(path)
    except hiveplan.InputError as error:
        refusal = error.cause
    return time.perf_counter() - began, before, peak_megabytes(), refusal


def solve(path: Path) -> Cost:
    command = [*common.HIVEPLAN, "solve", path.name, "--evaluations", "1"]
    began = time.perf_counter()
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True)
    refusal = done.stderr.strip().partition(": ")[2] if done.returncode == 2 else None
    return time.perf_counter() - began, 0, peak_megabytes(resource.RUSAGE_CHILDREN), refusal


def peak_megabytes(whose: int = resource.RUSAGE_SELF) -> float:
    return resource.getrusage(whose).ru_maxrss / 1024


def main() -> int:
    # A child inherits its parent's peak memory, so they come from a server that stays small.
    context = multiprocessing.get_context("forkserver")
    with context.Pool(1, maxtasksperchild=1) as pool, tempfile.TemporaryDirectory() as folder:

        def measure(use: Callable[[Path], Cost], content: str | bytes) -> Cost:
            file = Path(folder, "project")
            file.write_bytes(content.encode() if isinstance(content, str) else content)
            return pool.apply(use, [file])

        growth, refusals, faults = [], [], []
        for name, write in FORMATS.items():
            cells = [name]
            for seconds, before, after, refusal in (measure(read, write(size)) for size in SIZES):
                cells += [f"{seconds:.2f} s", f"{after - before:.0f} MB"]
                faults += [f"{name}: {refusal}"] if refusal else []
            growth.append(cells)
        for name, write in OVERSIZED.items():
            seconds, _, peak, refusal = measure(solve, write())
            refusals.append([name, f"{seconds:.2f} s", f"{peak:.0f} MB", refusal])
            if refusal is None or seconds >= MOST_SECONDS or peak >= MOST_MEGABYTES:
                faults.append(f"not refused in time: {name}")
    headings = [text for size in SIZES for text in (f"{size:,} activities", "Added memory")]
    print(common.hardware(), common.markdown_table(["Format", *headings], growth), sep="\n\n")
    print("\n" + common.markdown_table(["Past the limit on", "Time", "Peak", "Message"], refusals))
    print("", *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
