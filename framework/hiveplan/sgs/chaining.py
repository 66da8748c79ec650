"""A resource flow by chaining, after Policella, Oddi, Smith and Cesta.

Every unit of a resource passes along a chain of activities, each of which waits for the one before
to finish, so no delay can overload it. The fewer waits the chains add, the less a delay spreads.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH, flow_edges
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.jit.loops import fill

_BITS = 32


class Chains(NamedTuple):
    """Work arrays. `holders` have units that nobody has taken over, the earliest finish first."""

    capacities: Ints
    idle: Ints  # units that nobody has used yet
    held: Ints2D  # activity, resource
    holders: Ints
    finished_before: Ints2D  # for each activity, a bit for each that is sure to have finished
    placed: Ints
    found: Ints2D  # givers and takers


def chained_flow(
    problem: Problem, modes: Ints, order: Ints, finishes: Ints, links: Ints2D
) -> Ints2D:
    """The flow's edges for activities that start in this order and wait for these links anyway."""
    chains, network = problem.derived(_new_chains), problem.network
    links = links[np.argsort(links[:, TARGET], kind="stable")]
    offsets = np.searchsorted(links[:, TARGET], np.arange(problem.size + 1))
    chosen = np.arange(problem.size), modes
    probable, demands = network.durations[chosen], network.demands[chosen]
    count = _chain(chains, order, finishes, probable, demands, links, offsets)
    return flow_edges(chains.found[:count], probable)


def _new_chains(problem: Problem) -> Chains:
    size, capacities = problem.size, problem.network.capacities.copy()
    # A giver is either emptied of a resource or completes the taker's need for it.
    found = ints(2 * size * len(capacities) + size, 2)
    held, bits = ints(size, len(capacities)), ints(size, size // _BITS + 1)
    return Chains(capacities, capacities.copy(), held, ints(size), bits, ints(size), found)


@inline
def _precedes(chains: Chains, first: int, second: int) -> bool:
    return (chains.finished_before[second, first // _BITS] >> (first % _BITS)) & 1 == 1


@subroutine
def _follow(chains: Chains, first: int, second: int, after_finish: bool) -> None:
    for word in range(chains.finished_before.shape[1]):
        chains.finished_before[second, word] |= chains.finished_before[first, word]
    if after_finish:
        chains.finished_before[second, first // _BITS] |= 1 << (first % _BITS)


@subroutine
def _find_givers(chains: Chains, holding: int, taker: int, demand: Ints, count: int) -> int:
    """Wait for the earliest holders until there is enough. Returns the new count of pairs."""
    for resource in range(len(demand)):
        while True:
            missing, earliest = demand[resource] - chains.idle[resource], -1
            for place in range(holding if missing > 0 else 0):
                holder = chains.holders[place]
                if _precedes(chains, holder, taker):
                    missing -= chains.held[holder, resource]
                elif earliest < 0 and chains.held[holder, resource]:
                    earliest = holder
            if missing <= 0 or earliest < 0 or count == len(chains.found):
                break
            chains.found[count, SOURCE], chains.found[count, TARGET] = earliest, taker
            count += 1
            _follow(chains, earliest, taker, True)
    return count


@subroutine
def _drop_implied(chains: Chains, first: int, count: int) -> int:
    """Of one taker's givers, keep those that do not precede another."""
    pair = first
    while pair < count:
        implied = False
        for other in range(first, count):
            implied |= _precedes(chains, chains.found[pair, SOURCE], chains.found[other, SOURCE])
        if implied:
            count -= 1
            chains.found[pair, SOURCE] = chains.found[count, SOURCE]
        else:
            pair += 1
    return count


@subroutine
def _take_units(chains: Chains, holding: int, taker: int, demand: Ints) -> None:
    """From the latest holders that it follows anyway, which leaves the early units to others."""
    for resource in range(len(demand)):
        wanted = chains.held[taker, resource] = demand[resource]
        for place in range(holding - 1, -1, -1):
            holder = chains.holders[place]
            if wanted and _precedes(chains, holder, taker):
                taken = min(wanted, chains.held[holder, resource])
                chains.held[holder, resource] -= taken
                wanted -= taken
        chains.idle[resource] -= wanted


@subroutine
def _update_holders(chains: Chains, holding: int, taker: int, finishes: Ints) -> int:
    kept = 0
    for place in range(holding):
        holder, units = chains.holders[place], 0
        for resource in range(len(chains.idle)):
            units += chains.held[holder, resource]
        chains.holders[kept] = holder
        kept += units > 0
    place = kept
    while place > 0 and finishes[chains.holders[place - 1]] > finishes[taker]:
        chains.holders[place] = chains.holders[place - 1]
        place -= 1
    chains.holders[place] = taker
    return kept + 1


@kernel
def _chain(
    chains: Chains,
    order: Ints,
    finishes: Ints,
    probable: Ints,
    demands: Ints2D,
    links: Ints2D,
    offsets: Ints,
) -> int:
    """Fill `found`, and return the count. `links` are those that are waited for, by target."""
    holding = count = 0
    fill(chains.placed, 0)
    for resource in range(len(chains.idle)):
        chains.idle[resource] = chains.capacities[resource]
    for taker in order:
        fill(chains.finished_before[taker], 0)
        for link in range(offsets[taker], offsets[taker + 1]):
            source, from_finish = links[link, SOURCE], links[link, FROM_FINISH]
            # Only a link that holds whatever the durations may stand in for a flow.
            sure = links[link, LAG] >= from_finish * probable[source] and not links[link, TO_FINISH]
            if sure and chains.placed[source]:
                _follow(chains, source, taker, from_finish == 1)
        chains.placed[taker] = 1
        if probable[taker]:
            more = _find_givers(chains, holding, taker, demands[taker], count)
            count = _drop_implied(chains, count, more)
            _take_units(chains, holding, taker, demands[taker])
            holding = _update_holders(chains, holding, taker, finishes)
    return count
