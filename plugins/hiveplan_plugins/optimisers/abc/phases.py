"""The kinds of bee. The paper has all but the recruits."""

from __future__ import annotations

import numpy as np

from hiveplan import Colony, Search, parameter, uses
from hiveplan.kernels import Floats, Ints, ints
from hiveplan.parts import mutate, survivors
from hiveplan.protocols import Crossover


def employed(search: Search, colony: Colony) -> None:
    """One bee tries a neighbour of each source."""
    _forage(search, colony, np.arange(len(colony.sources)))


def onlooker(
    search: Search,
    colony: Colony,
    *,
    by_rank: bool = parameter(
        False, "Weigh a source by its rank, which no unit of time or money affects.", late=True
    ),
) -> None:
    """As many bees again choose their sources by roulette (equation 8)."""
    costs, count = colony.sources.fine_costs, len(colony.sources)
    nectar = count - np.sort(costs).searchsorted(costs) if by_rank else fitness(costs)
    _forage(search, colony, search.rng.choice(count, count, p=nectar / nectar.sum()))


def recruit(
    search: Search,
    colony: Colony,
    *,
    bees: int = parameter(12, "Recruits for each source.", minimum=1, maximum=1000),
    crossover: Crossover = uses("crossover", "peak", "How they combine two sources."),
    jumps: float = parameter(0.0, "Activities that also jump in the list, on average.", minimum=0),
    mode_mutations: float | None = parameter(
        None,
        "Activities that also draw a new mode; null is 0, or 2 with no justification.",
        minimum=0,
    ),
    moves: float = parameter(0.35, "Moves by the operators, on average.", minimum=0, late=True),
) -> None:
    """Bees try each source with a part of another. The best finds that lie apart are kept."""
    count, rng = len(colony.sources), search.rng
    # A large colony sends out several for each source at once, which wastes less time in Python.
    at_once = 1 + count // 30
    redraws = (0 if search.justifies else 2) if mode_mutations is None else mode_mutations
    for sent in range(0, bees, at_once):
        backwards, own = rng.random() < 0.5, np.arange(count).repeat(min(at_once, bees - sent))
        sources = search.facing(colony.sources, backwards)
        others = (own + rng.integers(1, max(2, count), len(own))) % count
        genes = search.cross(crossover, sources[own], sources[others])
        if jumps or redraws:
            mutated = mutate(search, search.express(genes), jumps=jumps, redraws=redraws)
            genes = search.encode(*mutated, genes)
        genes = search.vary(genes, rng.poisson(moves, len(own)))
        finds = search.evaluate(genes, backwards=backwards, cutoff=sources.fine_costs.max())
        # Finds come first, so they win ties and the colony drifts across plateaus.
        rivals, trials = finds + colony.sources, np.append(ints(len(own)), colony.trials + 1)
        kept = survivors(search.problem, rivals, count, count, colony.spacing)
        colony.sources[:], colony.trials[:] = rivals[kept], trials[kept]
        search.improve(colony.sources)


def scout(
    search: Search,
    colony: Colony,
    *,
    guided: float = parameter(
        0.5, "Share of scouts that use the rules, not chance.", minimum=0, maximum=1
    ),
) -> None:
    """Replaces each source that has reached the abandonment limit."""
    abandoned = np.flatnonzero(colony.trials >= colony.limit)
    by_rules = search.rng.random(len(abandoned)) < guided
    for members, use_rules in ((abandoned[by_rules], True), (abandoned[~by_rules], False)):
        if len(members):
            colony.sources[members] = search.evaluate(search.sample(len(members), guided=use_rules))
    colony.trials[abandoned] = 0


def fitness(costs: Floats) -> Floats:
    """`1 / (1 + cost)`, or `1 + value` for a maximised objective, whose costs are negative."""
    return np.where(costs >= 0, 1 / (1 + np.abs(costs)), 1 - costs)


def _forage(search: Search, colony: Colony, members: Ints) -> None:
    sources, backwards = colony.sources, search.reversible and search.rng.random() < 0.5
    genes = search.vary(search.facing(sources, backwards).genes[members])
    neighbours = search.evaluate(genes, backwards=backwards, cutoff=sources.fine_costs.max())
    improved = sources.accept(neighbours, members, fine=True)
    np.add.at(colony.trials, members, 1)
    colony.trials[members[improved]] = 0
