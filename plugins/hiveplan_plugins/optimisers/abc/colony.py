"""The colony's cycle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hiveplan import Colony, Search, parameter, uses
from hiveplan.parts import first_population, first_spacing
from hiveplan.protocols import ColonyPhase


@dataclass
class BeeColony:
    """Discrete artificial bee colony: repeats its phases over a set of food sources."""

    population: int | None = parameter(
        None, "Number of food sources; null lets `breadth` decide.", minimum=1, maximum=100_000
    )
    limit: int = parameter(200, "Failed trials after which a source is abandoned.", minimum=1)
    cycles: int | None = parameter(
        None, "Cycles to run; null runs until the budget ends.", minimum=0
    )
    phases: Sequence[ColonyPhase] = uses(
        "colony_phase", ("employed", "onlooker", "scout", "recruit"), "The steps of one cycle."
    )
    breadth: float | None = parameter(
        None,
        "Sources beyond 12, as a multiple of the root of the schedules to be made; "
        "null is 0.15, or 0 with no justification.",
        minimum=0,
        late=True,
    )
    spread: float | None = parameter(
        None,
        "The sources' spacing at first, as a share of their diversity; "
        "null is about half, or 0 with no justification.",
        minimum=0,
        late=True,
    )
    overspend: bool = parameter(
        True, "Keep sources that break a budget too, at a penalty.", late=True
    )

    def __post_init__(self) -> None:
        if not self.phases:
            raise ValueError("a colony needs at least one phase")

    def __call__(self, search: Search) -> None:
        # Crossing sources that lie far apart pays only if a justification then mends the child.
        breadth = 0.15 * search.justifies if self.breadth is None else self.breadth
        spread = self.spread if search.justifies else self.spread or 0.0
        sources = first_population(search, self.population, breadth)
        colony = Colony(sources, np.zeros(len(sources), np.int64), self.limit)
        spacing, cycle = first_spacing(search, sources, spread), 0
        if self.overspend:
            search.allow_overspending()
        while search.running and cycle != self.cycles:
            colony.spacing = (1 - search.progress) * spacing
            for phase in self.phases:
                with search.phase(phase):
                    phase(search, colony)
            search.improve(colony.sources)
            cycle += 1
