"""The search context: all that an optimiser sees."""

from __future__ import annotations

import contextlib
import functools
import numbers
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays import validation
from hiveplan.components.choices import label
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Ints, Ints2D
from hiveplan.jit.pauses import giving_up_when
from hiveplan.protocols import (
    Crossover,
    Genes,
)
from hiveplan.search.budget import BudgetSpent
from hiveplan.search.compact import CompactSearch
from hiveplan.search.judging import JudgingSearch
from hiveplan.search.lineage import Lineage
from hiveplan.search.meter import INITIALISER, OPTIMISER, WORK, Stalled
from hiveplan.search.overspending import Overspending
from hiveplan.search.population import Population, penalised_costs
from hiveplan.search.rebuilding import rebuilt
from hiveplan.search.record import Record
from hiveplan.sgs.lists import sort_lists

if TYPE_CHECKING:
    from hiveplan.pipeline.result import Result


class Search(JudgingSearch):
    """Owns the budget, the generator, the best schedule so far and the trace.

    When the budget runs out inside a call, the call ends the optimiser; the best schedule is kept.
    """

    result: Result
    """Set once the block of `open_search` has ended."""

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

    @property
    def justifies(self) -> bool:
        """Whether the stage has a justification, which improves each candidate as it is judged."""
        return self._decoding.justification is not None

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
        varied = self._breeder.vary(genes, moves, using, 1.0 if self._price is None else 0.5)
        if self._lineage and self._meter.spender == OPTIMISER:
            self._lineage.varied(genes, self.operators, self.last_operators)
        return varied

    def cross(self, crossover: Crossover, mothers: Population, fathers: Population) -> Genes:
        """The genes of one child for each row of the two populations."""
        name, crossed = label(crossover), crossover(self, mothers, fathers)
        children = self._breeder.checked(crossed, len(mothers), f"crossover '{name}'")
        if self._lineage:
            self._lineage.crossed(name, penalised_costs(mothers))
        return self._breeder.encode(*children, mothers.genes)

    def repair(self, modes: ArrayLike) -> Ints2D:
        """Rows of modes as the recipe's repair mends them. That may be charged."""
        self._meter.note_call(WORK)
        mended = validation.modes(self.problem.network, modes, self._meter.spender).copy()
        self.problem.renumbering.make_usable(mended)
        self._repairing(mended)
        return mended

    def allow_overspending(self) -> None:
        """From now on, decode candidates that break a budget, and repair only half of the moves.

        They stay infeasible, but their `fine_costs` are their makespans with a penalty, which
        `improve` steers. That is only done in a `reversible` search for the makespan alone.
        """
        features, problem = self._features, self.problem
        special = features.any_objective or features.constraints or features.any_decoder
        can_overspend = problem.has_modes and len(problem.network.budgets)
        if can_overspend and self.reversible and not special and self.deadline is None:
            self._overspending = self._overspending or Overspending(problem)

    def facing(self, members: Population, backwards: bool) -> Population:
        """The members as parents of children that `evaluate` is to decode in that direction.

        Backwards, their lists are in the order of their schedules' finishes.
        """
        if not (backwards and self._decoding.reversible):
            return members
        orders, rows = self.express(members.genes)[0], members.scheduled.nonzero()[0]
        sort_lists(self.problem, orders, members.modes, members.starts, rows, by_finish=True)
        turned = replace(members, genes=self._breeder.encode(orders, members.modes, members.genes))
        if self._lineage:
            self._lineage.remember(turned.genes, penalised_costs(turned))
        return turned

    def rebuild(
        self,
        members: Population,
        removed: ArrayLike,
        *,
        keys: ArrayLike | None = None,
        modes: ArrayLike | None = None,
    ) -> Population:
        """Take the activities `removed[row, activity]` out of the schedules, and put them back.

        They go back by their `keys`, lowest first, or else shuffled among those that were near in
        time, and take their `modes` if those are given.
        The others move only to make way. A row costs one evaluation, and the
        starts that were assigned. A member that this would make infeasible comes back unchanged.
        """
        self._meter.note_call(WORK)
        return rebuilt(self, members, removed, keys, modes)

    def improve(self, population: Population) -> Population:
        """Give the recipe's improvers their share of the budget. Members improve in place."""
        self._meter.note_call(WORK)
        if not isinstance(population, Population):
            raise PluginError("improve takes the Population that evaluate returned, not genes")
        if self._meter.spender == OPTIMISER and len(population):
            self._has_population = True
            if self._lineage:
                self._note_diversity(population)
            if self._overspending:
                self._overspending.reprice(population)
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

    def encode(self, orders: ArrayLike, modes: ArrayLike, parents: Genes | None = None) -> Genes:
        """Genes for activity lists and modes, with any of the encoding's own from `parents`."""
        self._meter.note_call(WORK // 10)
        pair = self._breeder.checked((orders, modes), None, self._meter.spender, keep_modes=True)
        return self._breeder.encode(*pair, parents)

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
