"""A problem as variables, sums and clauses.

Each mode has a 0/1 variable. Whatever depends on modes (a duration, a demand, a lag) is a variable
of its own, which clauses hold at or above the least value that the remaining modes allow.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hiveplan import Problem
from hiveplan.kernels import Ints, Ints2D, ints
from hiveplan_plugins.improvers.clause_generation.clauses import LITERALS
from hiveplan_plugins.improvers.clause_generation.state import Constraints


class Model:
    def __init__(self, problem: Problem, horizon: int) -> None:
        network, size = problem.network, problem.size
        self._ranges = [np.column_stack((ints(size), np.where(np.arange(size) > 0, -horizon, 0)))]
        self._clauses: list[Ints] = []
        self._exists = problem.usable_modes
        # A single mode, or one that does not exist, is a variable that is already decided.
        certain = self._exists & (problem.mode_counts == 1)[:, None]
        self.modes = self._variables(certain.ravel(), self._exists.ravel()).reshape(
            self._exists.shape
        )
        self._choose_one_mode()
        everyone = np.arange(size)
        durations = self._by_mode(everyone, network.durations)
        tables = np.concatenate((network.demands, network.consumption), axis=2).transpose(2, 0, 1)
        uses = np.array([self._by_mode(everyone, table) for table in tables], np.int64).reshape(
            -1, size
        )
        lags = self._lags(problem, durations)
        self.bounds = np.concatenate(self._ranges).ravel().astype(np.int64)
        self.clauses = np.concatenate(self._clauses)
        renewables = len(network.capacities)
        wakes = ints(len(self.bounds))
        for resource, variables in enumerate(uses):
            wakes[variables] |= 1 << resource
            if resource < renewables:
                users = np.flatnonzero(tables[resource].any(axis=1))
                for woken in (2 * users, 2 * users + 1, durations[users]):
                    wakes[woken] |= 1 << resource
        open_modes = self.modes[self._exists & ~certain]
        self.constraints = Constraints(
            *self._sums(2 * network.sources, lags, 2 * network.targets),
            wakes,
            durations,
            uses,
            np.concatenate((network.capacities, network.budgets)),
            renewables,
            np.concatenate((open_modes, 2 * network.topological_order)),
        )

    def _variables(self, least: NDArray[Any], most: NDArray[Any]) -> Ints:
        first = sum(map(len, self._ranges))
        self._ranges.append(np.column_stack((least, -most.astype(np.int64))))
        return 2 * np.arange(first, first + len(least))

    def _add(self, wanted: NDArray[np.bool_], *parts: tuple[Any, Any, Any]) -> None:
        """A clause wherever `wanted`. A part is (variables, bounds, present), with an axis more."""
        shaped = [np.broadcast_arrays(*part, wanted[..., None])[:3] for part in parts]
        variables, bounds, present = (
            np.concatenate([part[k][wanted] for part in shaped], axis=1) for k in range(3)
        )
        words = ints(len(present), LITERALS + 2 * present.shape[1])
        words[:, 0], words[:, LITERALS::2], words[:, LITERALS + 1 :: 2] = (
            present.sum(axis=1),
            variables,
            bounds,
        )
        self._clauses.append(
            words[
                np.column_stack((np.ones((len(words), LITERALS), bool), present.repeat(2, axis=1)))
            ]
        )

    def _choose_one_mode(self) -> None:
        exists, opposite = self._exists, self.modes ^ 1
        self._add(exists[:, 0], (self.modes, 1, exists))
        pairs = np.triu(exists[:, :, None] & exists[:, None, :], 1)
        self._add(
            pairs, (opposite[:, :, None, None], 0, True), (opposite[:, None, :, None], 0, True)
        )

    def _by_mode(self, activities: Ints, table: Ints2D) -> Ints:
        variables = self._variables(table.min(axis=1), table.max(axis=1))
        self._hold_above(variables, activities, table)
        return variables

    def _hold_above(self, variables: Ints, activities: Ints, table: Ints2D) -> None:
        """For each value in a row: the variable reaches it, or a mode with a lower one is on."""
        exists = self._exists[activities]
        lower = (table[:, None, :] < table[:, :, None]) & exists[:, None, :]
        repeated = np.tril(table[:, None, :] == table[:, :, None], -1).any(axis=2)
        reached = variables[:, None, None], table[:, :, None], True
        self._add(
            exists & lower.any(axis=2) & ~repeated,
            reached,
            (self.modes[activities][:, None, :], 1, lower),
        )

    def _lags(self, problem: Problem, durations: Ints) -> Ints:
        network = problem.network
        variables = durations[network.sources]
        own = (network.lags != network.durations[network.sources][:, :, None]).any(axis=(1, 2))
        lags = network.lags[own]
        variables[own] = new = self._variables(lags.min(axis=(1, 2)), lags.max(axis=(1, 2)))
        ends = network.sources[own], network.targets[own]
        for (this, other), table in ((ends, lags), (ends[::-1], lags.transpose(0, 2, 1))):
            self._hold_above(new, this, table.min(axis=2))
            # Under one mode of this end, the same holds over the modes of the other.
            exists = self._exists[this][:, :, None] & self._exists[other][:, None, :]
            lower = (table[:, :, None, :] < table[..., None]) & exists[:, :, None, :]
            repeated = np.tril(table[:, :, None, :] == table[..., None], -1).any(axis=3)
            self._add(
                exists & lower.any(axis=3) & ~repeated,
                (new[:, None, None, None], table[..., None], True),
                (self.modes[this][:, :, None, None] ^ 1, 0, True),
                (self.modes[other][:, None, None, :], 1, lower),
            )
        return variables

    def _sums(self, sources: Ints, lags: Ints, targets: Ints) -> tuple[Ints, Ints2D]:
        """`target >= source + lag`, solved for each of its terms and woken by either addend."""
        forms = [
            (sources, lags, targets),
            (targets ^ 1, lags, sources ^ 1),
            (sources, targets ^ 1, lags ^ 1),
        ]
        rows = np.concatenate(
            [np.column_stack(each) for a, b, c in forms for each in ((a, b, c), (b, a, c))]
        )
        varies = self.bounds + self.bounds[np.arange(len(self.bounds)) ^ 1] < 0
        varies[: 2 * len(self._exists)] = True
        rows = rows[varies[rows[:, 0]] & varies[rows[:, 2]]]
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        return np.searchsorted(rows[:, 0], np.arange(len(self.bounds) + 1)), np.ascontiguousarray(
            rows[:, 1:]
        )
