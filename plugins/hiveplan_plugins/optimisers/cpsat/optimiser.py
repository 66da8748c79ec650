"""A short local search, then CP-SAT from its best schedule."""

from __future__ import annotations

import importlib
from dataclasses import dataclass

from hiveplan import InputError, Population, Search, parameter
from hiveplan.protocols import SearchSetup
from hiveplan.traits import ObjectiveTraits

_CLIMBERS = 10
_PATIENCE_PER_ACTIVITY = 1000


@dataclass
class CpSat:
    """OR-Tools' CP-SAT, started from our best schedule. Proves bounds; makespan only."""

    warm_up: float = parameter(
        0.2,
        "Largest share of the budget for finding the schedule to start from.",
        minimum=0,
        maximum=1,
    )
    workers: int = parameter(1, "The solver's threads.", minimum=1, maximum=1024)
    linearisation: int = parameter(
        0, "How much linear programming the solver uses; 0 is none.", minimum=0, maximum=2
    )
    rate: int = parameter(
        50_000,
        "Evaluations charged for one second of the solver's deterministic time.",
        minimum=1,
        maximum=10**9,
    )

    counts_schedules = False

    def refusal(self, setup: SearchSetup) -> str | None:
        if not ObjectiveTraits.of(setup.objective).is_makespan:
            return (
                "it can only minimise the makespan. Use --recipe exact without --optimiser, "
                "which runs it in stage 1 alone, or --recipe makespan."
            )
        try:
            # This also keeps the slow import off the search's clock.
            importlib.import_module("ortools.sat.python.cp_model")
        except ImportError:
            return "it needs OR-Tools. Install the extra: pip install 'hiveplan[exact]'"
        return None

    def __call__(self, search: Search) -> None:
        from hiveplan_plugins.optimisers.cpsat.solving import Solving

        if search.problem.project.has_calendars:
            name = search.problem.project.name
            raise InputError(
                f"'{name}' has several calendars, and the optimiser 'cpsat' assumes one"
            )
        climbers = search.evaluate(search.sample(_CLIMBERS))
        self._warm_up(search, climbers)
        if search.running:
            Solving(search.compact, self.workers, self.linearisation, self.rate).run()
        # Budget is left only if the solver gave up, as it does on numbers too large for it.
        while search.running:
            _climb(search, climbers)

    def _warm_up(self, search: Search, climbers: Population) -> None:
        """Ends early once half of it has passed without a gain, so easy proofs come quickly."""
        patience, last_gain = _PATIENCE_PER_ACTIVITY * search.problem.size, search.evaluations
        while search.running and search.progress < self.warm_up:
            cost = search.best_cost
            _climb(search, climbers)
            if search.best_cost < cost:
                last_gain = search.evaluations
            elif search.evaluations > 2 * last_gain + patience:
                return


def _climb(search: Search, climbers: Population) -> None:
    climbers.accept(search.evaluate(search.vary(climbers.genes)), ties=True)
    search.improve(climbers)
