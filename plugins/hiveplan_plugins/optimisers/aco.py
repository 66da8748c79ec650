"""Ant colony optimisation, after Merkle, Middendorf and Schmeck.

lay the first trails from the best of some samples
repeat:
    each ant draws its modes, and then its list place by place, by trail and by the recipe's rules
    a place also feels the trails of the places before it, so no urgent activity is left behind
    let the trails evaporate
    the best ant and the best so far lay new ones
    as the budget runs out, trust the rules less
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hiveplan import Population, Search, parameter
from hiveplan.parts import build_lists, draw_modes, mode_priorities, priorities

# A long list shares each trail among neighbouring places.
_MOST_PLACES = 256


@dataclass
class AntColony:
    """Ant colony: builds each list step by step, along trails that good schedules have laid."""

    population: int = parameter(20, "Ants in a generation.", minimum=1, maximum=100_000)
    evaporation: float = parameter(
        0.13, "Share of each trail that a generation replaces.", minimum=0.001, maximum=1
    )
    alpha: float = parameter(2.0, "Weight of the trails.", minimum=0, maximum=10)
    beta: float = parameter(
        1.5, "Weight of the rules at first. It falls to 0.", minimum=0, maximum=10
    )
    faintest: float = parameter(
        0.012, "What is left of a trail that no ant follows.", minimum=1e-6, maximum=1
    )

    def __call__(self, search: Search) -> None:
        size, favoured_modes = search.problem.size, 1.05 - mode_priorities(search)
        ants = search.evaluate(search.sample(self.population))
        leader, trails = ants.best(), Trails(search, ants.best(1 + self.population // 2))
        while search.running:
            beta = self.beta * (1 - search.progress)
            appeal = (self.faintest + trails.modes**self.alpha) * favoured_modes**beta
            modes = search.repair(draw_modes(search, appeal, self.population))
            favoured = (1.05 - priorities(search, modes[:1])) ** beta
            places = (self.faintest + trails.places.cumsum(axis=0)) ** self.alpha
            weights = np.broadcast_to(favoured, (self.population, size))
            orders = build_lists(search, weights, by_place=places)
            ants = search.evaluate(search.encode(orders, modes, ants.genes))
            leader = search.improve((ants.best() + leader).best())
            trails.renew(ants.best() + leader, self.evaporation)


class Trails:
    """How often good schedules have had each activity in each place, and in each mode."""

    def __init__(self, search: Search, ants: Population) -> None:
        self._search, problem = search, search.problem
        self.places = np.zeros((min(problem.size, _MOST_PLACES), problem.size))
        self.modes = np.zeros(problem.usable_modes.shape)
        self.renew(ants, 1.0)

    def renew(self, ants: Population, share: float) -> None:
        orders, modes = self._search.express(ants.genes)
        everyone = np.arange(self._search.problem.size)
        self.places *= 1 - share
        self.modes *= 1 - share
        places = everyone * len(self.places) // len(everyone)
        np.add.at(self.places, (places, orders), share / len(ants))
        np.add.at(self.modes, (everyone, modes), share / len(ants))
