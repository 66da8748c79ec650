"""PSPLIB `.sm` and `.mm` files, and MMLIB's variant of them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hiveplan import Project, Source, limits
from hiveplan_plugins.formats.rows import Row, Rows, Tally, check_count, check_successors, found
from hiveplan_plugins.formats.sections import finish_to_start_arcs, read_activities, read_resources

_OPENING = re.compile(r"^[ \t]*(jobs[ \t]*\(incl|file with basedata)", re.IGNORECASE | re.MULTILINE)
_MOST_HEADINGS = 1_000
_COUNTS = {
    "jobs": r"jobs\s*\(incl",
    "renewable": r"-\s*renewable",
    "nonrenewable": r"-\s*non-?renewable",
    "doubly constrained": r"-\s*doubly",
}


def read_psplib(source: Source) -> Project | None:
    """PSPLIB (.sm, .mm) and MMLIB: finish-to-start precedence, with one mode or several."""
    if not _OPENING.search(source.text[:5_000]):
        return None
    rows = Rows(source.text)
    jobs, *resource_counts = _read_counts(rows)
    _skip_to(rows, "jobnr", "the precedence table")
    mode_counts, successors, tally = [], [], Tally(jobs, sum(resource_counts))
    for job in range(1, jobs + 1):
        what = f"the successors of job {job} of {jobs}"
        row = rows.take(what)
        numbers = row.numbers(what, 3 + limits.ARCS)
        if len(numbers) < 3 or numbers[0] != job:
            raise row.error(f"expected {what}")
        _, mode_count, count, *targets = numbers
        tally.add(row, mode_count, count)
        if count != len(targets):
            listed = found(targets, count)
            raise row.error(f"job {job} announces {count} successors but lists {listed}")
        check_successors(row, job, targets, range(1, jobs + 1))
        mode_counts.append(mode_count)
        successors.append([target - 1 for target in targets])
    _skip_to(rows, "-", "the table of durations and requests")
    activities = read_activities(rows, 1, mode_counts, sum(resource_counts))
    if sum(resource_counts):
        _skip_to(rows, r"[rnd]\s*1\b", "the resource availabilities")
    resources = read_resources(rows, *resource_counts)
    arcs = finish_to_start_arcs(activities, successors)
    return Project(tuple(activities), tuple(resources), arcs, source.path.stem)


def _read_counts(rows: Rows) -> list[int]:
    counts: dict[str, int] = {}
    for row in _headings_up_to(rows, "precedence", "'PRECEDENCE RELATIONS'"):
        for name, pattern in _COUNTS.items():
            if re.match(pattern, row.text, re.IGNORECASE):
                counts[name] = _count(row, name)
    for name in _COUNTS:
        if name not in counts:
            raise row.error(f"the header does not give the number for '{name}'")
    check_count(row, sum(counts.values()) - counts["jobs"], "resources", limits.RESOURCES)
    return [counts[name] for name in _COUNTS]


def _count(row: Row, name: str) -> int:
    words = row.text.partition(":")[2].split(None, 1) or [""]
    count = row.number(words[0], f"the number for '{name}'")
    if name == "jobs":
        check_count(row, count, "jobs", limits.ACTIVITIES + 2, least=2)
    return count


def _skip_to(rows: Rows, pattern: str, what: str) -> None:
    """Pass over headings up to the one that matches. Data here means that a count was wrong."""
    for row in _headings_up_to(rows, pattern, what):
        if row.text[0].isdigit():
            raise row.error(f"expected {what}; the file has more rows than its counts announce")


def _headings_up_to(rows: Rows, pattern: str, what: str) -> Iterator[Row]:
    for _ in range(_MOST_HEADINGS):
        yield (row := rows.take(what))
        if re.match(pattern, row.text, re.IGNORECASE):
            return
    raise row.error(f"expected {what} by now")
