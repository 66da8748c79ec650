"""Whether work that starts now would leave too little for later, if all takes as expected."""

from __future__ import annotations

import math

from hiveplan.jit.compiler import inline, subroutine
from hiveplan.simulation.kernel import TOLERANCE
from hiveplan.simulation.site import Site
from hiveplan.simulation.working import ends_after, on_duty_from


@subroutine
def outlasts_capacity(site: Site, activity: int) -> bool:
    """Whether it would overload a later period if it and all that is running took `longest`."""
    moment, step = site.moment, site.moment.step + 1
    if site.calendars.several:
        return _clashes_on_calendars(site, activity)
    if moment.now >= site.last_chance[activity]:
        return False
    while site.times[step] + TOLERANCE < moment.now + site.longest[activity]:
        for resource in range(len(site.load)):
            load = site.demands[activity, resource]
            for place in range(moment.running if load else 0):
                other = site.working[place]
                if site.times[step] + TOLERANCE < site.expected[other]:
                    load += site.demands[other, resource]
            if load > site.capacities[step, resource]:
                return True
        step += 1
    return False


@subroutine
def _clashes_on_calendars(site: Site, activity: int) -> bool:
    """Work that is only off duty comes back too, and must find its resources."""
    now, falls = site.moment.now, site.times[site.moment.step + 1] < math.inf
    falls = falls and now < site.last_chance[activity]
    if not falls and not (site.moment.resting and site.rests[activity]):
        return False
    finish = ends_after(site.calendars, site.on[activity], now, float(site.longest[activity]))
    for resource in range(len(site.load)):
        if site.demands[activity, resource] and _clashes(site, activity, resource, finish, falls):
            return True
    return False


@inline
def _needs_from(site: Site, activity: int, resource: int, time: float) -> float:
    if site.calendars.held[resource]:
        return time
    return on_duty_from(site.calendars, site.on[activity], time)


@subroutine
def _clashes(site: Site, activity: int, resource: int, finish: float, falls: bool) -> bool:
    moment, time, step = site.moment, site.moment.now, site.moment.step
    while time + TOLERANCE < finish:
        while falls and site.times[step + 1] <= time:
            step += 1
        load, rises = site.demands[activity, resource], site.times[step + 1] if falls else math.inf
        for place in range(moment.running + moment.paused):
            running = place < moment.running
            other = site.working[place] if running else site.queue[place - moment.running]
            if site.demands[other, resource] and not site.blocked[other]:
                comes = _needs_from(site, other, resource, time)
                if comes + TOLERANCE < site.expected[other]:
                    load += site.demands[other, resource] if comes == time else 0
                    rises = rises if comes == time else min(rises, comes)
        if load > site.capacities[step, resource]:
            return True
        time = _needs_from(site, activity, resource, rises)
    return False
