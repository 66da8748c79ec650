"""The encoding and the operators, with everything that they return checked."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays import validation
from hiveplan.arrays.lists import are_candidates, new_list_memo
from hiveplan.components.choices import label
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats, Ints, Ints2D, ints
from hiveplan.jit.compiler import simd_kernel
from hiveplan.jit.loops import copy_into
from hiveplan.protocols import Candidates, Genes, Operator, SearchSetup
from hiveplan.search.features import setting
from hiveplan.search.inheritance import Inheritance
from hiveplan.search.meter import Meter
from hiveplan.search.population import Population
from hiveplan.search.repairing import Repairing
from hiveplan.traits import OperatorTraits

if TYPE_CHECKING:
    from hiveplan.search.context import Search

# Heavy-tailed step lengths can be astronomical, and a longer walk gets no further away.
_MOST_MOVES_PER_ACTIVITY = 10
# In a chain of activities no move can ever change anything.
_MOST_REDRAWS = 8


class Breeder:
    def __init__(
        self, search: Search, setup: SearchSetup, meter: Meter, repairing: Repairing
    ) -> None:
        self._problem, self._rng, self._meter = search.problem, search.rng, meter
        self._encoding, self._encoding_name = setup.encoding, f"encoding '{label(setup.encoding)}'"
        self._inheritance = Inheritance(
            self._problem, setup.encoding, self._encoding_name, self._rng
        )
        self._skips_idle = bool(setting(setup, "skip_idle_moves"))
        self._repairing = repairing if setting(setup, "repair_moves") else None
        self._memo = new_list_memo(self._problem.size)
        self._all_usable = self._problem.usable_modes.sum() == self._problem.mode_counts.sum()
        operators = list(setup.operators)
        if self._skips_idle and self._problem.usable_modes.sum() == self._problem.size:
            operators = [e for e in operators if not OperatorTraits.of(e).needs_modes] or operators
        self.operator_names, self.last_operators = tuple(map(label, operators)), ints(0)
        self._moves = [_Move(each, search, meter) for each in operators]
        self._weighted = any(each.weight for each in self._moves)
        self._even = np.ones(len(operators)) / len(operators)

    def checked(
        self, pair: Any, count: int | None, origin: str, keep_modes: bool = False
    ) -> Candidates:
        """A copy of a component's `(orders, modes)`. Usable modes stand in for the others."""
        network = self._problem.network
        orders, modes = validation.copied_candidates(network, self._memo, pair, count, origin)
        if not (self._all_usable or keep_modes):
            self._problem.renumbering.make_usable(modes)
        return orders, modes

    def encode(self, orders: Ints2D, modes: Ints2D, parents: Genes | None = None) -> Genes:
        genes = np.asarray(self._encoding.encode(self._problem, orders, modes, self._rng))
        validation.rows(genes if genes.ndim else [genes], len(orders), self._encoding_name)
        if parents is None:
            return genes
        return self._inheritance(genes, _as_genes(parents, "encode"), (orders, modes))

    def express(self, genes: Genes) -> Candidates:
        caller = self._meter.spender
        genes = _as_genes(genes, caller)
        expressed = self._encoding.express(self._problem, genes)
        return self.checked(expressed, len(genes), f"{caller} or {self._encoding_name}")

    def vary(self, genes: Genes, moves: ArrayLike, using: ArrayLike | None, mends: float) -> Genes:
        """`mends` is each row's chance of being repaired."""
        (orders, modes), caller = self.express(genes), self._meter.spender
        try:
            wanted = np.zeros(len(orders)) + np.asarray(moves, np.float64)
            most = moves if isinstance(moves, int) else wanted.max(initial=0)
            rounds = range(math.ceil(min(most, _MOST_MOVES_PER_ACTIVITY * self._problem.size)))
        except (TypeError, ValueError):
            raise PluginError(
                f"{caller} must give vary one number of moves, or one for each candidate"
            ) from None
        chosen = None if using is None else self._checked_choice(using, len(orders), caller)
        last_operators = ints(len(orders)) - 1
        for done in rounds:
            rows = (wanted > done).nonzero()[0]
            for _ in range(1 + _MOST_REDRAWS):
                if not len(rows := self._move_rows(orders, modes, rows, chosen, last_operators)):
                    break
        self.last_operators = last_operators
        if self._repairing is not None and mends == 1:
            self._repairing(modes, only_broken=True)
        elif self._repairing is not None:
            rows = (self._rng.random(len(modes)) < mends).nonzero()[0]
            self._repairing(mended := modes[rows], only_broken=True)
            modes[rows] = mended
        return self.encode(orders, modes, genes)

    def _checked_choice(self, using: ArrayLike, count: int, caller: str) -> Ints:
        chosen = np.asarray(using)
        fits = chosen.shape in ((), (count,)) and chosen.dtype.kind in "iu"
        if not fits or ((chosen < 0) | (chosen >= len(self._moves))).any():
            raise PluginError(
                f"{caller} must give vary, as 'using', one index into search.operators, or one for "
                f"each candidate. The operators are {', '.join(self.operator_names)}"
            )
        return np.broadcast_to(chosen, count).astype(np.int64)

    def _move_rows(
        self, orders: Ints2D, modes: Ints2D, rows: Ints, chosen: Ints | None, made_by: Ints
    ) -> Ints:
        """One move in each of these rows. Returns those that are to draw again."""
        if len(self._moves) == 1:
            counts = [len(rows)]
        elif chosen is None:
            self._rng.shuffle(rows)
            counts = self._rng.multinomial(len(rows), self._chances()).tolist()
        else:
            rows = rows[chosen[rows].argsort(kind="stable")]
            counts = np.bincount(chosen[rows], minlength=len(self._moves)).tolist()
        moved = orders.take(rows, axis=0), modes.take(rows, axis=0)
        ends = itertools.pairwise(itertools.accumulate(counts, initial=0))
        runs = [(number, slice(*each)) for number, each in enumerate(ends) if each[0] < each[1]]
        # Each operator works, in place, on a run of as many rows as its count.
        for number, run in runs:
            made_by[rows[run]] = number
            self._moves[number](moved[0][run], moved[1][run])
        # One check of the whole batch is cheaper. Only a fault needs tracing to its operator.
        network = self._problem.network
        if not are_candidates(network, self._memo, *moved):
            for number, run in runs:
                pair = moved[0][run], moved[1][run]
                validation.candidates(network, pair, None, self._moves[number].origin)
        idle = _put_back(*moved, rows, orders, modes)
        return rows[: idle if self._skips_idle else 0]

    def _chances(self) -> Floats:
        if not self._weighted:
            return self._even
        weights = np.array([each.weight() if each.weight else 1.0 for each in self._moves])
        return weights / weights.sum() if weights.any() else self._even


