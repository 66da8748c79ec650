"""Executing event by event, for rules that start whatever fits and for capacities that change.

This is the resource-based priority policy of stochastic scheduling: whenever something happens,
go through the activities that are ready, by priority, and start each that fits. Work that runs
into a fall of capacity pauses, the least urgent first, and resumes before any new work starts.
"""

from __future__ import annotations

import math

from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TO_FINISH
from hiveplan.jit.arrays import Floats2D
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.simulation.kernel import TOLERANCE
from hiveplan.simulation.site import Site

_NEVER = math.inf


@inline
def _fits_now(site: Site, activity: int) -> bool:
    for resource in range(len(site.load)):
        demand = site.demands[activity, resource]
        if demand and site.load[resource] + demand > site.capacities[site.moment.step, resource]:
            return False
    return True


@subroutine
def _outlasts_capacity(site: Site, activity: int) -> bool:
    """Whether it would overload a later period if it and all that is running took `longest`."""
    moment, step = site.moment, site.moment.step + 1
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


@inline
def _may_start(site: Site, activity: int) -> bool:
    if site.ready[activity] > site.moment.now + TOLERANCE / 100:
        return False
    if site.idle[activity] and site.overruns[activity] <= 0:
        return True
    if not _fits_now(site, activity):
        return False
    return site.paused[activity] < _NEVER or not _outlasts_capacity(site, activity)


@inline
def _urgency(site: Site, activity: int) -> int:
    return site.priorities[activity] - len(site.priorities) * (site.paused[activity] < _NEVER)


@subroutine
def _enqueue(site: Site, activity: int) -> int:
    """Put it among those that wait for no other start, by priority. Returns its place."""
    place = site.moment.queued
    site.moment.queued += 1
    while place > 0 and _urgency(site, site.queue[place - 1]) > _urgency(site, activity):
        site.queue[place] = site.queue[place - 1]
        place -= 1
    site.queue[place] = activity
    return place


@subroutine
def _find_ready(site: Site, activity: int) -> None:
    """When its edges let it start. All their sources have started, but some may have paused."""
    ready = site.releases[activity]
    for edge in range(site.offsets[activity], site.offsets[activity + 1]):
        source, gap = site.edges[edge, SOURCE], float(site.edges[edge, LAG])
        if site.edges[edge, FROM_FINISH]:
            gap += _NEVER if site.paused[source] < _NEVER else site.overruns[source]
        gap = min(gap - site.edges[edge, TO_FINISH] * site.overruns[activity], site.caps[edge])
        ready = max(ready, site.starts[source] + gap)
    site.ready[activity] = ready


@subroutine
def _tell_followers(site: Site, activity: int, started: int) -> int:
    """It has started, paused or resumed. Returns the first place in the queue that has changed."""
    first = site.moment.queued
    for slot in range(site.follower_offsets[activity], site.follower_offsets[activity + 1]):
        follower = site.followers[slot]
        site.pending[follower] -= started
        if site.pending[follower] == 0 and site.starts[follower] == _NEVER:
            _find_ready(site, follower)
            first = min(first, _enqueue(site, follower) if started else 0)
    return first


@subroutine
def _start(site: Site, place: int) -> int:
    """Start or resume the activity at a place in the queue. Returns where to go on looking."""
    moment, activity = site.moment, site.queue[place]
    moment.queued -= 1
    for later in range(place, moment.queued):
        site.queue[later] = site.queue[later + 1]
    is_new = site.starts[activity] == _NEVER
    if is_new:
        site.starts[activity] = moment.now
        site.expected[activity] = moment.now + site.longest[activity]
    else:
        site.overruns[activity] += moment.now - site.paused[activity]
        site.expected[activity] += moment.now - site.paused[activity]
        site.paused[activity] = _NEVER
    site.finishes[activity] = (
        site.starts[activity] + site.probable[activity] + site.overruns[activity]
    )
    if site.finishes[activity] > moment.now:
        site.working[moment.running] = activity
        moment.running += 1
        for resource in range(len(site.load)):
            site.load[resource] += site.demands[activity, resource]
    return min(place, _tell_followers(site, activity, int(is_new)))


@subroutine
def _pause_a_user(site: Site, resource: int) -> None:
    moment, last = site.moment, -1
    for place in range(moment.running):
        activity = site.working[place]
        if site.demands[activity, resource] and (
            last < 0 or site.priorities[activity] > site.priorities[site.working[last]]
        ):
            last = place
    activity = site.working[last]
    moment.running -= 1
    site.working[last], site.paused[activity] = site.working[moment.running], moment.now
    for each in range(len(site.load)):
        site.load[each] -= site.demands[activity, each]
    _enqueue(site, activity)
    _tell_followers(site, activity, 0)


@subroutine
def _next_event(site: Site) -> float:
    moment = site.moment
    soonest = site.times[moment.step + 1]
    for place in range(moment.running):
        soonest = min(soonest, site.finishes[site.working[place]])
    for place in range(moment.queued):
        if site.ready[site.queue[place]] > moment.now:
            soonest = min(soonest, site.ready[site.queue[place]])
    return soonest


@subroutine
def _advance(site: Site, time: float) -> None:
    """Free what has finished by then, and meet any change of capacity."""
    moment, kept = site.moment, 0
    # Sums that differ only by rounding are one event, or the order of additions would decide.
    moment.now = time
    for place in range(moment.running):
        activity = site.working[place]
        if site.finishes[activity] > time + TOLERANCE / 100:
            site.working[kept] = activity
            kept += 1
            continue
        moment.now = max(moment.now, site.finishes[activity])
        for resource in range(len(site.load)):
            site.load[resource] -= site.demands[activity, resource]
    moment.running = kept
    if site.times[moment.step + 1] <= moment.now:
        moment.step += 1
        for resource in range(len(site.load)):
            while site.load[resource] > site.capacities[moment.step, resource]:
                _pause_a_user(site, resource)


@subroutine
def _play(site: Site) -> None:
    """One scenario. What is still queued at the end lacks a resource that never comes back."""
    moment = site.moment
    while moment.queued or moment.running:
        place = 0
        while place < moment.queued:
            place = _start(site, place) if _may_start(site, site.queue[place]) else place + 1
        time = _next_event(site)
        if time == _NEVER:
            break
        _advance(site, time)
    if moment.queued:
        site.starts[len(site.starts) - 1] = _NEVER


@kernel
def dispatch(site: Site, overruns: Floats2D, starts: Floats2D) -> None:
    """Raise `starts` from the release times, and `overruns` by the pauses. Never is infinity."""
    moment = site.moment
    for scenario in range(starts.shape[1]):
        moment.now, moment.step, moment.queued = 0.0, 0, 0
        for activity in range(len(starts)):
            site.releases[activity] = site.ready[activity] = starts[activity, scenario]
            site.overruns[activity] = overruns[activity, scenario]
            site.starts[activity] = site.paused[activity] = _NEVER
            site.pending[activity] = site.offsets[activity + 1] - site.offsets[activity]
            if site.pending[activity] == 0:
                _enqueue(site, activity)
        _play(site)
        for activity in range(len(starts)):
            starts[activity, scenario] = site.starts[activity]
            stuck = site.paused[activity] < _NEVER
            overruns[activity, scenario] = _NEVER if stuck else site.overruns[activity]
