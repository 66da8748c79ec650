"""What executing event by event needs to know of a schedule, and when there is no other way."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hiveplan.arrays.calendars import Calendars
from hiveplan.arrays.edges import SOURCE, TARGET
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Floats, Ints, Ints2D, ints
from hiveplan.jit.state import State
from hiveplan.simulation.rules import Rules


class _Moment(State):
    now: float
    step: int  # the row of capacities that holds now
    queued: int
    running: int
    paused: int  # these lead the queue
    resting: int  # those of them that are not blocked


class Site(NamedTuple):
    """From its `last_chance` on, an activity no longer waits for a fall of capacity to pass.

    One that is `idle` needs its resources only if a risk gives it some work. One that `rests`
    gives its resources up when it goes off duty. One that is `blocked` has paused for want of them.
    """

    edges: Ints2D  # those into `i` are `offsets[i]:offsets[i + 1]`
    caps: Floats
    offsets: Ints
    followers: Ints
    follower_offsets: Ints
    priorities: Ints
    probable: Ints
    longest: Ints
    idle: Ints
    last_chance: Floats
    demands: Ints2D
    times: Floats  # row `k` of `capacities` holds from `times[k]` on
    capacities: Ints2D
    calendars: Calendars
    counted: Ints2D  # each edge's row of `Links.counting`
    of_modes: Ints  # each activity's calendar
    of_work: Ints  # the same, but for a milestone that is given some work
    rests: Ints
    moment: _Moment
    load: Ints
    pending: Ints
    queue: Ints
    working: Ints
    blocked: Ints
    holds: Ints  # 1 while it keeps held resources through a pause
    on: Ints  # its calendar in this scenario
    off_duty: Floats  # when it next rests
    work: Floats  # what is left
    spare: Floats  # how much more `longest` is than all its work
    releases: Floats
    ready: Floats
    starts: Floats
    paused: Floats  # since when, or infinity
    expected: Floats  # the finish if it takes `longest`
    finishes: Floats
    overruns: Floats


def completed(problem: Problem, modes: Ints, rules: Rules) -> Rules:
    """Where no order of work is safe by itself, each activity also waits until it fits.

    That is so if capacities change, if work pauses, or if one that is planned to take no time may
    take some.
    """
    if len(rules.priorities):
        return rules
    varies = problem.project.change_times or problem.project.has_calendars
    if varies or problem.chosen(problem.derived(_unplanned), modes).any():
        return rules._replace(priorities=rules.ranks)
    return rules


def new_site(
    problem: Problem, modes: Ints, rules: Rules, edges: Ints2D, caps: Floats, counted: Ints2D
) -> Site:
    network, size, bounds = problem.network, problem.size, np.arange(problem.size + 1)
    probable = problem.chosen(network.durations, modes)
    longest = np.maximum(probable, rules.longest) if len(rules.longest) else probable
    demands = problem.chosen(network.demands, modes)
    changing = len(network.change_times) > 0
    by_source, by_target = (np.argsort(edges[:, e], kind="stable") for e in (SOURCE, TARGET))
    return Site(
        edges[by_target],
        caps[by_target],
        np.searchsorted(edges[by_target, TARGET], bounds),
        edges[by_source, TARGET],
        np.searchsorted(edges[by_source, SOURCE], bounds),
        np.sort(rules.priorities).searchsorted(rules.priorities),
        probable,
        longest,
        (problem.chosen(problem.derived(_longest_in_file), modes) == 0).astype(np.int64),
        _last_chances(problem, modes, demands, longest) if changing else np.full(size, math.inf),
        demands,
        np.append(network.change_times if changing else 0, math.inf),
        np.array(network.change_capacities if changing else [network.capacities]),
        network.calendars,
        counted[by_target],
        *_on_calendars(problem, modes, demands),
        _Moment(),
        ints(len(network.capacities)),
        *ints(6, size),
        *np.full((10, size), math.inf),
    )


def _on_calendars(problem: Problem, modes: Ints, demands: Ints2D) -> tuple[Ints, Ints, Ints]:
    """A pause shows only on a resource whose users work at different times, or that changes."""
    network, calendars = problem.network, problem.network.calendars
    if not calendars.several:
        return ints(0), ints(0), ints(0)
    of_work, uses = problem.chosen(calendars.of_work, modes), demands > 0
    lowest = np.where(uses, of_work[:, None], len(calendars.ends)).min(axis=0)
    shared = (uses * of_work[:, None]).max(axis=0) > lowest
    shared |= (network.change_capacities < network.capacities).any(axis=0)
    rests = uses[:, shared & (calendars.held == 0)].any(axis=1)
    return problem.chosen(calendars.of_modes, modes), of_work, np.array(rests, np.int64)


def _longest_in_file(problem: Problem) -> Ints2D:
    table = np.array(problem.network.durations)
    for number, activity in enumerate(problem.project.activities):
        for place, mode in enumerate(activity.modes):
            table[number, place] = mode.longest or mode.duration
    return table


def _unplanned(problem: Problem) -> Ints2D:
    """By activity and mode, whether it may use resources for which no schedule leaves room."""
    project, network = problem.project, problem.network
    may_work = problem.derived(_longest_in_file) > 0
    may_work[[project.numbers[d.activity] for each in project.risks for d in each.delays]] = True
    return may_work & (network.durations == 0) & network.demands.any(axis=2)


def _last_chances(problem: Problem, modes: Ints, demands: Ints2D, longest: Ints) -> Floats:
    """Waiting cannot help once the last window that is long enough opens, nor a fixed start."""
    network, found = problem.network, np.full(problem.size, math.inf)
    for activity in np.flatnonzero((demands > network.change_capacities[-1]).any(axis=1)):
        fits = (demands[activity] <= network.change_capacities).all(axis=1)
        turns = np.diff(fits.astype(np.int64), prepend=0)
        opens, closes = network.change_times[turns > 0], network.change_times[turns < 0]
        found[activity] = opens[closes - opens >= longest[activity]].max(initial=0)
    sources, targets = network.sources, network.targets
    lags = network.lags[np.arange(len(sources)), modes[sources], modes[targets]]
    earliest, latest = np.zeros(problem.size), np.full(problem.size, math.inf)
    np.maximum.at(earliest, targets[sources == 0], lags[sources == 0])
    np.minimum.at(latest, sources[targets == 0], -lags[targets == 0])
    found[earliest >= latest] = 0
    return found
