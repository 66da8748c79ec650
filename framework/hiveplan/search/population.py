"""Candidates that have been judged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hiveplan.jit.arrays import Floats, Floats2D, Ints, Ints2D
from hiveplan.protocols import Genes

INFEASIBLE = 1e15
"""Costs from here up mean "no schedule", and grow with the distance from one."""


@dataclass(eq=False)
class Population:
    """Arrays with one row for each candidate. A lower cost is better, whatever the objective.

    Index it as an array to get a copy of some members, assign to replace them, and add two to
    join them. `starts` only mean something where `scheduled` is true. In a search for a front,
    `values` has a column of costs for each objective, and `costs` blends them.
    `tie_breaks` are small amounts by which a justification tells equal makespans apart.
    `penalties` are positive for members that `Search.allow_overspending` has let in.
    """

    genes: Genes
    costs: Floats
    modes: Ints2D
    starts: Ints2D
    values: Floats2D | None = None
    tie_breaks: Floats | None = None
    penalties: Floats | None = None

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, members: Any) -> Population:
        rows = self._rows(members)
        values = None if self.values is None else self.values[rows]
        tie_breaks = None if self.tie_breaks is None else self.tie_breaks[rows]
        penalties = None if self.penalties is None else self.penalties[rows]
        columns: tuple[Any, ...] = self.genes, self.costs, self.modes, self.starts
        genes, costs, modes, starts = (each.take(rows, axis=0) for each in columns)
        return Population(genes, costs, modes, starts, values, tie_breaks, penalties)

    def __setitem__(self, members: Any, others: Population) -> None:
        rows = self._rows(members)
        self.genes[rows], self.costs[rows] = others.genes, others.costs
        self.modes[rows], self.starts[rows] = others.modes, others.starts
        if self.values is not None and others.values is not None:
            self.values[rows] = others.values
        if self.tie_breaks is not None:
            given = others.tie_breaks
            self.tie_breaks[rows] = _unknown(self.tie_breaks) if given is None else given
        if self.penalties is not None or others.penalties is not None:
            self.penalties = _or_zeros(self.penalties, len(self))
            self.penalties[rows] = _or_zeros(others.penalties, len(others))

    def __add__(self, others: Population) -> Population:
        return Population(
            np.concatenate((self.genes, others.genes)),
            np.concatenate((self.costs, others.costs)),
            np.concatenate((self.modes, others.modes)),
            np.concatenate((self.starts, others.starts)),
            None
            if self.values is None or others.values is None
            else np.concatenate((self.values, others.values)),
            joined_tie_breaks([(self.tie_breaks, len(self)), (others.tie_breaks, len(others))]),
            joined_penalties([(self.penalties, len(self)), (others.penalties, len(others))]),
        )

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return self.costs < INFEASIBLE

    @property
    def scheduled(self) -> NDArray[np.bool_]:
        """Which members are feasible, or would be with larger budgets."""
        return self.feasible if self.penalties is None else self.feasible | (self.penalties > 0)

    @property
    def fine_costs(self) -> Floats:
        """The costs with their `tie_breaks`, which lead a search across plateaus.

        A member with a penalty has its makespan and that in place of its cost.
        """
        costs = penalised_costs(self)
        return costs if self.tie_breaks is None else costs + self.tie_breaks

    def best(self, count: int = 1) -> Population:
        """The `count` members of lowest cost, best first. Earlier members win ties."""
        return self[np.argsort(self.costs, kind="stable")[:count]]

    def accept(
        self,
        rivals: Population,
        members: ArrayLike | None = None,
        *,
        ties: bool = False,
        fine: bool = False,
    ) -> NDArray[np.bool_]:
        """Let each rival replace its member if it is better, and return which did.

        Rival `k` meets `members[k]`, by default member `k`. Of several rivals, the best stays.
        With `fine`, their `fine_costs` decide.
        """
        rows = self._rows(slice(None) if members is None else members)
        own, theirs = (each.fine_costs if fine else each.costs for each in (self, rivals))
        won = theirs <= own[rows] if ties else theirs < own[rows]
        winners = np.flatnonzero(won)
        if members is not None:
            ranked = winners[np.argsort(theirs[winners], kind="stable")]
            winners = ranked[np.unique(rows[ranked], return_index=True)[1]]
        if len(winners):
            self[rows[winners]] = rivals[winners]
        return won

    def _rows(self, members: Any) -> NDArray[np.intp]:
        return np.arange(len(self.costs))[members].reshape(-1)


def penalised_costs(members: Population) -> Floats:
    if members.penalties is None:
        return members.costs
    return np.where(members.penalties > 0, members.starts[:, -1] + members.penalties, members.costs)


def joined_tie_breaks(parts: Sequence[tuple[Floats | None, int]]) -> Floats | None:
    """Those of several batches, each given with its length."""
    known = [each for each, _ in parts if each is not None]
    if len(known) in (0, len(parts)):
        return np.concatenate(known) if known else None
    unknown = _unknown(np.concatenate(known))
    return np.concatenate([np.full(n, unknown) if each is None else each for each, n in parts])


def joined_penalties(parts: Sequence[tuple[Floats | None, int]]) -> Floats | None:
    if all(each is None for each, _ in parts):
        return None
    return np.concatenate([_or_zeros(*part) for part in parts])


def _or_zeros(penalties: Floats | None, count: int) -> Floats:
    return np.zeros(count) if penalties is None else penalties


def _unknown(tie_breaks: Floats) -> float:
    """For a schedule that no justification has seen, such as an improver's."""
    return float(np.median(tie_breaks)) if len(tie_breaks) else 0.0


@dataclass(eq=False)
class Colony:
    """What colony phases share: the sources, and how often each has failed to improve.

    `spacing` is how unlike each other the sources are to stay for now, in mean durations.
    """

    sources: Population
    trials: Ints
    limit: int
    spacing: float = 0.0
