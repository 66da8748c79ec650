"""ProGen/max `.sch` files, with one mode or several."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from hiveplan import Arc, Project, Source, limits
from hiveplan_plugins.formats.rows import (
    Row,
    Rows,
    Tally,
    check_count,
    check_successors,
    found,
    leading_numbers,
)
from hiveplan_plugins.formats.sections import read_activities, read_resources


class _Links(NamedTuple):
    row: Row
    mode_count: int
    successors: list[int]
    lags: list[int]


def read_progen_max(source: Source) -> Project | None:
    """ProGen/max (.sch): start-to-start lags for each pair of modes."""
    if leading_numbers(source.text) != 4:
        return None
    rows = Rows(source.text)
    header = rows.take("the header")
    real, *resource_counts = header.numbers("the header", 4)
    check_count(header, real, "activities", limits.ACTIVITIES)
    check_count(header, sum(resource_counts), "resources", limits.RESOURCES)
    tally = Tally(real + 2, sum(resource_counts))
    links = [_read_links(rows, activity, tally) for activity in range(real + 2)]
    mode_counts = [each.mode_count for each in links]
    arcs = [
        arc for activity, each in enumerate(links) for arc in _arcs(activity, each, mode_counts)
    ]
    activities = read_activities(rows, 0, mode_counts, sum(resource_counts))
    resources = read_resources(rows, *resource_counts)
    rows.expect_end()
    return Project(tuple(activities), tuple(resources), tuple(arcs), source.path.stem)


def _read_links(rows: Rows, activity: int, tally: Tally) -> _Links:
    what = f"the successors of activity {activity}"
    row = rows.take(what)
    counts = row.numbers(what, 3, signed=True)[:3]
    if len(counts) < 3 or counts[0] != activity:
        raise row.error(f"expected {what}; the header announces {tally.activities - 2} activities")
    _, mode_count, count = counts
    tally.add(row, mode_count, count)
    rest = row.numbers(what, 3 + count * (1 + mode_count * limits.MODES), signed=True)[3:]
    listed = row.text.partition("[")[0].split(None, count + 4)[3:] if "[" in row.text else None
    if count > len(rest) or (listed is not None and len(listed) != count):
        raise row.error(
            f"activity {activity} announces {count} successors "
            f"but lists {found(rest if listed is None else listed, count)}"
        )
    check_successors(row, activity, rest[:count], range(tally.activities))
    return _Links(row, mode_count, rest[:count], rest[count:])


def _arcs(activity: int, links: _Links, mode_counts: list[int]) -> list[Arc]:
    expected = links.mode_count * sum(mode_counts[target] for target in links.successors)
    if len(links.lags) != expected:
        raise links.row.error(
            f"activity {activity} needs {expected} lags, one for each successor and pair of modes, "
            f"but has {found(links.lags, expected)}"
        )
    values, arcs = iter(links.lags), []
    for target in links.successors:
        lags = tuple(tuple(islice(values, mode_counts[target])) for _ in range(links.mode_count))
        # The format does not say which lags are maximal: those that can never push their target.
        maximum = (
            target == 0 or max(map(max, lags)) < 0 or max(map(max, lags)) == 0 > min(map(min, lags))
        )
        arcs.append(Arc(activity, target, lags, from_finish=not maximum, maximum=maximum))
    return arcs
