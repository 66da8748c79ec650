"""ProGen/max `.sch` files, with one mode or several."""

from __future__ import annotations

from typing import NamedTuple

from hiveplan import Arc, Project, Source, limits
from hiveplan_plugins.readers.rows import (
    Row,
    Rows,
    check_count,
    check_successors,
    leading_numbers,
    read_activities,
    read_resources,
)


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
    real, *resource_counts = header.numbers("the header")
    check_count(header, real, "activities", limits.ACTIVITIES)
    check_count(header, sum(resource_counts), "resources", limits.RESOURCES)
    links, arc_count = [], 0
    for activity in range(real + 2):
        links.append(_read_links(rows, activity, real + 2))
        arc_count += len(links[-1].successors)
        check_count(links[-1].row, arc_count, "arcs", limits.ARCS)
    mode_counts = [each.mode_count for each in links]
    arcs = [
        arc for activity, each in enumerate(links) for arc in _arcs(activity, each, mode_counts)
    ]
    activities = read_activities(rows, 0, mode_counts, sum(resource_counts))
    resources = read_resources(rows, *resource_counts)
    rows.expect_end()
    return Project(tuple(activities), tuple(resources), tuple(arcs), source.path.stem)


def _read_links(rows: Rows, activity: int, size: int) -> _Links:
    what = f"the successors of activity {activity}"
    row = rows.take(what)
    numbers = row.numbers(what, signed=True)
    if len(numbers) < 3 or numbers[0] != activity:
        raise row.error(f"expected {what}; the header announces {size - 2} activities")
    _, mode_count, count, *rest = numbers
    check_count(row, mode_count, "modes", limits.MODES, least=1)
    if not 0 <= count <= len(rest):
        raise row.error(f"activity {activity} announces {count} successors but does not list them")
    check_successors(row, activity, rest[:count], range(size))
    return _Links(row, mode_count, rest[:count], rest[count:])


def _arcs(activity: int, links: _Links, mode_counts: list[int]) -> list[Arc]:
    expected = links.mode_count * sum(mode_counts[target] for target in links.successors)
    if len(links.lags) != expected:
        raise links.row.error(
            f"activity {activity} needs {expected} lags, one for each successor and pair of modes, "
            f"but has {len(links.lags)}"
        )
    values, arcs = iter(links.lags), []
    for target in links.successors:
        lags = tuple(
            tuple(next(values) for _ in range(mode_counts[target])) for _ in range(links.mode_count)
        )
        # The format does not say which lags are maximal: those that can never push their target.
        maximum = (
            target == 0 or max(map(max, lags)) < 0 or max(map(max, lags)) == 0 > min(map(min, lags))
        )
        arcs.append(Arc(activity, target, lags, from_finish=not maximum, maximum=maximum))
    return arcs
