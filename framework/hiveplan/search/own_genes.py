"""Shows an encoding's genes to the objectives and constraints that have an argument `genes`."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from hiveplan.jit.arrays import Floats, Ints2D
from hiveplan.protocols import Genes


def reads_genes(component: Any) -> bool:
    try:
        argument = inspect.signature(component).parameters["genes"]
    except (KeyError, TypeError, ValueError):
        return False
    # Keyword-only and with a default, it is a parameter that recipes set.
    return argument.kind is not argument.KEYWORD_ONLY or argument.default is argument.empty


def call_with_genes(component: Any, arguments: tuple[Any, ...], genes: Genes | None) -> Any:
    if genes is None or not reads_genes(component):
        return component(*arguments)
    if inspect.signature(component).parameters["genes"].kind is inspect.Parameter.POSITIONAL_ONLY:
        return component(*arguments, genes.copy())
    return component(*arguments, genes=genes.copy())


class OwnGenes:
    """A schedule that no genes were decoded to is shown the `best` candidate's, or else new ones.

    In a batch of several, each inherits them as a child does, so that they can change together with
    the starts. Those that an earlier stage has chosen are shown for every schedule.
    """

    def __init__(
        self,
        measures: Iterable[object],
        decoder: object,
        chosen: Any,
        encode: Callable[[Ints2D, Ints2D, Genes | None], Genes],
    ) -> None:
        self.are_read = any(map(reads_genes, measures))
        self.matter = self.are_read or reads_genes(decoder)
        self.chosen = np.array([chosen]) if self.are_read and chosen is not None else None
        self.best: Genes | None = None
        self._encode, self._best_cost = encode, math.inf

    def shown(self, genes: Genes | None, modes: Ints2D, starts: Ints2D) -> Genes | None:
        if self.chosen is not None:
            return self.chosen.repeat(len(modes), axis=0)
        if genes is not None or not self.are_read:
            return genes
        parents = None if self.best is None else self.best.repeat(len(modes), axis=0)
        if parents is not None and len(parents) == 1:
            return parents
        return self._encode(modes, starts, parents)

    def note(self, genes: Genes | None, costs: Floats) -> None:
        if self.are_read and genes is not None and costs.min() < self._best_cost:
            self._best_cost, self.best = costs.min(), genes[[costs.argmin()]]
