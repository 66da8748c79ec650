"""Working time inside kernels: where work ends, and what a lag allows, from a given start.

All work is possible before time 0. Only `finish_of` and `arc_allows` also serve one calendar.
"""

from __future__ import annotations

from hiveplan.arrays.calendars import ALWAYS, Calendars
from hiveplan.arrays.network import Network
from hiveplan.jit.arrays import Ints, Ints2D
from hiveplan.jit.compiler import inline, kernel, subroutine

_FOREVER = 2**60


@inline
def _stretch_at(calendars: Calendars, calendar: int, time: int) -> tuple[int, int]:
    """The first listed stretch that closes after `time`, and how many cycles lie between."""
    laps = 0
    if time >= calendars.ends[calendar]:
        laps = (time - calendars.ends[calendar]) // calendars.cycles[calendar] + 1
        time -= laps * calendars.cycles[calendar]
    stretch = calendars.by_time[calendar, time >> calendars.shifts[calendar]]
    while calendars.closes[stretch] <= time:
        stretch += 1
    return stretch, laps


@subroutine
def worked_by(calendars: Calendars, calendar: int, time: int) -> int:
    """The working time before `time`."""
    if calendars.backwards:
        time = calendars.origin[0] - time
    if time > 0:
        stretch, laps = _stretch_at(calendars, calendar, time)
        inside = max(0, time - laps * calendars.cycles[calendar] - calendars.opens[stretch])
        time = calendars.before[stretch] + inside + laps * calendars.cycle_work[calendar]
    return -time if calendars.backwards else time


@subroutine
def time_of(calendars: Calendars, calendar: int, worked: int) -> int:
    """When work goes on once that much is done."""
    if calendars.backwards:
        worked = -1 - worked
    time, laps = worked, 0
    if worked >= calendars.totals[calendar]:
        laps = (worked - calendars.totals[calendar]) // calendars.cycle_work[calendar] + 1
        worked -= laps * calendars.cycle_work[calendar]
    if worked >= 0:
        stretch = calendars.by_work[calendar, worked >> calendars.shifts[calendar]]
        while calendars.before[stretch + 1] <= worked:
            stretch += 1
        time = calendars.opens[stretch] + worked - calendars.before[stretch]
        time += laps * calendars.cycles[calendar]
    return calendars.origin[0] - 1 - time if calendars.backwards else time


@subroutine
def next_pause(calendars: Calendars, calendar: int, time: int) -> int:
    """The end of the stretch in which a working period lies. The next may follow at once."""
    if calendars.backwards:
        time = calendars.origin[0] - 1 - time
    if calendar == ALWAYS or time < 0:
        return _FOREVER if calendar == ALWAYS or calendars.backwards else 0
    stretch, laps = _stretch_at(calendars, calendar, time)
    later = laps * calendars.cycles[calendar]
    if calendars.backwards:
        lap_begins = calendars.ends[calendar] + later - calendars.cycles[calendar] if laps else 0
        return calendars.origin[0] - max(calendars.opens[stretch] + later, lap_begins)
    return calendars.closes[stretch] + later


@inline
def next_work(calendars: Calendars, calendar: int, time: int) -> int:
    """The first working period from `time` on."""
    return time_of(calendars, calendar, worked_by(calendars, calendar, time))


@inline
def after_work(calendars: Calendars, calendar: int, time: int, work: int) -> int:
    """The earliest time that has at least `work`, of any sign, between `time` and itself."""
    return time_of(calendars, calendar, worked_by(calendars, calendar, time) + work - 1) + 1


@inline
def finish_of(network: Network, activity: int, mode: int, start: int) -> int:
    duration = network.durations[activity, mode]
    if not network.calendars.several or duration == 0:
        return start + duration
    return after_work(
        network.calendars, network.calendars.of_modes[activity, mode], start, duration
    )


@subroutine
def start_allowed(
    network: Network, arc: int, source_mode: int, target_mode: int, start: int, finish: int
) -> int:
    """`arc_allows`, where the source's finish is at hand."""
    calendars, lag = network.calendars, network.calendars.lags[arc, source_mode, target_mode]
    time = finish if calendars.from_finish[arc] else start
    if calendars.time_off[arc] < 0:
        time = after_work(calendars, calendars.of_modes[network.sources[arc], source_mode], time, 0)
    if calendars.of_arcs[arc] == ALWAYS or (lag == 0 and not calendars.maximum[arc]):
        time += lag
    else:
        time = after_work(calendars, calendars.of_arcs[arc], time, lag)
    duration = network.durations[network.targets[arc], target_mode]
    if not calendars.to_finish[arc] or duration == 0:
        return time
    calendar = calendars.of_modes[network.targets[arc], target_mode]
    last = 0 if calendars.time_off[arc] > 0 else 1
    return time_of(
        calendars, calendar, worked_by(calendars, calendar, time - last) + last - duration
    )


@subroutine
def end_allowed(
    network: Network, arc: int, source_mode: int, target_mode: int, start: int, finish: int
) -> int:
    """The latest time for the end that an arc leaves, given its target's start and finish."""
    calendars, lag = network.calendars, network.calendars.lags[arc, source_mode, target_mode]
    time, calendar = finish if calendars.to_finish[arc] else start, calendars.of_arcs[arc]
    if calendars.time_off[arc] > 0:
        time = next_work(calendars, calendars.of_modes[network.targets[arc], target_mode], time)
    if calendar == ALWAYS or (lag == 0 and not calendars.maximum[arc]):
        return time - lag
    return time_of(calendars, calendar, worked_by(calendars, calendar, time) - lag)


@inline
def arc_allows(network: Network, arc: int, modes: Ints, start: int) -> int:
    """The earliest start that an arc allows its target, given its source's start."""
    source = network.sources[arc]
    if not network.calendars.several:
        return start + network.lags[arc, modes[source], modes[network.targets[arc]]]
    finish = finish_of(network, source, modes[source], start)
    return start_allowed(network, arc, modes[source], modes[network.targets[arc]], start, finish)


@kernel
def elapsed_lags(network: Network, modes: Ints, starts: Ints, lags: Ints) -> None:
    """For each arc, the time from its source's start to the first start that it allows."""
    for arc in range(len(lags)):
        start, target = starts[network.sources[arc]], network.targets[arc]
        calendar = network.calendars.of_modes[target, modes[target]]
        allowed = arc_allows(network, arc, modes, start)
        lags[arc] = next_work(network.calendars, calendar, allowed) - start


@kernel
def find_finishes(network: Network, modes: Ints2D, starts: Ints2D, finishes: Ints2D) -> None:
    for row in range(len(modes)):
        for activity in range(modes.shape[1]):
            start = starts[row, activity]
            finishes[row, activity] = finish_of(network, activity, modes[row, activity], start)
