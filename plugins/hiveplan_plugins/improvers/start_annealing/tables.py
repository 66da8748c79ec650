"""An objective's form, checked and filled out as tables of costs."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from hiveplan import CostForm, PluginError, Problem
from hiveplan.kernels import Floats2D, Floats3D, Ints
from hiveplan.protocols import Objective
from hiveplan.traits import ObjectiveTraits

_MOST_CELLS = 8_000_000
# Loads are kept period by period, which is too slow where activities last longer than this.
_LONGEST_MEAN_DURATION = 100


class Tables(NamedTuple):
    by_start: Floats3D  # activity, mode, start
    by_load: Floats2D  # resource, load
    by_peak: Floats2D


def offers_form(objective: Any) -> bool:
    """A subclass that changes the value but inherits the form has none of its own."""
    for owner in type(objective).__mro__:
        if "form" in vars(owner) or "__call__" in vars(owner):
            return "form" in vars(owner) or "form" in getattr(objective, "__dict__", ())
    return False


def load_count(problem: Problem) -> int:
    """How many loads a table needs. A search may overload a resource, so some are to spare."""
    demands = problem.network.demands
    most = np.minimum(problem.network.capacities, demands.max(axis=1).sum(axis=0))
    return int((most + demands.max(axis=(0, 1), initial=0)).max(initial=0)) + 2


def affordable(problem: Problem, times: int, step: int) -> bool:
    network = problem.network
    cells = network.durations.size * times + len(network.capacities) * (times + load_count(problem))
    return cells <= _MOST_CELLS and network.durations.mean() <= _LONGEST_MEAN_DURATION * step


def tabulate(objective: Any, problem: Problem, times: Ints, step: int = 1) -> Tables:
    """Costs by the compact problem's modes, and of a load that lasts `step` periods.

    Infinity stands for a start that is ruled out.
    """
    name = f"objective '{getattr(objective, '__name__', type(objective).__name__)}'"
    loads, resources = load_count(problem), len(problem.network.capacities)
    form = objective.form(problem, times, np.arange(loads))
    if not isinstance(form, CostForm):
        raise PluginError(f"the form of {name} must return a hiveplan.CostForm")
    sign = -1.0 if ObjectiveTraits.of(objective).maximise else 1.0
    shapes = (*problem.network.durations.shape, len(times)), *[(resources, loads)] * 2
    by_start, by_load, by_peak = (
        sign * _filled(getattr(form, part), shape, f"{part} in the form of {name}")
        for part, shape in zip(Tables._fields, shapes, strict=True)
    )
    if by_load[:, 0].any() or not np.isfinite([by_load, by_peak]).all():
        raise PluginError(f"in the form of {name}, loads need finite costs, and load 0 costs 0")
    by_start[np.isinf(by_start)] = np.inf
    in_full = np.argsort(~problem.usable_modes, axis=1, kind="stable")
    compact = np.take_along_axis(by_start, in_full[:, :, None], axis=1)
    compact = compact[:, : problem.compact.network.durations.shape[1]]
    compact[~problem.compact.usable_modes] = np.inf
    return Tables(*map(np.ascontiguousarray, (compact, step * by_load, by_peak)))


def wants_later(tables: Tables) -> bool:
    """Whether some activity is cheapest at the last time in the tables, and still gaining."""
    cheapest = tables.by_start.min(axis=1)
    return bool((cheapest[:, -1] < cheapest[:, :-1].min(axis=1)).any())


def turns_within_steps(objective: Objective, problem: Problem, times: Ints, step: int) -> bool:
    """Whether some start's cost stops falling or begins to rise between two of these times."""
    first, second, before_last, last = (
        tabulate(objective, problem, times + offset).by_start for offset in (0, 1, step - 1, step)
    )
    with np.errstate(invalid="ignore"):
        leaving, arriving = second - first, last - before_last
        kink = arriving - leaving > 1e-9 * abs(first)
        return bool((kink & (leaving <= 0) & (arriving >= 0) & np.isfinite(arriving)).any())


def least_cost(objective: Objective, problem: Problem, deadline: int | None) -> float:
    """A cost that no schedule beats: each activity's cheapest, if a table can show them all."""
    if deadline is None or problem.network.durations.size * deadline > _MOST_CELLS:
        return -np.inf
    tables = tabulate(objective, problem, np.arange(deadline + 1))
    if tables.by_load.any() or tables.by_peak.any() or not _all_start_by_end(problem):
        return -np.inf
    return float(tables.by_start.min(axis=(1, 2)).sum())


def _all_start_by_end(problem: Problem) -> bool:
    network, held = problem.network, np.arange(problem.size) == problem.size - 1
    firm = network.lags.min(axis=(1, 2)) >= 0
    for arc in np.flatnonzero(firm[: network.forward_count])[::-1].tolist():
        held[network.sources[arc]] |= held[network.targets[arc]]
    return bool(held.all())


def _filled(values: Any, shape: tuple[int, ...], what: str) -> Any:
    try:
        table = np.broadcast_to(np.asarray(values, np.float64), shape)
    except (TypeError, ValueError):
        given = getattr(values, "shape", type(values).__name__)
        raise PluginError(f"{what} is {given}; expected numbers of the shape {shape}") from None
    if np.isnan(table).any():
        raise PluginError(f"{what} holds NaN; expected numbers")
    return table
