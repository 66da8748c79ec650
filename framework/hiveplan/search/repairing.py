"""Calls the recipe's repair, and checks what it returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from hiveplan.arrays.paths import new_paths
from hiveplan.components.choices import label
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Ints2D, ints
from hiveplan.protocols import Repair
from hiveplan.search.meter import OPTIMISER, Meter
from hiveplan.search.screening import NO_DEADLINE, screen_modes
from hiveplan.traits import RepairTraits

if TYPE_CHECKING:
    from hiveplan.search.context import Search


class Repairing:
    def __init__(self, search: Search, repair: Repair | None, meter: Meter) -> None:
        self._search, self._meter, self._name = search, meter, label(repair)
        problem = search.problem
        self._repair = repair if problem.usable_modes.sum() > problem.size else None
        self._in_batches = RepairTraits.of(repair).in_batches
        self._paths = new_paths(problem.network)

    def __call__(self, modes: Ints2D, only_broken: bool = False) -> None:
        """Mend the rows in place. With `only_broken`, a repair of single rows sees no others."""
        if self._repair is None or not len(modes):
            return
        search, meter = self._search, self._meter
        # Half of what is left stays for judging the candidates.
        effort, reserve = search.evaluations_left // (2 * len(modes)), search.seconds_left / 2
        with meter.spending_as(self._name if meter.spender == OPTIMISER else meter.spender):
            if self._in_batches is not None:
                modes[:] = self._checked(self._in_batches(search, modes.copy(), effort), modes)
                return
            faults = ints(len(modes)) + 1
            if only_broken:
                screen_modes(search.problem.network, self._paths, modes, NO_DEADLINE, faults)
            for row in np.flatnonzero(faults):
                if not search.running or search.seconds_left < reserve:
                    return
                mended = self._repair(search, modes[row].copy(), effort)
                modes[row] = self._checked(mended, modes[row])

    def _checked(self, returned: Any, given: Any) -> Any:
        mended, problem = np.asarray(returned), self._search.problem
        fits = mended.shape == given.shape and mended.dtype.kind in "iu"
        usable = np.array(mended, np.int64, order="C", ndmin=2) if fits else None
        if usable is None or not problem.renumbering.make_usable(usable):
            raise PluginError(f"repair '{self._name}' must return a valid mode for each activity")
        return usable
