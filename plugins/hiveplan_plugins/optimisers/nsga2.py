"""NSGA-II, after Deb, Pratap, Agarwal and Meyarivan.

start from samples
repeat:
    choose parents by tournaments of two
    give each pair a child by crossover, and mutate it
    sort parents and children into layers, each of which nothing left dominates
    keep the best layers, and of the last one the least crowded members
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hiveplan import Population, Search, parameter, uses
from hiveplan.kernels import Floats, Floats2D, Ints
from hiveplan.parts import mutate
from hiveplan.protocols import Crossover


@dataclass
class Nsga2:
    """NSGA-II: a genetic algorithm for a front of several objectives."""

    population: int = parameter(60, "Number of members.", minimum=2, maximum=2000)
    crossover: Crossover = uses("crossover", "two_point", "Makes a child of two members.")
    mode_mutations: float = parameter(
        1.5, "Activities in a child that draw a new mode, on average.", minimum=0
    )
    jumps: float = parameter(
        1.5, "Activities in a child that jump through the list, on average.", minimum=0
    )

    def __call__(self, search: Search) -> None:
        members = fittest(search.evaluate(search.sample(self.population)), self.population)
        while search.running:
            # The members are sorted, so of two the one with the lower number wins.
            winners = search.rng.integers(len(members), size=(2, 2, len(members))).min(axis=0)
            mothers, fathers = members[winners[0]], members[winners[1]]
            crossed = self.crossover(search, mothers, fathers)
            mutated = mutate(search, crossed, jumps=self.jumps, redraws=self.mode_mutations)
            children = search.evaluate(search.encode(*mutated, mothers.genes))
            members = fittest(search.improve(children) + members, self.population)


def fittest(members: Population, count: int) -> Population:
    """The best, by layer and then by crowding. With one objective that is by cost."""
    if (values := members.values) is None:
        return members.best(count)
    layer = layers(values)
    return members[np.lexsort((-crowding_distances(values, layer), layer))[:count]]


def layers(values: Floats2D) -> Ints:
    """0 for the rows that no other dominates, 1 for those that only these dominate, and so on."""
    no_worse = (values[:, None] <= values).all(axis=2)
    # Of equal rows the first counts as the better, or copies of one point would fill a layer.
    dominates = no_worse & (~no_worse.T | np.triu(no_worse, 1))
    dominators, layer, depth = dominates.sum(axis=0), np.full(len(values), -1), 0
    while len(free := np.flatnonzero((dominators == 0) & (layer < 0))):
        layer[free], depth = depth, depth + 1
        dominators -= dominates[free].sum(axis=0)
    return layer


def crowding_distances(values: Floats2D, layer: Ints) -> Floats:
    """The gap between a row's two neighbours in its layer, summed over the objectives' ranges."""
    distances = np.zeros(len(values))
    for column in values.T:
        order = np.lexsort((column, layer))
        ranked, own = column[order], layer[order]
        first, last = np.searchsorted(own, own), np.searchsorted(own, own, side="right") - 1
        spans = np.where(ranked[last] > ranked[first], ranked[last] - ranked[first], 1)
        gaps = (np.roll(ranked, -1) - np.roll(ranked, 1)) / spans
        places = np.arange(len(order))
        distances[order] += np.where((first < places) & (places < last), gaps, np.inf)
    return distances
