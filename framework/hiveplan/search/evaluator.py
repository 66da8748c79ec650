"""From candidates to costs: screen, decode, check the lags and the constraints, measure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hiveplan.arrays.narrowing import Mask
from hiveplan.arrays.paths import new_paths
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Floats, Floats2D, Ints, Ints2D, ints
from hiveplan.protocols import Constraint, Genes, Objective, Request
from hiveplan.search.measures import costs_of, sign_of, violations
from hiveplan.search.own_genes import OwnGenes
from hiveplan.search.population import INFEASIBLE, joined_penalties, joined_tie_breaks
from hiveplan.search.screening import (
    NO_DEADLINE,
    check_times,
    measure_overloads,
    new_events,
    screen_modes,
)

# Costs near INFEASIBLE resolve eighths, so a constraint's fractions are scaled up to count.
_STEPS_IN_A_UNIT = 1024
# A schedule that only breaks a constraint ranks above one that breaks a lag.
_WORST_VIOLATION = INFEASIBLE / 2


class Verdict(NamedTuple):
    """`values` has a column of costs for each objective, and `costs` is the first of them."""

    values: Floats2D
    costs: Floats
    starts: Ints2D
    tie_breaks: Floats | None = None
    genes: Genes | None = None  # only where a component reads them
    penalties: Floats | None = None


def joined(verdicts: Sequence[Verdict]) -> Verdict:
    if len(verdicts) == 1:
        return verdicts[0]
    values, costs, starts = (np.concatenate([each[k] for each in verdicts]) for k in range(3))
    tie_breaks = joined_tie_breaks([(each.tie_breaks, len(each.costs)) for each in verdicts])
    penalties = joined_penalties([(each.penalties, len(each.costs)) for each in verdicts])
    return Verdict(values, costs, starts, tie_breaks, None, penalties)


class Evaluator:
    """`timely` turns true with the first schedule that keeps its lags, resources and deadline."""

    def __init__(
        self,
        problem: Problem,
        decode: Callable[[Genes, Ints2D, Ints2D, Request], Ints2D],
        objectives: Sequence[Objective],
        constraints: Sequence[Constraint],
        deadline: int | None,
        end_buffer: bool,
        own_genes: OwnGenes,
    ) -> None:
        self.timely, self.own_genes = False, own_genes
        self._signs = [sign_of(each) for each in objectives]
        self._problem, self._decode = problem, decode
        self._objectives, self._constraints = objectives, constraints
        self._deadline = NO_DEADLINE if deadline is None else deadline
        self._end_buffer = end_buffer and deadline is not None
        self._paths, self._events = new_paths(problem.network), new_events(problem.network)
        network = problem.network
        # By activity and mode, what it needs beyond the most that there ever is.
        beyond = np.maximum(network.demands - network.capacities, 0).sum(axis=2)
        self._beyond = beyond * (network.durations > 0) if beyond.any() else None

    def nothing(self) -> Verdict:
        return _verdict(self._alike(np.empty(0)), ints(0, self._problem.size))

    def candidates(
        self, genes: Genes, orders: Ints2D, modes: Ints2D, request: Request, price: float | None
    ) -> tuple[Verdict, int]:
        """The verdict and the number decoded. Hopeless modes rank below all that are decoded.

        A `price` has all decoded, and is for a search in which only budgets can rule modes out.
        """
        faults = ints(len(modes))
        decoded = screen_modes(self._problem.network, self._paths, modes, self._deadline, faults)
        if decoded == len(modes):
            starts = self._decode(genes, orders, modes, request)
            return self.schedules(modes, starts, request.tie_breaks, genes), decoded
        if price is not None:
            request.penalties = price * faults.astype(np.float64)
            starts = self._decode(genes, orders, modes, request)
            verdict = self.schedules(modes, starts, request.tie_breaks, genes)
            only_overspent = verdict.costs == INFEASIBLE + faults
            return verdict._replace(penalties=request.penalties * only_overspent), len(modes)
        values, starts = self._alike(faults.astype(np.float64) + 2 * INFEASIBLE), ints(*modes.shape)
        tie_breaks = None
        if decoded:
            viable = faults == 0
            times = self._decode(genes[viable], orders[viable], modes[viable], request)
            values[viable], starts[viable] = self.schedules(
                modes[viable], times, None, genes[viable]
            )[:3:2]
            if request.tie_breaks is not None:
                tie_breaks = np.zeros(len(modes))
                tie_breaks[viable] = request.tie_breaks
        shown = self.own_genes.shown(genes, modes, starts) if self.own_genes.matter else None
        return _verdict(values, starts, tie_breaks, shown), decoded

    def schedules(
        self,
        modes: Ints2D,
        starts: Ints2D,
        tie_breaks: Floats | None = None,
        genes: Genes | None = None,
    ) -> Verdict:
        """With an end buffer, the project's end in `starts` moves to the deadline."""
        faults = self._faults(modes, starts)
        genes = self.own_genes.shown(genes, modes, starts) if self.own_genes.matter else None
        if not np.count_nonzero(faults):
            return _verdict(self._measure(modes, starts, genes), starts, tie_breaks, genes)
        floor = _WORST_VIOLATION if self._constraints else 0
        values = self._alike(INFEASIBLE + np.minimum(floor + faults, INFEASIBLE - 1))
        if (timely := faults == 0).any():
            values[timely] = self._measure(*_rows(timely, modes, starts, genes))
        return _verdict(values, starts, tie_breaks, genes)

    def _faults(self, modes: Ints2D, starts: Ints2D) -> Ints:
        network, faults = self._problem.network, ints(len(modes))
        check_times(network, modes, starts, self._deadline, self._end_buffer, faults)
        if self._beyond is not None:
            faults += self._problem.chosen(self._beyond, modes).sum(axis=1)
        # A decoder need not know that capacities change.
        if len(network.change_times):
            measure_overloads(network, self._events, modes, starts, overloads := ints(len(modes)))
            faults += overloads
        return faults

    def _measure(self, modes: Ints2D, starts: Ints2D, genes: Genes | None) -> Floats2D:
        self.timely = True
        if not self._constraints:
            return self._objective_costs(modes, starts, genes)
        off = violations(self._constraints, self._problem, modes, starts, genes)
        steps = np.ceil(np.minimum(off, _WORST_VIOLATION / _STEPS_IN_A_UNIT) * _STEPS_IN_A_UNIT)
        values = self._alike(INFEASIBLE + steps)
        if (kept := off == 0).any():
            values[kept] = self._objective_costs(*_rows(kept, modes, starts, genes))
        return values

    def _objective_costs(self, modes: Ints2D, starts: Ints2D, genes: Genes | None) -> Floats2D:
        values = np.empty((len(modes), len(self._objectives)))
        for column, objective in enumerate(self._objectives):
            sign = self._signs[column]
            values[:, column] = costs_of(objective, sign, self._problem, modes, starts, genes)
        if values.max() == np.inf:
            values[np.isinf(values).any(axis=1)] = INFEASIBLE
        return values

    def _alike(self, costs: Floats) -> Floats2D:
        return np.repeat(costs[:, None], len(self._objectives), axis=1)


def _verdict(
    values: Floats2D, starts: Ints2D, tie_breaks: Floats | None = None, genes: Genes | None = None
) -> Verdict:
    return Verdict(values, values[:, 0].copy(), starts, tie_breaks, genes)


def _rows(
    wanted: Mask, modes: Ints2D, starts: Ints2D, genes: Genes | None
) -> tuple[Ints2D, Ints2D, Genes | None]:
    return modes[wanted], starts[wanted], None if genes is None else genes[wanted]
