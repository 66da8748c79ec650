"""Teams for activities whose times are fixed.

Each activity in turn takes its cheapest team, which the greedy rule finds because teams are the
bases of a transversal matroid. A place that stays overbooked gets dearer, and those who are in it
choose again (constraint weighting).
"""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.jit.arrays import FixedInts, FixedInts2D, FixedInts3D, Ints, Ints2D
from hiveplan.jit.chance import below
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.jit.loops import copy_into, fill, sort_by

PRICE_RANGE = 1024
_UNWANTED, _OVERBOOKED = 2 * PRICE_RANGE, 4 * PRICE_RANGE
_CLOSED = 2**60


class Pools(NamedTuple):
    """A pool holds people who can stand in for each other. Amounts are in a resource's parts."""

    masters: FixedInts2D  # pool, skill
    needs: FixedInts3D  # activity, mode, skill
    named: FixedInts3D  # activity, mode, pool: what the mode asks for by name
    person: FixedInts  # pool: the parts that make one person
    peak: FixedInts
    prices: FixedInts  # pool: how much others will want it, under PRICE_RANGE
    preferred: FixedInts2D  # activity, pool: people to take before any others
    seat_offsets: FixedInts  # activity: where its team begins among the seats


class Bookings(NamedTuple):
    """The moments are the times at which a load can rise or a capacity fall.

    Each seat holds `pool * skills + skill`. `kept` has the least overbooked seats so far.
    """

    moments: Ints
    first: Ints  # activity: its moments run from here up to `last`
    last: Ints
    free: Ints2D  # pool, moment
    weights: Ints2D
    order: Ints
    taken: Ints2D  # activity, pool: people
    seats: Ints
    kept: Ints
    given: Ints2D  # pool, skill: people in the team that is being formed
    lacking: Ints  # skill
    wanted: Ints  # the skills that the team needs
    costs: Ints  # pool
    queue: Ints
    via_skill: Ints
    via_pool: Ints


@inline
def _book(pools: Pools, book: Bookings, activity: int, pool: int, people: int) -> None:
    book.taken[activity, pool] += people
    for moment in range(book.first[activity], book.last[activity]):
        book.free[pool, moment] -= people * pools.person[pool]


@inline
def _cost(pools: Pools, book: Bookings, activity: int, pool: int, price: int) -> int:
    """Of one more person from a pool."""
    weight = 0
    for moment in range(book.first[activity], book.last[activity]):
        weight += book.weights[pool, moment] * (book.free[pool, moment] < pools.person[pool])
    unwanted = book.taken[activity, pool] >= pools.preferred[activity, pool]
    return weight * _OVERBOOKED + unwanted * _UNWANTED + price


@subroutine
def _seat(pools: Pools, book: Bookings, pool: int, kinds: int) -> bool:
    """Find a skill for one more person, moving others to another of their skills if need be."""
    count = 0
    for place in range(kinds):
        skill = book.wanted[place]
        book.via_pool[skill] = -1
        if pools.masters[pool, skill]:
            book.via_pool[skill], book.via_skill[skill], book.queue[count] = pool, -1, skill
            count += 1
    done = 0
    while done < count:
        skill = book.queue[done]
        done += 1
        if book.lacking[skill]:
            book.lacking[skill] -= 1
            while skill >= 0:
                moved, left = book.via_pool[skill], book.via_skill[skill]
                book.given[moved, skill] += 1
                if left >= 0:
                    book.given[moved, left] -= 1
                skill = left
            return True
        for other in range(len(pools.person) if count < kinds else 0):
            for place in range(kinds if book.given[other, skill] else 0):
                onward = book.wanted[place]
                if pools.masters[other, onward] and book.via_pool[onward] < 0:
                    book.via_pool[onward], book.via_skill[onward] = other, skill
                    book.queue[count] = onward
                    count += 1
    return False


