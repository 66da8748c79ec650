"""How a search judges candidates and finished schedules, and charges them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays import validation
from hiveplan.jit.arrays import Floats, Ints2D
from hiveplan.model.stage_result import TracePoint
from hiveplan.protocols import (
    Candidates,
    Constraint,
    Genes,
    Request,
    SearchSetup,
)
from hiveplan.search.breeder import Breeder
from hiveplan.search.budget import Budget, BudgetSpent
from hiveplan.search.decoding import Decoding
from hiveplan.search.diversity import diversity
from hiveplan.search.evaluator import Evaluator, Verdict, joined
from hiveplan.search.features import setting
from hiveplan.search.goal import Goal
from hiveplan.search.improving import Improving
from hiveplan.search.lineage import Lineage
from hiveplan.search.meter import OPTIMISER, WORK
from hiveplan.search.overspending import Overspending
from hiveplan.search.own_genes import OwnGenes
from hiveplan.search.population import INFEASIBLE, Population, penalised_costs
from hiveplan.search.repairing import Repairing
from hiveplan.search.state import SearchState
from hiveplan.sgs.lists import sort_lists

if TYPE_CHECKING:
    from hiveplan.search.context import Search
    from hiveplan.search.staffing import Contenders
    from hiveplan.sgs.staffer import Staffer

_CHUNK_SECONDS = 0.02
_WORST = INFEASIBLE - 1


class JudgingSearch(SearchState):
    """The part of `Search` through which every schedule passes."""

    def __init__(
        self,
        goal: Goal,
        setup: SearchSetup,
        budget: Budget,
        rng: np.random.Generator,
        announce: Callable[[TracePoint], None] = lambda point: None,
        constraints: Sequence[Constraint] = (),
    ) -> None:
        super().__init__(goal, setup, budget, rng, announce, constraints)
        search = cast("Search", self)
        self._seeds, self._lineage = list(goal.seeds), Lineage() if goal.diagnose else None
        # Until the optimiser shows its population to `improve`, its batches stand in for that.
        self._has_population = False
        self._overspending: Overspending | None = None
        self._decoding = Decoding(search, setup, self._meter)
        genes = OwnGenes(
            [*self.objectives, *constraints], setup.decoder, goal.genes, self._genes_for
        )
        limits = constraints, self.deadline, goal.end_buffer, genes
        self._evaluator = Evaluator(goal.problem, self._decoding, self.objectives, *limits)
        self._repairing = Repairing(search, setting(setup, "repair"), self._meter)
        self._breeder = Breeder(search, setup, self._meter, self._repairing)
        self._improving = Improving(search, self._meter, self._evaluator, setup)
        self._contenders = goal.staffing and _contenders(search, goal.staffing)
        # Only a time limit may resize the chunks, or a result would depend on the clock.
        steady = 1 + 100_000 // (goal.problem.size + len(goal.problem.arcs))
        self._chunk = steady if budget.seconds is None else 1

    def evaluate(
        self, genes: Genes, *, backwards: bool = False, cutoff: float | None = None
    ) -> Population:
        """Judge candidates, at one evaluation each. A justification rewrites their genes.

        `backwards` decodes each list from its end, where the stage's components can. `cutoff` is
        the fine cost above which the caller has no use for a candidate, so that a justification
        can spend its passes on the others.
        """
        orders, modes = self.express(genes)
        genes, best_before, done = np.array(genes), self.best_cost, 0
        verdicts = [] if len(modes) else [self._evaluator.nothing()]
        while done < len(modes):
            count = min(self._chunk, self._budget.evaluations_left, self._decoding.affordable_rows)
            rows, done = slice(done, done + count), done + count
            request = Request(backwards, cutoff)
            verdicts.append(self._judge_chunk(genes[rows], orders[rows], modes[rows], request))
        judged = self._population(genes, modes, joined(verdicts))
        if self._decoding.justification is not None:
            self._write_back(judged, orders, cutoff)
        return self._noted(judged, best_before)

    def express(self, genes: Genes) -> Candidates:
        """The activity lists and modes that genes stand for."""
        self._meter.note_call(WORK // 10)
        return self._breeder.express(genes)

    def submit(self, modes: ArrayLike, starts: ArrayLike) -> float:
        """Judge one finished schedule, at one evaluation, and return its cost."""
        batch: tuple[Any, Any] = [modes], [starts]
        return float(self.judge(*batch)[0])

    def judge(self, modes: ArrayLike, starts: ArrayLike) -> Floats:
        """Judge a batch of finished schedules, at one evaluation each, and return their costs."""
        chosen, times = self._paid_for(modes, starts)
        verdict = self._evaluator.schedules(chosen, times) if len(chosen) else None
        costs = self._keep(verdict, chosen, self._meter.spender).costs if verdict else np.empty(0)
        if len(chosen) and not self.running:
            raise BudgetSpent
        return costs

    def adopt(self, modes: ArrayLike, starts: ArrayLike) -> Population:
        """Judge finished schedules as `judge` does, and make them members with genes."""
        members = self._members(*self._paid_for(modes, starts))
        if len(members) < len(np.asarray(modes)):
            raise BudgetSpent
        return members

    @property
    def _price(self) -> float | None:
        """That of overspending, which only the optimiser may do, once there is a schedule."""
        wanted = self._meter.spender == OPTIMISER and self.best_cost < math.inf
        return self._overspending.price if self._overspending and wanted else None

    def _paid_for(self, modes: ArrayLike, starts: ArrayLike) -> tuple[Ints2D, Ints2D]:
        """Checked copies of as many finished schedules as the budget allows."""
        network, spender = self.problem.network, self._meter.spender
        chosen, times = validation.schedules(network, modes, starts, spender)
        if not (left := int(min(self._budget.evaluations_left, self.schedules_left))):
            raise BudgetSpent
        self._meter.spend(0, len(times[:left]), times[:left].size)
        return chosen[:left].copy(), times[:left].copy()

    def _members(self, modes: Ints2D, starts: Ints2D, parents: Genes | None = None) -> Population:
        """Judge finished schedules that have been charged."""
        genes, best_before = self._genes_for(modes, starts, parents), self.best_cost
        verdict = self._evaluator.nothing()
        if len(modes):
            judged = self._evaluator.schedules(modes, starts, None, genes)
            verdict = self._keep(judged, modes, self._meter.spender)
        return self._noted(self._population(genes, modes, verdict), best_before)

    def _noted(self, judged: Population, best_before: float) -> Population:
        if self._meter.spender == OPTIMISER and len(judged):
            if self._lineage:
                self._lineage.judged(judged.genes, penalised_costs(judged), best_before)
                if not self._has_population and len(judged) > 1:
                    self._note_diversity(judged)
            self._improving.judged_since += len(judged)
            if self._improving.is_overdue:
                self._improving.improve(judged)
        return judged

    def _note_diversity(self, members: Population) -> None:
        if not self._series.is_users("diversity"):
            value = diversity(self.problem, members)
            self._series.add("diversity", self._budget.spent, value, automatic=True)

    def _judge_chunk(
        self, genes: Genes, orders: Ints2D, modes: Ints2D, request: Request
    ) -> Verdict:
        if self._ended:
            raise BudgetSpent
        budget, count = self._budget, len(modes)
        began = 0.0 if budget.seconds is None else budget.elapsed
        verdict, decoded = self._evaluator.candidates(genes, orders, modes, request, self._price)
        if budget.seconds is not None:
            affordable = math.ceil(count * _CHUNK_SECONDS / (budget.elapsed - began + 1e-9))
            self._chunk = min(max(self._chunk, 8 * count), affordable)
        self._meter.spend(count - decoded, decoded, 0)
        return self._keep(verdict, modes, self._decoding.origin)

    def _genes_for(self, modes: Ints2D, starts: Ints2D, parents: Genes | None) -> Genes:
        return self._breeder.encode(self.problem.orders_from_keys(starts), modes, parents)

    def _population(self, genes: Genes, modes: Ints2D, verdict: Verdict) -> Population:
        values = None if self._record.front is None else verdict.values
        extras = values, verdict.tie_breaks, verdict.penalties
        return Population(genes, verdict.costs, modes, verdict.starts, *extras)

    def _write_back(self, judged: Population, orders: Ints2D, cutoff: float | None) -> None:
        """Each list takes the order of its justified schedule, so that its children start there."""
        wanted = judged.scheduled if cutoff is None else judged.fine_costs <= min(cutoff, _WORST)
        sort_lists(self.problem, orders, judged.modes, judged.starts, wanted.nonzero()[0])
        judged.genes = self._breeder.encode(orders, judged.modes, judged.genes)

    def _keep(self, verdict: Verdict, modes: Ints2D, origin: str) -> Verdict:
        """Record what was judged, and return it with the costs that the optimiser sees."""
        if self._contenders:
            self._contenders.staff(verdict, modes)
        self._record.consider(verdict, modes, origin)
        if (front := self._record.front) is not None:
            verdict = verdict._replace(costs=front.blend(verdict.values))
        self._evaluator.own_genes.note(verdict.genes, verdict.costs)
        self._improving.notice(modes, verdict)
        return verdict


def _contenders(search: Search, staffer: Staffer) -> Contenders:
    # Imported kernels are compiled before a run, and only plans with skills need these.
    from hiveplan.search.staffing import Contenders

    return Contenders(search, staffer)
