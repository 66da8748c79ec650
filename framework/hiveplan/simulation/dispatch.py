"""Executing event by event, for rules that start whatever fits and for capacities that change.

This is the resource-based priority policy of stochastic scheduling: whenever something happens,
go through the activities that are ready, by priority, and start each that fits.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Floats, Floats2D, Ints, Ints2D, ints
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.jit.state import State
from hiveplan.simulation.kernel import TOLERANCE
from hiveplan.simulation.rules import Rules


class _Moment(State):
    now: float
    step: int  # the row of capacities that holds now
    queued: int
    running: int
    overloaded: bool


class Site(NamedTuple):
    """What the loop needs to know, and its work arrays.

    From its `last_chance` on, an activity no longer waits for a fall of capacity to pass.
    """

    edges: Ints2D  # those out of `i` are `offsets[i]:offsets[i + 1]`
    caps: Floats
    offsets: Ints
    awaited: Ints  # how many edges lead to each activity
    priorities: Ints
    probable: Ints
    longest: Ints
    last_chance: Floats
    demands: Ints2D
    times: Floats  # row `k` of `capacities` holds from `times[k]` on
    capacities: Ints2D
    moment: _Moment
    pending: Ints
    queue: Ints
    working: Ints
    load: Ints
    starts: Floats
    finishes: Floats
    overruns: Floats


def new_site(problem: Problem, modes: Ints, rules: Rules, edges: Ints2D, caps: Floats) -> Site:
    network, size = problem.network, problem.size
    probable = problem.chosen(network.durations, modes)
    longest = np.maximum(probable, rules.longest) if len(rules.longest) else probable
    demands = problem.chosen(network.demands, modes) * (longest > 0)[:, None]
    changing = len(network.change_times) > 0
    capacities = np.array(network.change_capacities if changing else [network.capacities])
    times = np.append(network.change_times if changing else 0, math.inf)
    by_source = np.argsort(edges[:, SOURCE], kind="stable")
    last_chance = np.full(size, math.inf)
    if changing:
        _find_last_chances(problem, modes, demands, last_chance)
    return Site(
        edges[by_source],
        caps[by_source],
        np.searchsorted(edges[by_source, SOURCE], np.arange(size + 1)),
        np.bincount(edges[:, TARGET], minlength=size),
        rules.priorities,
        probable,
        longest,
        last_chance,
        demands,
        times,
        capacities,
        _Moment(),
        ints(size),
        ints(size),
        ints(size),
        ints(len(network.capacities)),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
    )


def _find_last_chances(problem: Problem, modes: Ints, demands: Ints2D, found: Floats) -> None:
    """Waiting cannot help one whose resource never comes back, nor one whose start is fixed."""
    network = problem.network
    for activity in np.flatnonzero((demands > network.change_capacities[-1]).any(axis=1)):
        fits = (demands[activity] <= network.change_capacities).all(axis=1)
        openings = np.flatnonzero(np.diff(fits.astype(np.int64), prepend=0) > 0)
        found[activity] = network.change_times[openings[-1]] if len(openings) else 0
    sources, targets = network.sources, network.targets
    lags = network.lags[np.arange(len(sources)), modes[sources], modes[targets]]
    earliest, latest = np.zeros(problem.size), np.full(problem.size, math.inf)
    np.maximum.at(earliest, targets[sources == 0], lags[sources == 0])
    np.minimum.at(latest, sources[targets == 0], -lags[targets == 0])
    found[earliest >= latest] = 0


@inline
def _fits_now(site: Site, activity: int) -> bool:
    for resource in range(len(site.load)):
        demand = site.demands[activity, resource]
        if demand and site.load[resource] + demand > site.capacities[site.moment.step, resource]:
            return False
    return True


@subroutine
def _outlasts_capacity(site: Site, activity: int) -> bool:
    """Whether it would overload a later period if it and all that is running took longest."""
    moment, step = site.moment, site.moment.step + 1
    if moment.now >= site.last_chance[activity]:
        return False
    while site.times[step] + TOLERANCE < moment.now + site.longest[activity]:
        for resource in range(len(site.load)):
            load = site.demands[activity, resource]
            for place in range(moment.running if load else 0):
                other = site.working[place]
                if site.times[step] + TOLERANCE < site.starts[other] + site.longest[other]:
                    load += site.demands[other, resource]
            if load > site.capacities[step, resource]:
                return True
        step += 1
    return False


@subroutine
def _enqueue(site: Site, activity: int) -> int:
    """Put it among those that wait for no other start, by priority. Returns its place."""
    place = site.moment.queued
    site.moment.queued += 1
    while place > 0 and site.priorities[site.queue[place - 1]] > site.priorities[activity]:
        site.queue[place] = site.queue[place - 1]
        place -= 1
    site.queue[place] = activity
    return place


@subroutine
def _start(site: Site, place: int) -> int:
    """Start the activity at a place in the queue. Returns the first place that has changed."""
    moment, activity = site.moment, site.queue[place]
    moment.queued -= 1
    for later in range(place, moment.queued):
        site.queue[later] = site.queue[later + 1]
    site.starts[activity] = moment.now
    site.finishes[activity] = moment.now + site.probable[activity] + site.overruns[activity]
    if site.finishes[activity] > moment.now:
        site.working[moment.running] = activity
        moment.running += 1
        for resource in range(len(site.load)):
            site.load[resource] += site.demands[activity, resource]
    for edge in range(site.offsets[activity], site.offsets[activity + 1]):
        target = site.edges[edge, TARGET]
        gap = site.edges[edge, LAG] + site.edges[edge, FROM_FINISH] * site.overruns[activity]
        gap = min(gap - site.edges[edge, TO_FINISH] * site.overruns[target], site.caps[edge])
        site.starts[target] = max(site.starts[target], moment.now + gap)
        site.pending[target] -= 1
        if site.pending[target] == 0:
            place = min(place, _enqueue(site, target))
    return place


@subroutine
def _next_event(site: Site) -> float:
    moment = site.moment
    soonest = site.times[moment.step + 1]
    for place in range(moment.running):
        soonest = min(soonest, site.finishes[site.working[place]])
    for place in range(moment.queued):
        if site.starts[site.queue[place]] > moment.now:
            soonest = min(soonest, site.starts[site.queue[place]])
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
            moment.overloaded |= site.load[resource] > site.capacities[moment.step, resource]


@subroutine
def _play(site: Site) -> None:
    """One scenario. Until an activity starts, `starts` holds the time at which it is ready."""
    moment = site.moment
    while moment.queued:
        place = 0
        while place < moment.queued:
            activity = site.queue[place]
            ready = site.starts[activity] <= moment.now + TOLERANCE / 100
            if ready and _fits_now(site, activity) and not _outlasts_capacity(site, activity):
                place = _start(site, place)
            else:
                place += 1
        time = _next_event(site)
        if time < math.inf:
            _advance(site, time)
        elif moment.queued:
            # It will never fit. The scenario is lost, but every activity still gets a start.
            moment.overloaded = True
            _start(site, 0)
    while moment.running:
        _advance(site, _next_event(site))


@kernel
def dispatch(site: Site, overruns: Floats2D, starts: Floats2D, overloaded: Ints) -> None:
    """Raise `starts` from the release times, and mark the scenarios that overload a resource."""
    moment = site.moment
    for scenario in range(starts.shape[1]):
        moment.now, moment.step, moment.overloaded = 0.0, 0, False
        for activity in range(len(starts)):
            site.starts[activity] = starts[activity, scenario]
            site.overruns[activity] = overruns[activity, scenario]
            site.pending[activity] = site.awaited[activity]
            if site.awaited[activity] == 0:
                _enqueue(site, activity)
        _play(site)
        overloaded[scenario] = moment.overloaded
        for activity in range(len(starts)):
            starts[activity, scenario] = site.starts[activity]
