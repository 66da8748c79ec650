"""MPLIB's portfolios: several projects that share renewable resources."""

from __future__ import annotations

import itertools
from dataclasses import replace

from hiveplan import Activity, Arc, Mode, Project, Resource, Source, Subproject, limits
from hiveplan_plugins.formats.rows import Row, Rows, Tally, check_count, found, leading_numbers
from hiveplan_plugins.formats.sections import finish_to_start_arcs


def read_mplib(source: Source) -> Project | None:
    """MPLIB (.rcmp, .txt): projects P1, P2, ... with release times, on shared resources."""
    head = itertools.islice(Rows(source.text), 2)
    if [leading_numbers(row.text) for row in head] != [1, 1]:
        return None
    rows = Rows(source.text)
    count = _count(rows, "projects", limits.PROJECTS, least=1)
    width = _count(rows, "resources", limits.RESOURCES, least=1)
    capacities = _numbers(rows.take("the capacities"), width, "the capacities")
    idle = (Mode(0, (0,) * width),)
    activities, projects, tally = [Activity("Start", idle)], [], Tally(2, width)
    links: list[tuple[Row, list[str]]] = []
    for number in range(1, count + 1):
        row = rows.take(what := f"the size and the release time of project {number}")
        size, release = _numbers(row, 2, what)
        check_count(row, size, f"activities in project {number}", limits.ACTIVITIES, least=1)
        check_count(row, len(activities) - 1 + size, "activities", limits.ACTIVITIES)
        tally.activities += size
        what = f"the resource flags of project {number}"
        _numbers(rows.take(what), width, what)
        members = range(len(activities), len(activities) + size)
        for name in (f"{number}:{place}" for place in range(1, size + 1)):
            row = rows.take(f"activity {name}")
            mode, successors = _activity(row, name, width, tally)
            activities.append(Activity(name, (mode,)))
            links.append((row, successors))
        projects.append(Subproject(f"P{number}", tuple(members), release))
    rows.expect_end()
    activities.append(Activity("End", idle))
    numbers = {each.name: number for number, each in enumerate(activities[:-1]) if number}
    targets = [_targets(*each, numbers, number) for number, each in enumerate(links, 1)]
    return Project(
        tuple(activities),
        tuple(Resource(f"R{k}", capacity) for k, capacity in enumerate(capacities, 1)),
        _arcs(activities, [[], *targets, []], projects),
        source.path.stem,
        projects=tuple(projects),
    )


def _numbers(row: Row, count: int, what: str) -> list[int]:
    if len(numbers := row.numbers(what, count)) != count:
        raise row.error(f"expected {count} numbers for {what}, but found {found(numbers, count)}")
    return numbers


def _count(rows: Rows, what: str, limit: int, least: int) -> int:
    row = rows.take(f"the number of {what}")
    [count] = _numbers(row, 1, f"the number of {what}")
    check_count(row, count, what, limit, least)
    return count


def _activity(row: Row, name: str, width: int, tally: Tally) -> tuple[Mode, list[str]]:
    words = row.words()
    numbers = [row.number(word, f"activity {name}") for word in itertools.islice(words, width + 2)]
    if len(numbers) < width + 2:
        raise row.error(f"activity {name} needs a duration, {width} demands and its successors")
    duration, *demands, count = numbers
    tally.add(row, modes=1, arcs=count)
    if len(successors := list(itertools.islice(words, count + 1))) != count:
        raise row.error(
            f"expected {count} successors of activity {name}, but found {found(successors, count)}"
        )
    return Mode(duration, tuple(demands)), successors


def _targets(row: Row, successors: list[str], numbers: dict[str, int], own: int) -> list[int]:
    for name in successors:
        if name not in numbers:
            raise row.error(f"the successor '{name[:20]}' is no project:activity of the file")
        if numbers[name] == own:
            raise row.error(f"activity {name} is its own successor")
    return [numbers[name] for name in successors]


def _arcs(
    activities: list[Activity], successors: list[list[int]], projects: list[Subproject]
) -> tuple[Arc, ...]:
    """What has no predecessor in its own project waits for that project's release time."""
    releases: dict[int, int] = {}
    for project in projects:
        members = set(project.activities)
        led = {target for each in members for target in successors[each]}
        releases |= dict.fromkeys(sorted(members - led), project.start)
        for each in project.activities[:-1]:
            if members.isdisjoint(successors[each]):
                successors[each].append(project.end)
    successors[0] = list(releases)
    return tuple(
        arc if arc.source else replace(arc, lags=((releases.get(arc.target, 0),),))
        for arc in finish_to_start_arcs(activities, successors)
    )
