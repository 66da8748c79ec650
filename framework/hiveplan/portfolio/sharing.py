"""Resources of the same name, as one resource of the portfolio."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from hiveplan.errors import InputError
from hiveplan.model.project import Project
from hiveplan.model.resource import CapacityChange, Resource
from hiveplan.portfolio.timebase import Conversion, Timebase


class _Listing(NamedTuple):
    """A resource as one file has it, but in the portfolio's times and calendar names."""

    resource: Resource
    file: str
    start: int
    assumed: bool


def shared_resources(
    projects: Sequence[Project], files: Sequence[str], timebase: Timebase
) -> tuple[list[Resource], list[list[int]]]:
    """The portfolio's resources, and for each project where its own stand among them.

    What only one file says of a resource holds for all, and a person has every skill that any
    gives. Names match in any case, unless a file itself tells two apart by that.
    """
    exact = {
        name
        for project in projects
        for name, count in Counter(each.name.casefold() for each in project.resources).items()
        if count > 1
    }
    listings: dict[str, list[_Listing]] = {}
    keys = []
    for project, file, conversion in zip(projects, files, timebase.conversions, strict=True):
        folded = [each.name.casefold() for each in project.resources]
        pairs = zip(project.resources, folded, strict=True)
        keys.append([each.name if key in exact else key for each, key in pairs])
        for each, key in zip(project.resources, keys[-1], strict=True):
            assumed = each.name in project.record.assumed_capacities
            listing = _Listing(_converted(each, conversion), file, conversion.time(0), assumed)
            listings.setdefault(key, []).append(listing)
    places = {key: place for place, key in enumerate(listings)}
    resources = [_agreed(each, timebase) for each in listings.values()]
    return resources, [[places[key] for key in own] for own in keys]


def _converted(resource: Resource, conversion: Conversion) -> Resource:
    """A change keeps its dates. One that reaches back to the file's start may have begun before."""
    changes = (
        CapacityChange(start and conversion.time(start), end and conversion.time(end), capacity)
        for start, end, capacity in resource.changes
    )
    calendar = resource.calendar and conversion.calendar(resource.calendar)
    return replace(resource, changes=tuple(changes), calendar=calendar)


def _agreed(listings: list[_Listing], timebase: Timebase) -> Resource:
    scale, name = math.lcm(*(e.resource.scale for e in listings)), listings[0].resource.name
    listings = [each._replace(resource=_scaled(each.resource, scale)) for each in listings]
    listings.sort(key=lambda each: (each.assumed, each.assumed * -(each.resource.capacity or 0)))
    for number, later in enumerate(listings):
        for earlier in listings[:number]:
            if differs := _difference(earlier, later, timebase):
                raise InputError(
                    f"{earlier.file} and {later.file} disagree about the resource '{name}': "
                    f"{differs}. Resources of the same name are shared"
                )
    by_start = [each.resource for each in sorted(listings, key=lambda each: each.start)]
    return replace(
        listings[0].resource,
        name=name,
        changes=next((each.changes for each in by_start if each.changes), ()),
        calendar=next((each.calendar for each in by_start if each.calendar), ""),
        held=any(each.held for each in by_start),
        skills=tuple(skill for each in listings for skill in each.resource.skills),
        data={key: value for each in by_start for key, value in each.data.items()},
    )


def _scaled(resource: Resource, scale: int) -> Resource:
    times = scale // resource.scale
    return replace(
        resource,
        capacity=resource.capacity and resource.capacity * times,
        budget=resource.budget and resource.budget * times,
        changes=tuple(each._replace(capacity=each.capacity * times) for each in resource.changes),
        scale=scale,
    )


def _difference(first: _Listing, second: _Listing, timebase: Timebase) -> str | None:
    one, other = first.resource, second.resource
    for what in ("capacity", "budget"):
        amounts = getattr(one, what), getattr(other, what)
        guessed = second.assumed and None not in amounts
        if amounts[0] != amounts[1] and not guessed:
            said = ["none" if each is None else f"{each / one.scale:g}" for each in amounts]
            return f"its {what} is {said[0]} in the one and {said[1]} in the other"
    if one.changes and other.changes:
        since = max(first.start, second.start)
        times = {max(since, time) for each in (one, other) for time, _ in each.steps}
        if any(one.capacity_at(time) != other.capacity_at(time) for time in times):
            return "its capacity changes at other times, or by other amounts"
    calendars = [timebase.calendars.get(each.calendar) for each in (one, other)]
    if one.calendar and other.calendar and one.calendar != other.calendar:
        alike = calendars[0] and calendars[1] and calendars[0].works_as(calendars[1])
        if not alike:
            return "it works at other times"
    for key in sorted(one.data.keys() & other.data.keys()):
        if one.data[key] != other.data[key]:
            return f"its '{key}' is {one.data[key]} in the one and {other.data[key]} in the other"
    return None
