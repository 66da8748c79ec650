"""Gives the improvers their share of a search's evaluations, in turns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hiveplan.components.choices import label
from hiveplan.components.soundness import unsoundness
from hiveplan.jit.arrays import Ints2D
from hiveplan.jit.compiler import expect
from hiveplan.protocols import Improver, SearchSetup
from hiveplan.search.evaluator import Evaluator, Verdict
from hiveplan.search.exchange import Post
from hiveplan.search.features import setting
from hiveplan.search.meter import Meter
from hiveplan.search.population import Population
from hiveplan.search.portfolio import Entrant, Portfolio
from hiveplan.traits import ImproverTraits

if TYPE_CHECKING:
    from hiveplan.search.context import Search

# So that a step which spends nothing cannot hold the search up.
_LEAST_PRICE_OF_A_TURN = 16
_FEWEST_TURNS = 16
# An optimiser that does not call `improve` has it called for it after this many evaluations, or as
# many for each member as it last offered.
_UNASKED_AFTER, _UNASKED_GENERATIONS = 200, 20
# Whatever their weights, the improvers go first for so many placements or this share of the
# budget, since they may prove at once that there is nothing to gain.
_HEAD_START, _HEAD_START_SHARE = 200_000, 0.04
# In a project with fewer activities, the optimiser is soon done and a proof is in reach.
_PROVABLE = 32


class Improving:
    """The improvers are owed work for all that the others spend, and `_rate` says how much."""

    def __init__(
        self, search: Search, meter: Meter, evaluator: Evaluator, setup: SearchSetup
    ) -> None:
        self.judged_since = 0
        self.asides: dict[str, str] = {}
        self.news: Callable[[], list[Post]] = list
        self._search, self._meter, self._evaluator = search, meter, evaluator
        self._improvers = [each for each in setup.improvers if self._may_work(each)]
        self._most_rate = setup.improver_share / (1 - setup.improver_share)
        weighs = not search.problem.has_time_windows and setting(setup, "justification")
        self._optimiser_weight = setting(setup, "optimiser_weight") if weighs else None
        self._unasked_after = _UNASKED_AFTER
        self._portfolio: Portfolio | None = None
        self._credit = 0.0  # in the others' evaluations
        self._spent_when_last_done = 0
        self._cost_to_beat = -np.inf
        self._found: Population | None = None

    @property
    def is_overdue(self) -> bool:
        return self.judged_since >= self._unasked_after

    @property
    def left_to_optimiser(self) -> float:
        """Its share of the evaluations in the long run, as far as the weights tell by now."""
        return 1 / (1 + self._weighed_rate()) if self._portfolio else 1.0

    def improve(self, population: Population, asked: bool = False) -> None:
        """Repay what the others have spent since the last call, the first population apart."""
        if self._portfolio is None:
            self._credit += self.judged_since
            self._portfolio = self._start()
        else:
            self._credit += self._owed_for - self._spent_when_last_done
        self.judged_since = 0
        if asked:
            self._unasked_after = max(self._unasked_after, _UNASKED_GENERATIONS * len(population))
        self._hear_other_jobs(population)
        while self._portfolio and self._credit * self._rate() >= 1 and self._search.running:
            if self._evaluator.timely:
                self._portfolio.dismiss_finders()
            if self._portfolio:
                self._take_turn(self._portfolio, population)
                self._hear_other_jobs(population)
        self._spent_when_last_done = self._owed_for

    def notice(self, modes: Ints2D, verdict: Verdict) -> None:
        """During a turn, remember the best schedule that beats the member on offer."""
        costs = verdict.costs
        if self._cost_to_beat > -np.inf and costs[row := costs.argmin()] < self._cost_to_beat:
            self._cost_to_beat = float(costs[row])
            # Its genes are made at the end of the turn, if it is still the best.
            self._found = Population(costs, costs, modes, verdict.starts, verdict.values)[row]

    @property
    def _owed_for(self) -> int:
        return self._meter.budget.spent - self._meter.spent_by_operators

    def _rate(self) -> float:
        """The improvers' evaluations for each of the others'."""
        budget = self._meter.budget
        early = budget.spent * self._search.problem.size < _HEAD_START
        early = early and budget.progress < _HEAD_START_SHARE
        return self._most_rate if early else self._weighed_rate()

    def _weighed_rate(self) -> float:
        weight = self._optimiser_weight
        if not weight or not self._portfolio or not self._evaluator.timely:
            return self._most_rate
        weight *= min(1.0, self._search.problem.size / _PROVABLE) ** 2
        return min(self._most_rate, self._portfolio.weight / weight)

    def _hear_other_jobs(self, population: Population) -> None:
        """A better schedule becomes this search's best, and replaces its worst member."""
        search, record = self._search, self._search._record
        for best, lower_bound, least_cost in self.news():
            search.prove(lower_bound)
            search.prove_cost(least_cost)
            if best is None or best.cost >= record.cost or record.front is not None:
                continue
            record.adopt(best, self._meter.budget.spent)
            self._evaluator.timely |= not record.late
            # Under another decoder, no genes need stand for that schedule.
            if not search._features.any_decoder:
                costs = np.array([best.cost])
                modes, starts = np.array([best.schedule.modes]), np.array([best.schedule.starts])
                self._found = Population(costs, costs, modes, starts)
                self._replace(population, int(population.costs.argmax()))

    def _may_work(self, improver: Improver) -> bool:
        features = self._search._features
        if not ImproverTraits.of(improver).counts_schedules:
            if self._meter.budget.placements is not None:
                self.asides[label(improver)] = "cannot be counted in schedules"
                return False
            self._meter.budget.lose_count()
        if (reason := unsoundness(improver, "improver", features)) is None:
            return True
        plain = replace(features, any_objective=False, constraints=False)
        finds = ImproverTraits.of(improver).finds_first_schedule
        finds = finds and unsoundness(improver, "improver", plain) is None
        self.asides[label(improver)] = reason + ", and so only sought a first schedule" * finds
        return finds

    def _start(self) -> Portfolio:
        entrants = []
        for improver in self._improvers:
            finder = (name := label(improver)) in self.asides
            if finder and self._evaluator.timely:
                continue
            with self._meter.spending_as(name):
                step = improver(self._search)
            if isinstance(step, str):
                self.asides[name] = step
            elif step is not None:
                entrants.append(Entrant(name, step, finder))
        expect([each.step for each in entrants])
        return Portfolio(entrants)

    def _take_turn(self, portfolio: Portfolio, population: Population) -> None:
        search, budget, entrant = self._search, self._meter.budget, portfolio.next_entrant()
        member = min(search.rng.integers(len(population), size=2), key=population.costs.__getitem__)
        offered, spent, best_cost = population[member], budget.spent, search.best_cost
        rate = self._rate()
        # One evaluation is held back, so that the step can always submit what it found.
        effort = min(
            budget.evaluations_left - 1, 1 + (budget.evaluations or 2**40) // _FEWEST_TURNS
        )
        if budget.placements is not None:
            a_turn = 1 + budget.placements // budget.size // _FEWEST_TURNS
            effort = min(effort, int(search.schedules_left) - 1, a_turn)
        self._cost_to_beat, self._found = float(offered.costs[0]), None
        try:
            with self._meter.spending_as(entrant.name):
                weight = entrant.step(offered, effort)
            self._replace(population, int(member))
        finally:
            self._cost_to_beat = -np.inf
        self._credit -= max(budget.spent - spent, _LEAST_PRICE_OF_A_TURN) / rate
        portfolio.report(entrant, search.best_cost < best_cost, weight)

    def _replace(self, population: Population, member: int) -> None:
        if (found := self._found) is not None:
            orders = self._search.problem.orders_from_keys(found.starts)
            parents, shown = population.genes[[member]], self._evaluator.own_genes.best
            if shown is not None and shown.shape == parents.shape:
                parents = shown
            found.genes = self._search.encode(orders, found.modes, parents)
            population[member] = found
