"""The search context: all that an optimiser sees."""

from __future__ import annotations

import contextlib
import functools
import math
import numbers
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays import validation
from hiveplan.components.choices import label
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats, Ints, Ints2D
from hiveplan.jit.pauses import giving_up_when
from hiveplan.model.stage_result import TracePoint
from hiveplan.protocols import (
    Candidates,
    Constraint,
    Crossover,
    Genes,
    Request,
    SearchSetup,
)
from hiveplan.search.breeder import Breeder
from hiveplan.search.budget import Budget, BudgetSpent
from hiveplan.search.compact import CompactSearch
from hiveplan.search.decoding import Decoding
from hiveplan.search.diversity import diversity
from hiveplan.search.evaluator import Evaluator, Verdict, joined
from hiveplan.search.features import setting
from hiveplan.search.goal import Goal
from hiveplan.search.improving import Improving
from hiveplan.search.lineage import Lineage
from hiveplan.search.meter import INITIALISER, OPTIMISER, WORK, Stalled
from hiveplan.search.own_genes import OwnGenes
from hiveplan.search.population import INFEASIBLE, Population
from hiveplan.search.record import Record
from hiveplan.search.repairing import Repairing
from hiveplan.search.state import SearchState
from hiveplan.sgs.lists import sort_lists

if TYPE_CHECKING:
    from hiveplan.search.staffing import Contenders
    from hiveplan.sgs.staffer import Staffer

_CHUNK_SECONDS = 0.02
_WORST = INFEASIBLE - 1


