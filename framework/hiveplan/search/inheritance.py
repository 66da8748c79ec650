"""Passes an encoding's own genes, which are neither list nor modes, from parent to child."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hiveplan.arrays.problem import Problem
from hiveplan.errors import PluginError
from hiveplan.protocols import Candidates, Encoding, Genes
from hiveplan.traits import EncodingTraits

_PROBES = 32


class Inheritance:
    """An encoding need not say which genes are its own.

    They are those that come out the same when different candidates are encoded with the same draws.
    """

    def __init__(
        self, problem: Problem, encoding: Encoding, name: str, rng: np.random.Generator
    ) -> None:
        self._problem, self._encoding, self._name, self._rng = problem, encoding, name, rng
        self._inherit = EncodingTraits.of(encoding).inherit
        self._own: NDArray[np.bool_] | None = None

    def __call__(self, genes: Genes, parents: Genes, wanted: Candidates) -> Genes:
        """The children's genes, which were encoded from `wanted`, with their parents' own ones."""
        if inherit := self._inherit:
            inherited = np.asarray(inherit(self._problem, genes, parents, self._rng))
            if inherited.shape != genes.shape:
                raise PluginError(
                    f"{self._name} gave genes of shape {inherited.shape} from inherit; "
                    f"expected {genes.shape}"
                )
            return inherited
        if parents.shape != genes.shape or not len(genes):
            return genes
        if self._own is None:
            self._own = self._unmoved(self._random(), self._random())
        children, faithful = self._mixed(genes, parents, wanted, self._own)
        if not faithful.all():
            # A gene that the probes never moved belongs to the list or the modes after all.
            self._own &= self._unmoved(self._encoding.express(self._problem, parents), wanted)
            children, faithful = self._mixed(genes, parents, wanted, self._own)
            children[~faithful] = genes[~faithful]
        return children

    def _mixed(
        self, genes: Genes, parents: Genes, wanted: Candidates, own: NDArray[np.bool_]
    ) -> tuple[Genes, NDArray[np.bool_]]:
        children = genes.copy()
        children[:, own] = parents[:, own]
        orders, modes = self._encoding.express(self._problem, children)
        return children, np.all((orders == wanted[0]) & (modes == wanted[1]), axis=1)

    def _random(self) -> Candidates:
        problem, shape, rng = self._problem, (_PROBES, self._problem.size), self._rng.spawn(1)[0]
        return problem.orders_from_keys(rng.random(shape)), rng.integers(
            problem.mode_counts, size=shape
        )

    def _unmoved(self, one: Candidates, other: Candidates) -> NDArray[np.bool_]:
        # Spawning leaves the search's own draws as they were.
        seed = self._rng.spawn(1)[0].integers(2**62)
        first, second = (
            np.asarray(self._encoding.encode(self._problem, *each, np.random.default_rng(seed)))
            for each in (one, other)
        )
        return np.array((first == second).all(axis=0))
