"""What keeps each task from starting sooner, and the chain of such tasks that sets the finish."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from hiveplan.floats.timing import Edge, Load, Timing
from hiveplan.model.clock import Clock, long_text
from hiveplan.model.day_lengths import lag_text

Kind = Literal["link", "maximum lag", "resource", "capacity", "date", "status", "start", "begun"]
_WORTH_TELLING = 0.5


class Driver(NamedTuple):
    """It lets the task start at `ready`.

    `activity` is at the other end of the `link`, such as `SS+2d`, or has the `resource` until
    then. With the kind `capacity`, there is too little of the resource until then.
    """

    kind: Kind
    ready: int
    activity: int | None = None
    resource: str = ""
    link: str = "FS"


def drivers(timing: Timing) -> list[list[Driver]]:
    """For each activity, all that let it start latest, with links first. Finished work has none."""
    return [
        _latest(timing, activity) if activity and entry.done < 1 else []
        for activity, entry in enumerate(timing.entries)
    ]


def driving(found: Sequence[Sequence[Driver]], last: Sequence[int]) -> set[int]:
    """These activities, and all that drive them in turn."""
    reached, waiting = set(last), list(last)
    while waiting:
        before = {each.activity for each in found[waiting.pop()] if each.activity} - reached
        reached |= before
        waiting += before
    return reached


def chain(found: Sequence[Sequence[Driver]], last: int) -> list[int]:
    """One run of drivers that ends with the activity, in the order of work."""
    run = {last: None}
    while ahead := [e.activity for e in found[last] if e.activity and e.activity not in run]:
        run[last := ahead[0]] = None
    return [each for each in reversed(run) if found[each]]


def in_words(timing: Timing, clock: Clock, activity: int, driver: Driver) -> str:
    """Such as `Crane, after 'Lift beams'`, with any time that the plan leaves after that."""
    other = f"'{timing.project.activities[driver.activity or 0].name}'"
    date = long_text(clock.start(driver.ready))
    date = date if clock.dated else f"{clock.unit} {date}"
    said = {
        "link": f"Link from {other}" + f" ({driver.link})" * (driver.link != "FS"),
        "maximum lag": f"Maximum lag to {other}",
        "resource": f"{driver.resource}, after {other}",
        "capacity": f"{driver.resource}, available from {date}",
        "date": f"Not before {date}",
        "status": "Status date",
        "start": "Project start",
        "begun": "In hand",
    }[driver.kind]
    spare = timing.counted_in(activity).between(driver.ready, timing.starts[activity])
    own = timing.float_clock(activity)
    room = own.span(spare).replace("working ", "")
    return f"{said}, then {room} spare" if own.units(spare) >= _WORTH_TELLING else said


def _latest(timing: Timing, activity: int) -> list[Driver]:
    start, edges = timing.starts[activity], timing.arriving[activity]
    links = [_link(timing, edge) for edge in edges if edge.first.activity]
    found = [*(each for each in links if each.kind == "link"), _date(timing, activity)]
    ready = max(each.ready for each in found)
    for load, amount in timing.needs[activity]:
        found += _resource(timing, activity, load, amount, ready)
    ready = max(each.ready for each in found)
    # A maximum lag holds a task back only if it is stretched to its end.
    if stretched := [each for each in links if ready < start == each.ready]:
        return stretched
    return [each for each in found if each.ready == ready]


def _link(timing: Timing, edge: Edge) -> Driver:
    assert edge.arc is not None
    kind: Kind = "maximum lag" if edge.arc.maximum else "link"
    ends = "SF"[edge.arc.from_finish] + "SF"[edge.arc.to_finish]
    link = _typed(timing, ends, edge.lag, edge.arc.calendar)
    return Driver(kind, timing.earliest_for(edge), edge.first.activity, link=link)


def _typed(timing: Timing, ends: str, lag: int, calendar: str) -> str:
    return ends + ("+" * (lag > 0) + lag_text(timing.project, lag, calendar) if lag else "")


def _date(timing: Timing, activity: int) -> Driver:
    project, entry, time = timing.project, timing.entries[activity], timing.times[activity]
    dates = (timing.earliest_for(e) for e in timing.arriving[activity] if not e.first.activity)
    ready = max([time.next_start(0), *dates])
    if entry.actual_start is not None:
        return Driver("begun", ready)
    # A link from the start of work that has begun was turned into a date.
    for name, kind, lag in entry.spent_links:
        begun = project.record.entry(name).actual_start
        if kind == "SS" and begun is not None:
            allowed = project.working_times.of([""]).finish(begun, lag)
            if time.next_start(allowed) == ready:
                return Driver(
                    "link", ready, project.numbers[name], link=_typed(timing, kind, lag, "")
                )
    if ready == time.next_start(0):
        return Driver("start", ready)
    status = project.record.status
    return Driver("status" if status and ready == time.next_start(status) else "date", ready)


def _resource(
    timing: Timing, activity: int, load: Load, amount: int, since: int
) -> Iterator[Driver]:
    time, name = timing.times[activity], load.resource.name
    for _, end in load.shortages(amount, time, since, timing.starts[activity], backwards=True):
        holders = [each for each in load.released.get(end, ()) if each != activity]
        if not holders or load.resource.capacity_at(end - 1) < amount:
            yield Driver("capacity", time.next_start(end), None, name)
        else:
            yield from (Driver("resource", time.next_start(end), each, name) for each in holders)
        return