class _Move:
    """An operator, as one search calls it."""

    def __init__(self, operator: Operator, search: Search, meter: Meter) -> None:
        self._name, self._search, self._meter = label(operator), search, meter
        self.origin = f"operator '{self._name}'"
        for_search = OperatorTraits.of(operator).for_search
        self._searches = for_search is not None
        self._operator = operator if for_search is None else for_search(search)
        self.weight = OperatorTraits.of(self._operator).weight

    def __call__(self, orders: Ints2D, modes: Ints2D) -> None:
        problem, meter = self._search.problem, self._meter
        if self._searches:
            before = meter.budget.spent
            with meter.spending_as(self._name):
                moved = self._operator(problem, orders, modes, self._search.rng)
            meter.spent_by_operators += meter.budget.spent - before
        else:
            moved = self._operator(problem, orders, modes, self._search.rng)
        if type(moved) is not tuple or list(map(id, moved)) != [id(orders), id(modes)]:
            checked = validation.candidates(problem.network, moved, len(orders), self.origin)
            orders[:], modes[:] = checked


@simd_kernel
def _put_back(
    new_orders: Ints2D, new_modes: Ints2D, rows: Ints, orders: Ints2D, modes: Ints2D
) -> int:
    """Gathers the rows that have not changed at the front of `rows`, and returns their count."""
    idle = 0
    for moved in range(len(rows)):
        row, change = rows[moved], 0
        for place in range(orders.shape[1]):
            change |= orders[row, place] ^ new_orders[moved, place]
            change |= modes[row, place] ^ new_modes[moved, place]
        copy_into(orders[row], new_orders[moved])
        copy_into(modes[row], new_modes[moved])
        rows[idle] = row
        idle += change == 0
    return idle


def _as_genes(genes: Genes, caller: str) -> Genes:
    if isinstance(genes, Population):
        raise PluginError(f"{caller} gave a Population where genes were expected: pass its .genes")
    try:
        array = np.asarray(genes)
    except ValueError:
        raise PluginError(f"{caller} gave genes in rows of unequal length") from None
    if not array.ndim:
        raise PluginError(f"{caller} gave {genes!r} where an array of genes was expected")
    return array
