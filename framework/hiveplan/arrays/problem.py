"""A project as components see it: arrays, and measures that take whole batches."""

from __future__ import annotations

import copy
import functools
import math
import threading
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hiveplan.arrays import validation
from hiveplan.arrays.absences import with_absences
from hiveplan.arrays.data import mode_table, resource_table
from hiveplan.arrays.graph import strong_components
from hiveplan.arrays.lists import list_by_keys
from hiveplan.arrays.narrowing import Mask, Renumbering, with_modes
from hiveplan.arrays.network import ArcOrder, build_network, order_arcs
from hiveplan.arrays.paths import longest_paths, new_paths
from hiveplan.arrays.slack import SlackWorkspace, find_handovers, measure_slack, new_slack_workspace
from hiveplan.arrays.working import find_finishes
from hiveplan.jit.arrays import FixedInts, Ints, Ints2D, ints
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule

Derived = TypeVar("Derived")


class Problem:
    """Batches have one row for each candidate and one column for each activity.

    Modes keep the file's numbers, counted from 0. A preprocessor only takes some of them out of
    `usable_modes`, and the search then judges a usable one in the place of such a mode.
    """

    def __init__(self, project: Project, *, _layout: ArcOrder | None = None) -> None:
        self.project, self._layout = project, _layout or order_arcs(project)
        self.network, self.arcs = build_network(project, self._layout)
        self.size = len(project.activities)
        self._usable = np.arange(self.network.durations.shape[1]) < self.mode_counts[:, None]
        self._usable.flags.writeable = False
        self._original_modes = [list(range(len(each.modes))) for each in project.activities]
        self._derived: dict[tuple[int, Callable[..., Any]], Any] = {}
        self._data: dict[tuple[object, ...], NDArray[Any]] = {}

    @property
    def mode_counts(self) -> FixedInts:
        return self.network.mode_counts

    @property
    def has_modes(self) -> bool:
        """Whether any activity has several."""
        return self._usable.shape[1] > 1

    @property
    def has_time_windows(self) -> bool:
        """Whether a lag can reach back along a list, as a maximum lag does."""
        return self.network.forward_count < len(self.network.sources)

    @property
    def usable_modes(self) -> Mask:
        """By activity and mode: it exists, and no preprocessor has ruled it out."""
        return self._usable

    def data(self, key: str, default: float | str = math.nan) -> NDArray[Any]:
        """The value under `key` by activity and mode, as floats, or as text if `default` is."""
        place = "mode", key, repr(default)
        if place not in self._data:
            self._data[place] = mode_table(self.project, key, default, self._usable.shape[1])
        return self._data[place]

    def resource_data(
        self, key: str, default: float | str = math.nan, *, renewable: bool = True
    ) -> NDArray[Any]:
        """The value for each of `network.capacities`, or else for each of `network.budgets`."""
        place = renewable, key, repr(default)
        if place not in self._data:
            self._data[place] = resource_table(self.project, key, default, renewable)
        return self._data[place]

    def chosen(self, table: NDArray[Any], modes: ArrayLike) -> NDArray[Any]:
        """The entries of a table by activity and mode that each row of modes picks."""
        return table[np.arange(self.size), np.asarray(modes)]

    def finishes(self, modes: ArrayLike, starts: ArrayLike) -> Ints2D:
        """Later than start plus duration where work pauses."""
        plain = np.asarray(starts) + self.chosen(self.network.durations, modes)
        if not self.network.calendars.several:
            return plain
        rows = (
            np.broadcast_to(each, plain.shape).reshape(-1, self.size) for each in (modes, starts)
        )
        chosen, times = validation.schedules(self.network, next(rows), next(rows))
        find_finishes(self.network, chosen, times, finishes := ints(*chosen.shape))
        return finishes.reshape(plain.shape)

    @functools.cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        """Each activity's immediate successors along minimum lags."""
        found: list[set[int]] = [set() for _ in range(self.size)]
        places = self.network.topological_order.argsort().tolist()
        for arc in self.arcs:
            if not arc.maximum and places[arc.source] < places[arc.target]:
                found[arc.source].add(arc.target)
        return tuple(tuple(sorted(each)) for each in found)

    @functools.cached_property
    def cycle_structures(self) -> Ints:
        """A label for each activity, shared by those on a cycle of lags. Arcs never lower it."""
        edges = ((arc.source, arc.target) for arc in self.arcs)
        return np.array(strong_components(self.size, edges), np.int64)

    def derived(self, build: Callable[[Problem], Derived]) -> Derived:
        """`build(problem)`, computed once in each thread. For tables and work arrays."""
        key = threading.get_ident(), build
        if key not in self._derived:
            self._derived[key] = build(self)
        return self._derived[key]

    def orders_from_keys(self, keys: ArrayLike) -> Ints2D:
        """Activity lists that always take the eligible activity with the lowest key."""
        checked = validation.keys(self.network, keys)
        orders = ints(*checked.shape)
        list_by_keys(self.network, checked, ints(self.size), ints(self.size), orders)
        return orders

    def longest_paths(self, modes: ArrayLike) -> tuple[Ints2D, Ints2D, Ints]:
        """Earliest starts, times from each start to the end, and conflicts, without resources.

        A row's conflict is positive if its lags contradict each other; its paths then mean nothing.
        """
        checked = validation.modes(self.network, modes)
        heads, tails, conflicts = ints(*checked.shape), ints(*checked.shape), ints(len(checked))
        longest_paths(self.network, new_paths(self.network), checked, heads, tails, conflicts)
        return heads, tails, conflicts

    def slack(
        self, modes: ArrayLike, starts: ArrayLike, kind: Literal["total", "free"] = "total"
    ) -> Ints2D:
        """Each activity's slack in feasible schedules, resources included."""
        chosen, times = validation.schedules(self.network, modes, starts)
        if self.steady is not self:
            return np.delete(
                self.steady.slack(*self.as_steady(chosen, times), kind), self._added, 1
            )
        slack = ints(*chosen.shape)
        measure_slack(
            self.network, self.derived(slack_workspace), chosen, times, kind == "free", slack
        )
        return slack

    def handovers(self, schedule: Schedule) -> list[tuple[int, int]]:
        """The schedule's resource order: pairs whose second takes over units from the first."""
        modes, starts = validation.schedules(self.network, [schedule.modes], [schedule.starts])
        if self.steady is not self:
            steady = Schedule(*(tuple(each[0]) for each in self.as_steady(modes, starts)))
            return [pair for pair in self.steady.handovers(steady) if max(pair) < self.size - 1]
        workspace = self.derived(slack_workspace)
        count = find_handovers(self.network, workspace, modes[0], starts[0])
        pairs = zip(
            workspace.givers[:count].tolist(), workspace.takers[:count].tolist(), strict=True
        )
        return sorted(set(pairs))

    @property
    def steady(self) -> Problem:
        """The problem at constant capacities, in which fixed activities take what is missing.

        They stand just before the project's end. With no change of capacity, it is this problem.
        """
        return self._absences[0] if self.project.change_times else self

    def as_steady(self, modes: ArrayLike, starts: ArrayLike) -> tuple[Ints2D, Ints2D]:
        """Batches of schedules with the fixed activities of `steady` put in."""
        fixed = self._absences[1] if self.project.change_times else []
        places = np.full(len(fixed), self.size - 1)
        return np.insert(modes, places, 0, axis=1), np.insert(starts, places, fixed, axis=1)

    def restricted(self, usable: Mask) -> Problem:
        """The problem in which, of the usable modes, only those that are true stay usable."""
        left = self._usable & usable
        # A reduction that knows nothing of an earlier one may keep only what that one dropped.
        left = np.where(left.any(axis=1, keepdims=True), left, self._usable)
        if (left == self._usable).all():
            return self
        problem = copy.copy(self)
        left.flags.writeable = False
        problem._usable, problem._derived = left, {}
        for cached in ("compact", "renumbering"):
            vars(problem).pop(cached, None)
        return problem

    @functools.cached_property
    def compact(self) -> Problem:
        """The problem with only the usable modes, numbered anew. `renumbering` translates."""
        return self.keeping_modes([np.flatnonzero(row).tolist() for row in self._usable])

    @functools.cached_property
    def renumbering(self) -> Renumbering:
        return Renumbering(self._usable, self.mode_counts)

    def keeping_modes(self, kept: Sequence[Sequence[int]]) -> Problem:
        """The problem with only the listed modes of each activity, numbered anew."""
        if [len(modes) for modes in kept] == self.mode_counts.tolist():
            return self
        narrowed = Problem(with_modes(self.project, kept), _layout=self._layout)
        narrowed._original_modes = [
            [originals[mode] for mode in modes]
            for originals, modes in zip(self._original_modes, kept, strict=True)
        ]
        return narrowed

    def restated(self, project: Project) -> Problem:
        """The problem for an equivalent project that has the same activities and modes."""
        problem = Problem(project)
        problem._original_modes, problem._usable = self._original_modes, self._usable
        return problem

    def _numbered_as(self, other: Problem) -> Problem:
        """A problem that was derived from `other`, with that one's modes and their numbers."""
        if self._original_modes == other._original_modes:
            return self
        pairs = list(zip(other._original_modes, self._original_modes, strict=True))
        usable = np.zeros_like(other._usable)
        for row, (every, kept), own in zip(usable, pairs, self._usable, strict=True):
            row[: len(every)] = [mode in kept and own[kept.index(mode)] for mode in every]
        kept_here = [[every.index(mode) for mode in kept] for every, kept in pairs]
        if self.project == with_modes(other.project, kept_here):
            return other.restricted(usable)
        stand_ins = [[kept.index(m) if m in kept else 0 for m in every] for every, kept in pairs]
        widened = Problem(with_modes(self.project, stand_ins))
        widened._original_modes = other._original_modes
        return widened.restricted(usable).restricted(other._usable)

    @functools.cached_property
    def _absences(self) -> tuple[Problem, list[int]]:
        project, starts = with_absences(self.project)
        return Problem(project), starts

    @property
    def _added(self) -> slice:
        return slice(self.size - 1, self.steady.size - 1)

    def original_schedule(self, modes: ArrayLike, starts: ArrayLike) -> Schedule:
        """One of this problem's schedules, with the file's mode indices."""
        pairs = zip(self._original_modes, np.asarray(modes).tolist(), strict=True)
        chosen = tuple(originals[mode] for originals, mode in pairs)
        return Schedule(chosen, tuple(np.asarray(starts).tolist()))

    def own_modes(self, schedule: Schedule) -> Ints | None:
        """A schedule's modes as this problem's indices, or None if one of them was dropped."""
        pairs = list(zip(self._original_modes, schedule.modes, strict=True))
        if any(mode not in originals for originals, mode in pairs):
            return None
        return np.array([originals.index(mode) for originals, mode in pairs], np.int64)


def slack_workspace(problem: Problem) -> SlackWorkspace:
    """Work arrays for the slack subroutines."""
    return new_slack_workspace(
        problem.network, np.array([arc.from_finish for arc in problem.arcs], np.int64)
    )
