"""The search context: all that an optimiser sees."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.engine.budget import Budget, BudgetSpent
from hiveplan.engine.choices import label
from hiveplan.engine.judge import Judge
from hiveplan.engine.population import Population
from hiveplan.engine.portfolio import Entrant, Portfolio
from hiveplan.engine.record import Best, Record
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats, Ints2D
from hiveplan.model import validation
from hiveplan.model.problem import Problem
from hiveplan.model.result import TracePoint
from hiveplan.model.schedule import Schedule
from hiveplan.protocols import Candidates, Genes, Objective, Sampler, SearchSetup

# An optimiser that never calls `improve` has it called for it after this many evaluations.
_IMPROVE_UNASKED_AFTER = 200
_CHUNK_SECONDS = 0.02


@dataclass(frozen=True)
class Goal:
    """What a stage asks of a search. `known` schedules use the problem's own mode indices."""

    problem: Problem
    sampler: Sampler
    lower_bound: int = 0
    deadline: int | None = None
    end_buffer: bool = False
    known: tuple[Schedule, ...] = ()


class Search:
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
    ) -> None:
        self.problem = goal.problem
        self.rng = rng
        self._goal, self._setup, self._budget = goal, setup, budget
        self._judge = Judge(
            goal.problem, setup.decoder, setup.objective, goal.deadline, goal.end_buffer
        )
        self._record = Record(goal.problem, budget, self._judge.sign, announce)
        self._record.raise_bound(goal.lower_bound)
        self._stops_at_bound = bool(getattr(setup.objective, "is_makespan", False))
        self._encoding_name = f"encoding '{label(setup.encoding)}'"
        self._spender = "optimiser"
        self._portfolio: Portfolio | None = None
        self._since_improving = 0
        self._improver_credit = 0.0
        self._step_best: Best | None = None
        self._chunk = 1

    @property
    def running(self) -> bool:
        """False once the budget is spent or the best schedule is proven optimal."""
        return not (self._budget.exhausted or self._optimal)

    @property
    def progress(self) -> float:
        """The share of the budget that is used, from 0 to 1."""
        return self._budget.progress

    @property
    def evaluations(self) -> int:
        return self._budget.spent

    @property
    def evaluations_left(self) -> int:
        return self._budget.evaluations_left

    @property
    def seconds_left(self) -> float:
        """Infinite without a time limit."""
        return self._budget.seconds_left

    @property
    def best(self) -> Schedule | None:
        return None if self._record.best is None else self._record.best.schedule

    @property
    def best_cost(self) -> float:
        """Infinite until there is a schedule."""
        return self._record.cost

    @property
    def lower_bound(self) -> int:
        return self._record.lower_bound

    @property
    def deadline(self) -> int | None:
        return self._goal.deadline

    @property
    def end_buffer(self) -> bool:
        """Whether schedules are measured with the project's end moved to the deadline."""
        return self._goal.end_buffer

    @property
    def objective(self) -> Objective:
        return self._setup.objective

    def sample(self, count: int, *, guided: bool = True) -> Genes:
        """New candidates, by the stage's rules or else by chance. Repairing them is charged."""
        with self._spending_as("initialiser"):
            sampled = self._goal.sampler(self, count, guided)
        return self._encode(
            *validation.candidates(self.problem.network, sampled, count, "the sampler")
        )

    def vary(self, genes: Genes, moves: ArrayLike = 1) -> Genes:
        """Neighbours, each `moves` random operator moves away. `moves` may be an array."""
        orders, modes = (table.copy() for table in self.express(genes))
        operators = self._setup.operators
        wanted = np.broadcast_to(np.asarray(moves), len(orders))
        for move in range(int(wanted.max(initial=0))):
            picks = (self.rng.random(len(orders)) * len(operators)).astype(np.int64)
            picks[wanted <= move] = -1
            for pick, operator in enumerate(operators):
                if len(rows := (picks == pick).nonzero()[0]):
                    moved = operator(self.problem, orders[rows], modes[rows], self.rng)
                    orders[rows], modes[rows] = validation.candidates(
                        self.problem.network, moved, len(rows), f"operator '{label(operator)}'"
                    )
        return self._encode(orders, modes)

    def evaluate(self, genes: Genes) -> Population:
        """Judge candidates, at one evaluation each."""
        orders, modes = self.express(genes)
        costs, starts = np.empty(len(modes)), np.empty_like(modes)
        done = 0
        while done < len(modes):
            if not self.running:
                raise BudgetSpent
            rows = slice(done, done + self._next_chunk(len(modes) - done))
            began = self._budget.elapsed
            costs[rows], starts[rows], decoded = self._judge.candidates(orders[rows], modes[rows])
            count = rows.stop - done
            self._chunk = min(
                8 * count, math.ceil(count * _CHUNK_SECONDS / (self._budget.elapsed - began + 1e-9))
            )
            self._budget.spend(self._spender, count - decoded, decoded)
            self._keep(costs[rows], modes[rows], starts[rows], self._judge.decoder_name)
            done = rows.stop
        judged = Population(np.array(genes), costs, modes.copy(), starts)
        if self._spender == "optimiser":
            self._since_improving += done
            if self._since_improving >= _IMPROVE_UNASKED_AFTER:
                self.improve(judged)
        return judged

    def improve(self, population: Population) -> Population:
        """Give the recipe's improvers their share of the budget. Members improve in place."""
        share = self._setup.improver_share
        self._improver_credit += self._since_improving * share / (1 - share)
        self._since_improving = 0
        if self._spender != "optimiser" or not len(population):
            return population
        if self._portfolio is None:
            self._portfolio = self._start_improvers()
        while self._portfolio and self._improver_credit >= 1 and self.running:
            self._take_turn(self._portfolio, population)
        return population

    def express(self, genes: Genes) -> Candidates:
        """The activity lists and modes that genes stand for."""
        expressed = self._setup.encoding.express(self.problem, genes)
        origin = f"{self._spender} or {self._encoding_name}"
        return validation.candidates(self.problem.network, expressed, len(genes), origin)

    def encode(self, orders: ArrayLike, modes: ArrayLike) -> Genes:
        """Genes for activity lists and modes."""
        lists = validation.orders(self.problem.network, orders, self._spender)
        return self._encode(
            *validation.candidates(self.problem.network, (lists, modes), len(lists), self._spender)
        )

    def submit(self, modes: ArrayLike, starts: ArrayLike) -> float:
        """Judge one finished schedule, at one evaluation, and return its cost."""
        chosen, times = validation.schedules(self.problem.network, [modes], [starts], self._spender)
        if self._budget.evaluations_left == 0:
            raise BudgetSpent
        costs = self._judge.schedules(chosen, times)
        self._budget.spend(self._spender, 0, 1)
        self._keep(costs, chosen, times, self._spender)
        if not self.running:
            raise BudgetSpent
        return float(costs[0])

    def charge(self, *, screened: int = 0, decoded: int = 0) -> None:
        """Count candidates that a component has judged by itself."""
        if min(screened, decoded) < 0 or screened + decoded > self._budget.evaluations_left:
            raise PluginError(
                f"{self._spender} charged {screened + decoded} evaluations with "
                f"{self._budget.evaluations_left} left. Stay within search.evaluations_left."
            )
        self._budget.spend(self._spender, int(screened), int(decoded))

    def prove(self, lower_bound: int) -> None:
        """Report that no schedule has a makespan under `lower_bound`."""
        self._record.raise_bound(lower_bound)

    def _run(self) -> Record:
        for schedule in self._goal.known:
            modes, starts = np.array([schedule.modes]), np.array([schedule.starts])
            self._keep(self._judge.schedules(modes, starts), modes, starts, "an earlier stage")
        with contextlib.suppress(BudgetSpent):
            if self.running:
                self._setup.optimiser(self)
        return self._record

    @property
    def _optimal(self) -> bool:
        return self._stops_at_bound and self._record.cost <= self._record.lower_bound

    def _next_chunk(self, wanted: int) -> int:
        # Only a time limit may shape the chunks, or a result would depend on the clock.
        fixed = 1 + 100_000 // (self.problem.size + len(self.problem.arcs))
        most = fixed if self._budget.seconds is None else self._chunk
        return min(wanted, most, self._budget.evaluations_left)

    def _keep(self, costs: Floats, modes: Ints2D, starts: Ints2D, origin: str) -> None:
        self._record.consider(costs, modes, starts, origin)
        if self._step_best is not None and costs[row := costs.argmin()] < self._step_best.cost:
            schedule = Schedule(tuple(modes[row].tolist()), tuple(starts[row].tolist()))
            self._step_best = Best(float(costs[row]), schedule)

    def _encode(self, orders: Ints2D, modes: Ints2D) -> Genes:
        genes = np.asarray(self._setup.encoding.encode(self.problem, orders, modes, self.rng))
        validation.rows(np.atleast_1d(genes), len(orders), self._encoding_name)
        return genes

    def _start_improvers(self) -> Portfolio:
        entrants = []
        for improver in self._setup.improvers:
            name = label(improver)
            with self._spending_as(name):
                if (step := improver(self)) is not None:
                    entrants.append(Entrant(name, step))
        return Portfolio(entrants)

    def _take_turn(self, portfolio: Portfolio, population: Population) -> None:
        entrant = portfolio.next_entrant()
        member = min(self.rng.integers(len(population), size=2), key=population.costs.__getitem__)
        offered = population[member]
        spent, cost = self.evaluations, self.best_cost
        # One evaluation is held back, so that the step can always submit what it found.
        effort = min(self.evaluations_left - 1, 1 + (self._budget.evaluations or 2**40) // 16)
        self._step_best = unchanged = Best(float(offered.costs[0]), Schedule((), ()))
        try:
            with self._spending_as(entrant.name):
                promise = entrant.step(offered, effort)
            found = self._step_best
        finally:
            self._step_best = None
        self._improver_credit -= max(self.evaluations - spent, 16)
        portfolio.report(entrant, self.best_cost < cost, promise)
        if found is not unchanged:
            modes, starts = np.array([found.schedule.modes]), np.array([found.schedule.starts])
            genes = self._encode(self.problem.orders_from_keys(starts), modes)
            population[member] = Population(genes, np.array([found.cost]), modes, starts)

    @contextlib.contextmanager
    def _spending_as(self, spender: str) -> Iterator[None]:
        previous, self._spender = self._spender, spender
        try:
            yield
        finally:
            self._spender = previous