class Search(SearchState):
    """Owns the budget, the generator, the best schedule so far and the trace.

    When the budget runs out inside a call, the call ends the optimiser; the best schedule is kept.
    """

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
        self._seeds, self._lineage = list(goal.seeds), Lineage() if goal.diagnose else None
        self._decoding = Decoding(self, setup, self._meter)
        genes = OwnGenes(
            [*self.objectives, *constraints], setup.decoder, goal.genes, self._genes_for
        )
        limits = constraints, self.deadline, goal.end_buffer, genes
        self._evaluator = Evaluator(goal.problem, self._decoding, self.objectives, *limits)
        self._repairing = Repairing(self, setting(setup, "repair"), self._meter)
        self._breeder = Breeder(self, setup, self._meter, self._repairing)
        self._improving = Improving(self, self._meter, self._evaluator, setup)
        self._contenders = goal.staffing and _contenders(self, goal.staffing)
        # Only a time limit may resize the chunks, or a result would depend on the clock.
        steady = 1 + 100_000 // (goal.problem.size + len(goal.problem.arcs))
        self._chunk = steady if budget.seconds is None else 1

    @property
    def operators(self) -> tuple[str, ...]:
        """The names of the operators that `vary` draws from."""
        return self._breeder.operator_names

    @property
    def last_operators(self) -> Ints:
        """For each row of the last `vary`, the index of the operator of its last move, or -1."""
        return self._breeder.last_operators

    @property
    def reversible(self) -> bool:
        """Whether `evaluate` can decode backwards."""
        return self._decoding.reversible

    @functools.cached_property
    def compact(self) -> Search:
        """This search on `problem.compact`, whose modes are all usable. Genes stay as they are."""
        return self if self.problem.compact is self.problem else cast(Search, CompactSearch(self))

    def sample(self, count: int, *, guided: bool = True) -> Genes:
        """New candidates, by the stage's rules or else by chance. Repairing them is charged."""
        self._meter.note_call(WORK)
        if not isinstance(count, numbers.Integral) or count < 0:
            raise PluginError(f"{self._meter.spender} asked for {count!r} samples")
        with self._meter.spending_as(INITIALISER):
            sampled = self._goal.sampler(self, int(count), guided)
        orders, modes = validation.candidates(self.problem.network, sampled, count, "the sampler")
        for row in range(min(count, len(self._seeds))):
            seed = self._seeds.pop()
            orders[row], modes[row] = self.problem.orders_from_keys([seed.starts])[0], seed.modes
        if self._lineage and INITIALISER not in self._lineage.counts:
            self._lineage.crossed(INITIALISER, np.full(count, np.nan))
        genes, chosen = self._breeder.encode(orders, modes), self._evaluator.own_genes.chosen
        if chosen is None or chosen.shape[1:] != genes.shape[1:]:
            return genes
        return self._breeder.encode(orders, modes, chosen.repeat(len(genes), axis=0))

    def vary(self, genes: Genes, moves: ArrayLike = 1, *, using: ArrayLike | None = None) -> Genes:
        """Neighbours, `moves` moves away, by random operators or by the index `using`.

        Both may be arrays, with a value for each row.
        """
        self._meter.note_call(WORK)
        varied = self._breeder.vary(genes, moves, using)
        if self._lineage and self._meter.spender == OPTIMISER:
            self._lineage.varied(genes, self.operators, self.last_operators)
        return varied

    def cross(self, crossover: Crossover, mothers: Population, fathers: Population) -> Genes:
        """The genes of one child for each row of the two populations."""
        name, crossed = label(crossover), crossover(self, mothers, fathers)
        children = self._breeder.checked(crossed, len(mothers), f"crossover '{name}'")
        if self._lineage:
            self._lineage.crossed(name, mothers.costs)
        return self._breeder.encode(*children, mothers.genes)

    def repair(self, modes: ArrayLike) -> Ints2D:
        """Rows of modes as the recipe's repair mends them. That may be charged."""
        self._meter.note_call(WORK)
        mended = validation.modes(self.problem.network, modes, self._meter.spender).copy()
        self.problem.renumbering.make_usable(mended)
        self._repairing(mended)
        return mended

    def facing(self, members: Population, backwards: bool) -> Population:
        """The members as parents of children that `evaluate` is to decode in that direction.

        Backwards, their lists are in the order of their schedules' finishes.
        """
        if not (backwards and self._decoding.reversible):
            return members
        orders, rows = self.express(members.genes)[0], members.feasible.nonzero()[0]
        sort_lists(self.problem, orders, members.modes, members.starts, rows, by_finish=True)
        turned = replace(members, genes=self._breeder.encode(orders, members.modes, members.genes))
        if self._lineage:
            self._lineage.remember(turned.genes, turned.costs)
        return turned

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
        if self._meter.spender == OPTIMISER:
            if self._lineage:
                self._lineage.judged(judged.genes, judged.costs, best_before)
            self._improving.judged_since += len(judged)
            if self._improving.is_overdue:
                self._improving.improve(judged)
        return judged

    def improve(self, population: Population) -> Population:
        """Give the recipe's improvers their share of the budget. Members improve in place."""
        self._meter.note_call(WORK)
        if not isinstance(population, Population):
            raise PluginError("improve takes the Population that evaluate returned, not genes")
        if self._meter.spender == OPTIMISER and len(population):
            if self._lineage and not self._series.is_users("diversity"):
                value = diversity(self.problem, population)
                self._series.add("diversity", self._budget.spent, value, automatic=True)
            self._improving.improve(population, asked=True)
        return population

    @contextlib.contextmanager
    def phase(self, name: object) -> Iterator[None]:
        """Inside it, a study counts the candidates' trials and successes under this name too.

        A component stands for its name.
        """
        lineage = self._lineage or Lineage()
        outer, lineage.phase = lineage.phase, name if isinstance(name, str) else label(name)
        try:
            yield
        finally:
            lineage.phase = outer

    def express(self, genes: Genes) -> Candidates:
        """The activity lists and modes that genes stand for."""
        self._meter.note_call(WORK // 10)
        return self._breeder.express(genes)

    def encode(self, orders: ArrayLike, modes: ArrayLike, parents: Genes | None = None) -> Genes:
        """Genes for activity lists and modes, with any of the encoding's own from `parents`."""
        self._meter.note_call(WORK // 10)
        pair = self._breeder.checked((orders, modes), None, self._meter.spender, keep_modes=True)
        return self._breeder.encode(*pair, parents)

    def submit(self, modes: ArrayLike, starts: ArrayLike) -> float:
        """Judge one finished schedule, at one evaluation, and return its cost."""
        batch: tuple[Any, Any] = [modes], [starts]
        return float(self.judge(*batch)[0])

    def judge(self, modes: ArrayLike, starts: ArrayLike) -> Floats:
        """Judge a batch of finished schedules, at one evaluation each, and return their costs."""
        spender, left = (
            self._meter.spender,
            int(min(self._budget.evaluations_left, self.schedules_left)),
        )
        chosen, times = validation.schedules(self.problem.network, modes, starts, spender)
        if left == 0:
            raise BudgetSpent
        if not len(chosen):
            return np.empty(0)
        verdict = self._evaluator.schedules(chosen[:left], times[:left].copy())
        self._meter.spend(0, len(verdict.starts), verdict.starts.size)
        costs = self._keep(verdict, chosen[:left], spender).costs
        if not self.running:
            raise BudgetSpent
        return costs

    def _run(self) -> Record:
        for schedule in self._goal.known:
            modes, starts = np.array([schedule.modes]), np.array([schedule.starts])
            genes = None if schedule.genes is None else np.array([schedule.genes])
            self._keep(
                self._evaluator.schedules(modes, starts, None, genes), modes, "an earlier stage"
            )
        try:
            if self.running:
                with giving_up_when(lambda: self._budget.stopped, BudgetSpent):
                    self._setup.optimiser(self)
        except Stalled:
            cause = (
                f"optimiser '{label(self._setup.optimiser)}' keeps running but judges no "
                "candidates. Call search.evaluate in every round, or return."
            )
            if self._record.best is None:
                raise PluginError(cause) from None
            warnings.warn(cause, stacklevel=1)
        except BudgetSpent:
            pass
        return self._record

    def _judge_chunk(
        self, genes: Genes, orders: Ints2D, modes: Ints2D, request: Request
    ) -> Verdict:
        if self._ended:
            raise BudgetSpent
        budget, count = self._budget, len(modes)
        began = 0.0 if budget.seconds is None else budget.elapsed
        verdict, decoded = self._evaluator.candidates(genes, orders, modes, request)
        if budget.seconds is not None:
            affordable = math.ceil(count * _CHUNK_SECONDS / (budget.elapsed - began + 1e-9))
            self._chunk = min(max(self._chunk, 8 * count), affordable)
        self._meter.spend(count - decoded, decoded, 0)
        return self._keep(verdict, modes, self._decoding.origin)

    def _genes_for(self, modes: Ints2D, starts: Ints2D, parents: Genes | None) -> Genes:
        return self._breeder.encode(self.problem.orders_from_keys(starts), modes, parents)

    def _population(self, genes: Genes, modes: Ints2D, verdict: Verdict) -> Population:
        values = None if self._record.front is None else verdict.values
        return Population(genes, verdict.costs, modes, verdict.starts, values, verdict.tie_breaks)

    def _write_back(self, judged: Population, orders: Ints2D, cutoff: float | None) -> None:
        """Each list takes the order of its justified schedule, so that its children start there."""
        wanted = judged.feasible if cutoff is None else judged.fine_costs <= min(cutoff, _WORST)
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
