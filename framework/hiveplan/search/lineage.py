"""Which operators, crossovers and phases made each candidate, and whether it beat its parent."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hiveplan.jit.arrays import Floats, Ints
from hiveplan.protocols import Genes

_MOST_REMEMBERED = 200_000


class Lineage:
    """A candidate whose parent was never judged succeeds if it beats the best so far.

    Batches are followed by their order, from the call that makes one to the next that judges as
    many rows.
    """

    def __init__(self) -> None:
        self.counts: dict[str, dict[str, int]] = {}
        self.phase: str | None = None
        self._costs: dict[int, float] = {}
        self._parents: Floats = np.empty(0)
        self._makers: dict[str, Ints] = {}

    def remember(self, genes: Genes, costs: Floats) -> None:
        if len(self._costs) > _MOST_REMEMBERED:
            self._costs.clear()
        self._costs.update(zip(_digests(genes), costs.tolist(), strict=True))

    def crossed(self, name: str, mothers_costs: Floats) -> None:
        self._parents, self._makers = mothers_costs.copy(), {name: np.arange(len(mothers_costs))}

    def varied(self, parents: Genes, names: Sequence[str], last_operators: Ints) -> None:
        if len(self._parents) != len(parents) or self._makers.keys() & names:
            costs = [self._costs.get(each, np.nan) for each in _digests(parents)]
            self._parents, self._makers = np.array(costs), {}
        self._makers |= {name: np.flatnonzero(last_operators == k) for k, name in enumerate(names)}

    def judged(self, genes: Genes, costs: Floats, best_before: float) -> None:
        followed = len(self._parents) == len(costs)
        parents = self._parents if followed else np.full(len(costs), np.nan)
        won = costs < np.where(np.isnan(parents), best_before, parents)
        makers = self._makers if followed else {}
        if self.phase is not None:
            makers[self.phase] = np.arange(len(costs))
        for name, rows in makers.items():
            count = self.counts.setdefault(name, {"trials": 0, "successes": 0})
            count["trials"] += len(rows)
            count["successes"] += int(won[rows].sum())
        self._parents, self._makers = np.empty(0), {}
        self.remember(genes, costs)


def _digests(genes: Genes) -> list[int]:
    return [hash(row.tobytes()) for row in np.asarray(genes)]