@subroutine
def _form_team(pools: Pools, book: Bookings, activity: int, mode: int, stream: Ints) -> bool:
    """Give the activity its cheapest team. False if the mode has none at all."""
    skills, kinds, places = pools.masters.shape[1], 0, 0
    for skill in range(skills):
        book.lacking[skill], book.wanted[kinds] = pools.needs[activity, mode, skill], skill
        kinds += book.lacking[skill] > 0
        places += book.lacking[skill]
    for pool in range(len(pools.person)):
        if book.taken[activity, pool]:
            _book(pools, book, activity, pool, -book.taken[activity, pool])
        book.costs[pool], useful = _CLOSED, 0
        for place in range(kinds):
            useful |= pools.masters[pool, book.wanted[place]]
        if useful:
            price = pools.prices[pool] + below(stream, PRICE_RANGE)
            book.costs[pool] = _cost(pools, book, activity, pool, price)
    while places:
        pool = 0
        for other in range(len(pools.person)):
            pool = other if book.costs[other] < book.costs[pool] else pool
        if book.costs[pool] == _CLOSED:
            break
        parts = (book.taken[activity, pool] + 1) * pools.person[pool]
        there = parts + pools.named[activity, mode, pool] <= pools.peak[pool]
        if there and _seat(pools, book, pool, kinds):
            places -= 1
            _book(pools, book, activity, pool, 1)
            book.costs[pool] = _cost(pools, book, activity, pool, book.costs[pool] % _UNWANTED)
        else:
            book.costs[pool] = _CLOSED
    seat = pools.seat_offsets[activity]
    for pool in range(len(pools.person)):
        for place in range(kinds if book.taken[activity, pool] else 0):
            skill = book.wanted[place]
            for _ in range(book.given[pool, skill]):
                book.seats[seat] = pool * skills + skill
                seat += 1
            book.given[pool, skill] = 0
    for unused in range(seat, pools.seat_offsets[activity + 1]):
        book.seats[unused] = -1
    return places == 0


@subroutine
def _is_overbooked(book: Bookings, activity: int) -> bool:
    for pool in range(book.taken.shape[1]):
        if book.taken[activity, pool]:
            for moment in range(book.first[activity], book.last[activity]):
                if book.free[pool, moment] < 0:
                    return True
    return False


@subroutine
def _weigh_overbookings(book: Bookings, moments: int) -> int:
    """Make each dearer, and return their sum over time."""
    total = 0
    for pool in range(len(book.free)):
        for moment in range(moments):
            if book.free[pool, moment] < 0:
                book.weights[pool, moment] += 1
                total -= book.free[pool, moment] * (book.moments[moment + 1] - book.moments[moment])
    return total


@subroutine
def _open_books(
    pools: Pools,
    book: Bookings,
    times: FixedInts,
    supply: FixedInts2D,
    starts: Ints,
    finishes: Ints,
) -> int:
    """List the moments with what is free in each, and return their number."""
    size, moments, place, step, end = len(starts), 0, 0, 0, 0
    for activity in range(size):
        book.order[activity], end = activity, max(end, finishes[activity])
    sort_by(book.order, starts)
    time = starts[book.order[0]]
    while time < end:
        while step + 1 < len(times) and times[step + 1] <= time:
            step += 1
        while place < size and starts[book.order[place]] <= time:
            book.first[book.order[place]] = moments
            place += 1
        for pool in range(len(pools.person)):
            book.free[pool, moments], book.weights[pool, moments] = supply[step, pool], 1
        book.moments[moments] = time
        moments += 1
        time = starts[book.order[place]] if place < size else end
        time = min(time, times[step + 1]) if step + 1 < len(times) else time
    book.moments[moments] = end
    for late in range(place, size):
        book.first[book.order[late]] = moments
    for activity in range(size):
        last = book.first[activity]
        while book.moments[last] < finishes[activity]:
            last += 1
        book.last[activity] = last
    return moments


@kernel
def match_teams(
    pools: Pools,
    book: Bookings,
    times: FixedInts,
    supply: FixedInts2D,
    modes: Ints,
    starts: Ints,
    finishes: Ints,
    rounds: int,
    stream: Ints,
) -> int:
    """Fill `book.kept`, and return how far it overbooks, or -1 if a mode has no team.

    Row `k` of `supply` has the pools' capacities from `times[k]` on.
    """
    moments = _open_books(pools, book, times, supply, starts, finishes)
    for activity in range(len(modes)):
        fill(book.taken[activity], 0)
        for pool in range(len(pools.person)):
            if pools.named[activity, modes[activity], pool]:
                for moment in range(book.first[activity], book.last[activity]):
                    book.free[pool, moment] -= pools.named[activity, modes[activity], pool]
    for turn in range(2 * len(modes)):
        activity, prefers = book.order[turn % len(modes)], False
        for pool in range(len(pools.person)):
            prefers |= pools.preferred[activity, pool] > 0
        # Those that prefer somebody choose first.
        chooses = prefers == (turn < len(modes))
        if chooses and not _form_team(pools, book, activity, modes[activity], stream):
            return -1
    least = _CLOSED
    for _ in range(rounds):
        overbooked = _weigh_overbookings(book, moments)
        if overbooked < least:
            least = overbooked
            copy_into(book.kept, book.seats)
        if overbooked == 0:
            break
        for place in range(len(modes)):
            activity = book.order[place]
            if _is_overbooked(book, activity):
                _form_team(pools, book, activity, modes[activity], stream)
    return least
