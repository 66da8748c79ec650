"""The same project with fewer modes, and the way back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hiveplan.jit.arrays import FixedInts, FixedInts2D, Ints2D
from hiveplan.jit.compiler import kernel
from hiveplan.model.project import Project

Mask = NDArray[np.bool_]
"""A truth value by activity and mode."""


class Renumbering:
    """Between a project's mode numbers and those that count only the usable modes.

    A mode that is not usable has no compact number, and gets that of one which stands in for it.
    """

    def __init__(self, usable: Mask, counts: FixedInts) -> None:
        self._everyone = np.arange(len(usable))
        self._full = np.argsort(~usable, axis=1, kind="stable")
        stand_ins = np.arange(usable.shape[1]) % usable.sum(axis=1, keepdims=True)
        self._compact = np.where(usable, usable.cumsum(axis=1) - 1, stand_ins)
        self._usable = np.ascontiguousarray(np.take_along_axis(self._full, self._compact, axis=1))
        self._counts = counts

    def to_compact(self, modes: ArrayLike) -> NDArray[np.int64]:
        return np.ascontiguousarray(self._compact[self._everyone, np.asarray(modes)])

    def to_full(self, modes: ArrayLike) -> NDArray[np.int64]:
        return np.ascontiguousarray(self._full[self._everyone, np.asarray(modes)])

    def to_usable(self, modes: ArrayLike) -> NDArray[np.int64]:
        return self.to_full(self.to_compact(modes))

    def make_usable(self, modes: Ints2D) -> bool:
        """The same in place. Returns False, and stops, at a mode that an activity lacks."""
        return _look_up(self._usable, self._counts, modes)


@kernel
def _look_up(table: FixedInts2D, counts: FixedInts, modes: Ints2D) -> bool:
    for row in range(len(modes)):
        for activity in range(len(counts)):
            if not 0 <= modes[row, activity] < counts[activity]:
                return False
            modes[row, activity] = table[activity, modes[row, activity]]
    return True


def with_modes(project: Project, listed: Sequence[Sequence[int]]) -> Project:
    """The project in which each activity has the listed modes of its own, in that order."""
    activities = tuple(
        replace(activity, modes=tuple(activity.modes[mode] for mode in modes))
        for activity, modes in zip(project.activities, listed, strict=True)
    )
    arcs = tuple(
        replace(
            arc,
            lags=tuple(
                tuple(arc.lags[row][column] for column in listed[arc.target])
                for row in listed[arc.source]
            ),
        )
        for arc in project.arcs
    )
    return replace(project, activities=activities, arcs=arcs)
