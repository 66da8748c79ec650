"""How quickly the command refuses files that are past a limit, or that would swell past one.

    python -m benchmarks oversized [WORD]

Each file goes to a whole `hiveplan` command, whose memory is capped at 1 GB. WORD picks the cases
whose names hold it. The exit status is 1 unless each is refused within 3 s of processor time.
"""

from __future__ import annotations

import io
import json
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import common
from plan_files import FORMATS, workbook

from hiveplan import limits

MOST_SECONDS, MOST_BYTES, PATIENCE_SECONDS = 3, 2**30, 12
EMPTY_XML = '<Project xmlns="http://schemas.microsoft.com/project">{}</Project>'
SAMPLE = str(common.CHECKOUT / "tests" / "samples" / "multi.sch")
RESULT = str(common.CHECKOUT / "tests" / "samples" / "result-format-1.json")
STUDY = ("--recipes", "plain", "--schedules", "10", "--out", "study")
# By the last word of a case's name. Any other file is a project to solve.
COMMANDS = {
    "scenarios": ("simulate", SAMPLE, RESULT, "--durations", "input"),
    "result": ("check", SAMPLE, "input"),
    "zip": ("compare", "input", *STUDY),
    "published": ("compare", SAMPLE, "--published", "input", *STUDY),
}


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


def zipped(count: int, size: int) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(count):
            archive.writestr(f"{number}.sch", b" " * size)
    return packed.getvalue()


def table(heading: str, row: str, count: int = limits.ACTIVITIES) -> str:
    return "\n".join([heading, *(row.format(n=n) for n in range(1, count + 1))])


def linked_summaries() -> str:
    tasks = table("", "{n},T{n},2,1,", 19_000).splitlines()[1:]
    first, second = ["A,A,1,,", *tasks[:9_500]], ["B,B,1,,A", *tasks[9_500:]]
    return "\n".join(["ID,Name,Outline level,Duration,Predecessors", *first, *second])


def recurring(calendars: int, exceptions: int) -> str:
    """Every other day is off, for eight thousand years."""
    days = "<FromDate>2000-01-01T00:00:00</FromDate><ToDate>9999-01-01T00:00:00</ToDate>"
    off = f"<Exception><Period>2</Period>{days}</Exception>" * exceptions
    calendar = f"<Calendar><UID>{{n}}</UID><Exceptions>{off}</Exceptions></Calendar>"
    task = "<Tasks><Task><UID>1</UID><Duration>PT8H</Duration></Task></Tasks>"
    return EMPTY_XML.format(f"<Calendars>{table('', calendar, calendars)}</Calendars>{task}")


def minizinc(activities: int, durations: str, needs: str) -> str:
    rest = "nSkills = 1; nResources = 1; mastery = [true]; pred = []; succ = [];"
    return f"nActs = {activities}; dur = [{durations}]; sreq = [{needs}]; {rest}"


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
    "activities, MPLIB": lambda: "999\n1\n1\n" + ("1000 0\n1\n" + "1 1 0\n" * 1000) * 999,
    "successors, MPLIB": lambda: "1\n1\n1\n2 0\n1\n1 1 7000000" + " 1:2" * 7_000_000,
    "activities, MiniZinc": lambda: minizinc(10**7, "1," * 10**7, "1"),
    "values, MiniZinc": lambda: minizinc(3, "0,1,0", "1," * 15_000_000),
    "people in a team, MiniZinc": lambda: minizinc(3, "0,1,0", f"0,{limits.NUMBER},0"),
    "statements, MiniZinc": lambda: "nActs = 3;" + "a=1;" * 7_000_000,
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
    "links to all rows above, CSV": lambda: table("ID,Duration,After", "{n},1,all previous"),
    "links by ranges, CSV": lambda: table("ID,Duration,After", "{n},1,1..19999"),
    "links between summaries, CSV": linked_summaries,
    "resources, CSV": lambda: table("Name,Duration,Resources", "T{n},1,R{n}"),
    "columns, CSV": lambda: (
        "Name,Duration," + table("", "c{n}", 10**6).replace("\n", ",") + "\na,1"
    ),
    "changes of capacity, YAML": lambda: table(
        "activities: {a: 1}\nresources:\n R:\n  capacity: 1\n  changes:",
        "  - {{from: {n}, capacity: 2}}",
        500_000,
    ),
    "data, YAML": lambda: table("activities:\n- name: a\n  data:", "   k{n}: 1", 2_000_000),
    "days off in many calendars, XML": lambda: recurring(20_000, 1),
    "tasks, GanttProject": lambda: (
        f'<project view-date="2027-03-01"><tasks>{"<task/>" * 1_000_000}</tasks></project>'
    ),
    "tasks, XER": lambda: "ERMHDR\t8.0\n%T\tTASK\n%F\ttask_id\n" + table("", "%R\t{n}", 10**6),
    "values, MPXJ JSON": lambda: json.dumps({"property_values": {}, "tasks": [{}] * 8_000_000}),
    "rows, scenarios": lambda: "1\n" * 16_000_000,
    "columns, scenarios": lambda: "," * 30_000_000,
    "starts, result": lambda: json.dumps({"stages": [{"starts": [0] * 10_000_000}]}),
    "points of a front, result": lambda: json.dumps({"stages": [], "front": [{}] * 7_000_000}),
    "files, zip": lambda: zipped(limits.ZIP_FILES + 1, 0),
    "unpacked size, zip": lambda: zipped(9, limits.FILE_BYTES),
    "figures, published": lambda: table("method,set,5000", "m{n},samples,1", 190_000),
}


def capped() -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE_SECONDS, PATIENCE_SECONDS))


def attempt(name: str, folder: str) -> tuple[float, float, str | None]:
    """Processor seconds, peak megabytes, and the cause of the refusal if there was one."""
    arguments = COMMANDS.get(name.split()[-1], ("solve", "input", "--evaluations", "1"))
    done = subprocess.run(
        [*common.HIVEPLAN, *arguments],
        cwd=folder,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        preexec_fn=capped,
    )
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    cause = done.stderr.strip().partition(": ")[2] if done.returncode == 2 else None
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024, cause


def main() -> int:
    rows, faults = [], []
    # A child inherits its parent's peak memory, so they come from a server that stays small.
    context = multiprocessing.get_context("forkserver")
    with context.Pool(1, maxtasksperchild=1) as pool, tempfile.TemporaryDirectory() as folder:
        for name in (name for name in OVERSIZED if "".join(sys.argv[1:2]) in name):
            content = OVERSIZED[name]()
            Path(folder, "input").write_bytes(
                content.encode() if isinstance(content, str) else content
            )
            seconds, peak, cause = pool.apply(attempt, [name, folder])
            rows.append([name, f"{seconds:.1f} s", f"{peak:.0f} MB", cause])
            if cause is None or seconds >= MOST_SECONDS:
                faults.append(f"not refused in time: {name}")
    headings = ["Past the limit on", "Time", "Peak", "Message"]
    print(common.hardware(), common.markdown_table(headings, rows), *faults, sep="\n\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
