"""Executing event by event, for rules that start whatever fits and for capacities that change.

This is the resource-based priority policy of stochastic scheduling: whenever something happens,
go through the activities that are ready, by priority, and start each that fits. Work that runs
into a fall of capacity pauses, the least urgent first, and resumes before any new work starts.
Work that goes off duty pauses in the same way, if others could use its resources meanwhile.
"""

from __future__ import annotations

import math

from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH
from hiveplan.arrays.working import next_pause
from hiveplan.jit.arrays import Floats2D
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.jit.loops import fill
from hiveplan.simulation.clashes import outlasts_capacity
from hiveplan.simulation.kernel import TOLERANCE
from hiveplan.simulation.site import Site
from hiveplan.simulation.working import edge_allows, ends_after, on_duty_from, work_by

_NEVER = math.inf


@inline
def _unheld(site: Site, activity: int, resource: int) -> int:
    """Its demand, unless it keeps the resource through its pause."""
    if site.holds[activity] and site.calendars.held[resource]:
        return 0
    return site.demands[activity, resource]


@inline
def _fits_now(site: Site, activity: int) -> bool:
    for resource in range(len(site.load)):
        demand = _unheld(site, activity, resource)
        if demand and site.load[resource] + demand > site.capacities[site.moment.step, resource]:
            return False
    return True


@inline
def _may_start(site: Site, activity: int) -> bool:
    if site.ready[activity] > site.moment.now + TOLERANCE / 100:
        return False
    free = site.idle[activity] and site.overruns[activity] <= 0
    if not free and not _fits_now(site, activity):
        if site.calendars.several and site.paused[activity] < _NEVER:
            _block(site, activity)
        return False
    if site.calendars.several:
        site.ready[activity] = on_duty_from(site.calendars, site.on[activity], site.moment.now)
        if site.ready[activity] > site.moment.now:
            return False
    return free or site.paused[activity] < _NEVER or not outlasts_capacity(site, activity)


@subroutine
def _block(site: Site, activity: int) -> None:
    """It has paused for want of a resource, so nobody knows when it will finish."""
    if not site.blocked[activity]:
        site.blocked[activity] = 1
        site.moment.resting -= 1
        _tell_followers(site, activity, 0)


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
        if site.calendars.several:
            ready = max(ready, min(_allowed(site, edge), site.starts[source] + site.caps[edge]))
            continue
        if site.edges[edge, FROM_FINISH]:
            gap += _NEVER if site.blocked[source] else site.overruns[source]
        gap = min(gap - site.edges[edge, TO_FINISH] * site.overruns[activity], site.caps[edge])
        ready = max(ready, site.starts[source] + gap)
    site.ready[activity] = ready


@subroutine
def _allowed(site: Site, edge: int) -> float:
    source, target = site.edges[edge, SOURCE], site.edges[edge, TARGET]
    leaves, counted, on = site.starts[source], site.counted, site.on[target]
    if site.edges[edge, FROM_FINISH]:
        leaves = _NEVER if site.blocked[source] else site.finishes[source]
    work = site.work[target]
    return edge_allows(site.calendars, site.edges, edge, counted, site.probable, leaves, on, work)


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
        moment.paused -= 1
        moment.resting -= 1 - site.blocked[activity]
        site.paused[activity], site.blocked[activity] = _NEVER, 0
    if site.calendars.several:
        _let_go(site, activity)
        _go_on_duty(site, activity)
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
def _let_go(site: Site, activity: int) -> None:
    for resource in range(len(site.load)):
        site.load[resource] -= site.demands[activity, resource] - _unheld(site, activity, resource)
    site.holds[activity] = 0


@subroutine
def _go_on_duty(site: Site, activity: int) -> None:
    calendars, calendar, now = site.calendars, site.on[activity], site.moment.now
    finish = ends_after(calendars, calendar, now, site.work[activity])
    site.overruns[activity] = finish - site.starts[activity] - site.probable[activity]
    expected = site.work[activity] + site.spare[activity]
    site.expected[activity] = ends_after(calendars, calendar, now, expected)
    if site.rests[activity]:
        site.off_duty[activity] = next_pause(calendars, calendar, int(now + TOLERANCE))


@subroutine
def _pause(site: Site, place: int) -> None:
    """Move what stands at a place among the working to the queue, as if it had gone off duty."""
    moment, activity = site.moment, site.working[place]
    moment.running -= 1
    moment.paused += 1
    moment.resting += 1
    site.working[place], site.paused[activity] = site.working[moment.running], moment.now
    if site.calendars.several:
        calendars, calendar = site.calendars, site.on[activity]
        done = work_by(calendars, calendar, moment.now)
        site.work[activity] = work_by(calendars, calendar, site.finishes[activity]) - done
        site.ready[activity] = on_duty_from(calendars, calendar, moment.now)
        site.holds[activity] = 1
    for each in range(len(site.load)):
        site.load[each] -= _unheld(site, activity, each)
    _enqueue(site, activity)


@subroutine
def _pause_a_user(site: Site, resource: int) -> None:
    moment, last = site.moment, -1
    for place in range(moment.running):
        activity = site.working[place]
        if site.demands[activity, resource] and (
            last < 0 or site.priorities[activity] > site.priorities[site.working[last]]
        ):
            last = place
    activity = site.working[last] if last >= 0 else -1
    if last >= 0:
        _pause(site, last)
    for place in range(moment.paused if last < 0 else 0):
        if site.holds[site.queue[place]] and site.demands[site.queue[place], resource]:
            activity = site.queue[place]
    if site.holds[activity] and site.calendars.held[resource]:
        _let_go(site, activity)
    _block(site, activity)


@subroutine
def _next_event(site: Site) -> float:
    moment = site.moment
    soonest = site.times[moment.step + 1]
    for place in range(moment.running):
        activity = site.working[place]
        soonest = min(soonest, site.finishes[activity], site.off_duty[activity])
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
    for place in range(kept - 1 if site.calendars.several else -1, -1, -1):
        if site.off_duty[site.working[place]] <= moment.now + TOLERANCE / 100:
            moment.now = max(moment.now, site.off_duty[site.working[place]])
            _pause(site, place)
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
        moment.now, moment.step, moment.queued, moment.paused, moment.resting = 0.0, 0, 0, 0, 0
        fill(site.load, 0)
        for activity in range(len(starts)):
            site.releases[activity] = site.ready[activity] = starts[activity, scenario]
            site.overruns[activity] = overruns[activity, scenario]
            site.starts[activity] = site.paused[activity] = _NEVER
            site.blocked[activity] = 0
            if site.calendars.several:
                work = site.work[activity] = site.probable[activity] + site.overruns[activity]
                site.spare[activity], site.holds[activity] = site.longest[activity] - work, 0
                site.on[activity] = site.of_work[activity] if work > 0 else site.of_modes[activity]
            site.pending[activity] = site.offsets[activity + 1] - site.offsets[activity]
            if site.pending[activity] == 0:
                _enqueue(site, activity)
        _play(site)
        for activity in range(len(starts)):
            starts[activity, scenario] = site.starts[activity]
            stuck = site.paused[activity] < _NEVER
            overruns[activity, scenario] = _NEVER if stuck else site.overruns[activity]
