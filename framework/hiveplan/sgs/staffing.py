"""Staffing a schedule: teams for its times, and later times where no teams are found."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import heads_for
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Ints, Ints3D, ints
from hiveplan.jit.compiler import kernel
from hiveplan.model.project import Project
from hiveplan.model.teams import Assignment, Team
from hiveplan.sgs.matching import PRICE_RANGE, Bookings, Pools, match_teams
from hiveplan.sgs.profile import packed
from hiveplan.sgs.serial import Scheme, new_scheme, place_serially

_ORDERS_TRIED, _RETRIES = 4, 10


class Staffing:
    """Holds work arrays, so each thread needs its own. Teams travel as an array of seats.

    `preferred` has a team for each activity, whose people it takes where they are free.
    """

    def __init__(self, project: Project, preferred: Sequence[Team] = ()) -> None:
        self._project, self._skills = project, project.skills
        # Those in a pool are told apart by their times alone, which leaves no room for pauses.
        self._members = _pools_of(project, apart=project.has_calendars or any(preferred))
        self._problem = Problem(_pooled(project, self._members))
        network = self._problem.network
        renewable = [k for k, each in enumerate(project.resources) if each.capacity is not None]
        columns = [renewable.index(members[0]) for members in self._members]
        self._pools = self._tables(network, columns, preferred)
        changing = len(network.change_times) > 0
        supply = network.change_capacities if changing else network.capacities[None]
        self._supply = network.change_times if changing else ints(1), supply[:, columns].copy()
        self._book = _new_bookings(self._pools, len(self._supply[0]))
        self._scheme = new_scheme(network, np.arange(len(network.sources)) >= network.forward_count)
        one_each = np.eye(len(renewable), dtype=np.int64)[columns] * self._pools.person[:, None]
        self._packed = self._scheme.profile.demands.copy(), packed(network, one_each[:, None])

    def match(self, modes: Ints, starts: Ints, rounds: int, stream: Ints) -> tuple[int, Ints]:
        """By how much the best teams found overbook people, or -1 if there are none, and those."""
        finishes = self._problem.finishes(modes[None], starts[None])[0]
        overbooked = match_teams(
            self._pools, self._book, *self._supply, modes, starts, finishes, rounds, stream
        )
        return overbooked, self._book.kept.copy()

    def reschedule(
        self, modes: Ints, starts: Ints, seats: Ints, *, keep_waits: bool, passes: int = 2**40
    ) -> tuple[Ints, int]:
        """The serial scheme in the order of the starts, with these teams, and its placements.

        If that breaks a lag, activities with a window that had to wait go earlier in the list.
        """
        network, keys, placements = self._problem.network, starts.astype(np.float64), 0
        _book_teams(self._pools, *self._packed, seats, modes, self._scheme.profile.demands)
        for _ in range(_ORDERS_TRIED):
            left = passes - math.ceil(placements / len(modes))
            order, new = self._problem.orders_from_keys(keys[None])[0], starts * keep_waits
            retries = max(0, min(_RETRIES, left - 2))
            broken, placed = _place_from(network, self._scheme, order, modes, new, retries)
            placements += placed
            if not broken or placements + len(modes) > passes * len(modes):
                break
            bound = network.sources[network.forward_count :]
            keys[bound[new[bound] > starts[bound]]] -= network.durations.max()
        return new, placements

    def teams(self, modes: Ints, starts: Ints, seats: Ints) -> tuple[Team, ...]:
        """Each seat goes to the member of its pool who has been free for longest."""
        resources, offsets = self._project.resources, self._pools.seat_offsets.tolist()
        finishes = self._problem.finishes(modes[None], starts[None])[0].tolist()
        free = [[(0, member) for member in members] for members in self._members]
        teams: list[Team] = [()] * len(starts)
        for activity in np.argsort(starts, kind="stable").tolist():
            seated = seats[offsets[activity] : offsets[activity + 1]].tolist()
            places = [divmod(seat, len(self._skills)) for seat in seated if seat >= 0]
            people = [
                heapq.heappop(free[pool]) if len(self._members[pool]) > 1 else free[pool][0]
                for pool, _ in places
            ]
            team = []
            for (pool, skill), (since, member) in zip(places, people, strict=True):
                team.append((skill, member))
                if len(self._members[pool]) > 1:
                    works = finishes[activity] > starts[activity]
                    heapq.heappush(free[pool], (finishes[activity] if works else since, member))
            teams[activity] = tuple(
                Assignment(resources[member].name, self._skills[skill])
                for skill, member in sorted(team)
            )
        return tuple(teams)

    def _tables(self, network: Network, columns: list[int], preferred: Sequence[Team]) -> Pools:
        leaders = [self._project.resources[members[0]] for members in self._members]
        masters = np.array([[s in each.skills for s in self._skills] for each in leaders], np.int64)
        masters = masters.reshape(len(leaders), len(self._skills))
        needs, places = ints(*network.durations.shape, len(self._skills)), self._skills.index
        for number, activity in enumerate(self._project.activities):
            for mode, each in enumerate(activity.modes):
                needs[number, mode, list(map(places, each.needs))] = list(each.needs.values())
        person = np.array([each.scale for each in leaders], np.int64)
        peak = network.capacities[columns]
        work = (needs * network.durations[:, :, None].astype(float)).sum(axis=(0, 1))
        sought = masters @ (work / np.maximum(peak // person @ masters, 1))
        prices = (sought * (PRICE_RANGE - 1) / max(sought.max(initial=0), 1)).astype(np.int64)
        offsets = np.concatenate(([0], needs.sum(axis=2).max(axis=1).cumsum()))
        named = network.demands[:, :, columns].copy()
        pools, liked = {e.name: k for k, e in enumerate(leaders)}, ints(len(needs), len(leaders))
        for number, team in enumerate(preferred):
            np.add.at(liked[number], [pools[name] for name, _ in team if name in pools], 1)
        return Pools(masters, needs, named, person, peak, prices, liked, offsets)


def _pools_of(project: Project, *, apart: bool) -> list[list[int]]:
    """Single people with the same skills are alike, unless something else sets one apart."""
    demands = np.array([mode.demands for each in project.activities for mode in each.modes])
    pools: dict[object, list[int]] = {}
    for number, each in enumerate(project.resources):
        if mastered := frozenset(each.skills).intersection(project.skills):
            alike = each.capacity == each.scale == 1 and not each.changes
            alike = alike and not (apart or demands[:, number].any())
            pools.setdefault(mastered if alike else number, []).append(number)
    return list(pools.values())


def _pooled(project: Project, pools: list[list[int]]) -> Project:
    """The first member of each pool stands for all."""
    resources = list(project.resources)
    for first, *others in pools:
        if others:
            resources[first] = replace(resources[first], capacity=1 + len(others))
            for other in others:
                resources[other] = replace(resources[other], capacity=0)
    return replace(project, resources=tuple(resources))


def _new_bookings(pools: Pools, steps: int) -> Bookings:
    (count, skills), size = pools.masters.shape, len(pools.needs)
    first, last, order = ints(3, size)
    seats, kept = ints(2, int(pools.seat_offsets[-1]))
    free, weights = ints(2, count, size + steps)
    lacking, wanted, queue, via_skill, via_pool = ints(5, skills + 1)
    return Bookings(
        ints(size + steps + 1),
        *(first, last, free, weights, order, ints(size, count), seats, kept, ints(count, skills)),
        *(lacking, wanted, ints(count), queue, via_skill, via_pool),
    )


@kernel
def _book_teams(
    pools: Pools, unstaffed: Ints3D, people: Ints3D, seats: Ints, modes: Ints, demands: Ints3D
) -> None:
    """Add each team to its mode's packed demands, at work and, with calendars, in a pause."""
    width, skills = pools.needs.shape[1], pools.needs.shape[2]
    for activity in range(len(modes)):
        for state in range(people.shape[1]):
            row = modes[activity] + state * width
            for word in range(people.shape[2]):
                demand = unstaffed[activity, row, word]
                for seat in range(pools.seat_offsets[activity], pools.seat_offsets[activity + 1]):
                    if seats[seat] >= 0:
                        demand += people[seats[seat] // skills, state, word]
                demands[activity, row, word] = demand


@kernel
def _place_from(
    network: Network, scheme: Scheme, order: Ints, modes: Ints, starts: Ints, retries: int
) -> tuple[int, int]:
    """No activity starts before the time that it has in `starts`."""
    heads_for(network, scheme.paths, modes)
    for activity in range(len(modes)):
        scheme.paths.heads[activity] = max(scheme.paths.heads[activity], starts[activity])
    return place_serially(network, scheme, order, modes, starts, retries)
