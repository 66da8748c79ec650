"""A genetic algorithm on activity lists and modes, after Hartmann and Valls et al.

start from as many samples as the budget can evolve
repeat:
    choose a direction of time, more often the one that has lately paid
    give each member children by crossover, more often with good mates
    mutate the children by the recipe's operators, and decode them in that direction
    keep the best of parents and children that are not too alike
    as the budget runs out, keep fewer, and let them grow more alike
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hiveplan import Search, parameter, uses
from hiveplan.parts import (
    RouletteWheel,
    first_population,
    first_spacing,
    mutate,
    survivors,
)
from hiveplan.protocols import Crossover, Genes


@dataclass
class GeneticAlgorithm:
    """Genetic algorithm: peak crossover, and a population that is kept diverse until the end."""

    population: int | None = parameter(
        None, "Members at the start; null lets `breadth` decide.", minimum=2, maximum=100_000
    )
    mode_mutations: float | None = parameter(
        None,
        "Activities in a child that also draw a new mode; null is 0, or 2 with no justification.",
        minimum=0,
    )
    list_mutations: float = parameter(
        0.0, "Activities in a child that also try to swap with the next, on average.", minimum=0
    )
    jumps: float = parameter(
        0.0, "Activities in a child that also jump through the list, on average.", minimum=0
    )
    crossover: Crossover = uses("crossover", "peak", "Makes a child of two members.")
    spacing: float | None = parameter(
        None,
        "Least mean difference between members' starts at first, in mean durations. It falls to 0.",
        minimum=0,
    )
    final_share: float = parameter(
        0.2, "Share of the members that is left at the end.", minimum=0, maximum=1
    )
    moves: float = parameter(0.5, "Moves by the operators in a child, on average.", minimum=0)
    breadth: float = parameter(
        0.45, "Members beyond 12, as a multiple of the root of the schedules to be made.", minimum=0
    )
    spread: float | None = parameter(
        None,
        "The spacing if that is null, as a share of the first diversity; null is about half.",
        minimum=0,
    )
    litter: int | None = parameter(
        None,
        "Children of each member in a generation; null is 1, or up to 3 in a long run.",
        minimum=1,
        maximum=100,
    )
    greed: float = parameter(
        2.0, "How much it prefers the direction whose children survive; 0 is not at all.", minimum=0
    )
    pressure: float = parameter(
        1.7, "How much a member prefers good mates; 1 is not at all.", minimum=1, maximum=10
    )
    overspend: bool = parameter(
        True, "Keep members that break a budget too, at a penalty.", late=True
    )

    def __call__(self, search: Search) -> None:
        problem, rng, directions = search.problem, search.rng, RouletteWheel(2, greed=self.greed)
        members = first_population(search, self.population, self.breadth)
        founders, spacing = len(members), self.spacing
        # Larger batches waste less time in Python, and learn a little less from each child.
        litter = self.litter or min(3, 1 + founders // 70)
        if spacing is None:
            spacing = first_spacing(search, members, self.spread)
        members = members[members.fine_costs.argsort(kind="stable")]
        if self.overspend:
            search.allow_overspending()
        while search.running:
            count, backwards = len(members), bool(directions.choose(rng)[0])
            parents, own = search.facing(members, backwards), np.arange(count).repeat(litter)
            # Members stand in the order of their rank, and none is its own mate.
            mates = ((count - 1) * rng.random(len(own)) ** self.pressure).astype(np.int64)
            fathers = parents[mates + (mates >= own)]
            genes = self._mutated(search, search.cross(self.crossover, parents[own], fathers))
            children = search.evaluate(genes, backwards=backwards, cutoff=members.fine_costs.max())
            left = 1 - search.progress
            size = max(2, round(founders * (left + (1 - left) * self.final_share)))
            # Children come first, so they win ties and the population drifts across plateaus.
            rivals = children + members
            kept = survivors(problem, rivals, count, size, left * spacing)
            members = search.improve(rivals[kept])
            directions.reward(int(backwards), np.count_nonzero(kept < len(own)) / count)

    def _mutated(self, search: Search, genes: Genes) -> Genes:
        redraws = (
            (0 if search.justifies else 2) if self.mode_mutations is None else self.mode_mutations
        )
        if self.jumps or self.list_mutations or redraws:
            rates = {"swaps": self.list_mutations, "redraws": redraws}
            children = mutate(search, search.express(genes), jumps=self.jumps, **rates)
            genes = search.encode(*children, genes)
        return search.vary(genes, search.rng.poisson(self.moves, len(genes)))
