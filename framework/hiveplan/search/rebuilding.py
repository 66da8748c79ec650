"""Taking activities out of schedules and putting them back."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays import validation
from hiveplan.arrays.narrowing import Mask
from hiveplan.arrays.paths import NO_PATH, new_paths
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats2D, Ints, Ints2D, ints
from hiveplan.protocols import Tally
from hiveplan.search.budget import BudgetSpent
from hiveplan.search.diversity import mean_duration
from hiveplan.search.population import Population
from hiveplan.search.screening import NO_DEADLINE, screen_modes
from hiveplan.sgs.reinsertion import reinsert

if TYPE_CHECKING:
    from hiveplan.search.context import Search

# Unless the caller says otherwise, activities trade places within so many mean durations.
_SHUFFLE = 3


def rebuilt(
    search: Search,
    members: Population,
    removed: ArrayLike,
    keys: ArrayLike | None,
    modes: ArrayLike | None,
) -> Population:
    problem, caller, out = search.problem, search._meter.spender, np.array(removed)
    if not isinstance(members, Population) or out.shape != members.starts.shape:
        raise PluginError(f"{caller} must give rebuild a Population, and a row of marks for each")
    out = out.astype(bool) | ~members.feasible[:, None]
    out[:, 0], out[:, -1] = False, True
    chosen, times = validation.schedules(problem.network, members.modes, members.starts, caller)
    if modes is not None:
        chosen = np.where(out, validation.modes(problem.network, modes, caller), chosen)
        problem.renumbering.make_usable(chosen)
    if keys is None:
        keys = times + _SHUFFLE * problem.derived(mean_duration) * search.rng.random(out.shape)
    checked = validation.keys(problem.network, keys, caller)
    validation.rows(checked, len(members), caller)
    if search._features.any_decoder:
        orders = _in_the_same_places(search, members, out, checked)
        found = search.evaluate(search.encode(orders, chosen, members.genes))
        rows = np.arange(len(members))
    else:
        orders = problem.orders_from_keys(np.where(out, checked, -np.inf))
        rows, found = _reinserted(search, members, orders, chosen, np.where(out, NO_PATH, times))
    result, wanted = members[:], found.feasible | (found.costs < members.costs[rows])
    result[rows[wanted]] = found[wanted]
    return result


def _in_the_same_places(search: Search, members: Population, out: Mask, keys: Floats2D) -> Ints2D:
    """Another decoder may keep rules that only it knows, so it decodes the changed lists."""
    places = search.express(members.genes)[0].argsort(axis=1)
    for row, marks in enumerate(out):
        moving = np.flatnonzero(marks[:-1])
        places[row, moving[keys[row, moving].argsort()]] = np.sort(places[row, moving])
    return search.problem.orders_from_keys(places)


def _reinserted(
    search: Search, members: Population, orders: Ints2D, modes: Ints2D, starts: Ints2D
) -> tuple[Ints, Population]:
    """The rows whose modes allow a schedule and that the budget pays for, and their results."""
    network, budget, faults = search.problem.network, search._budget, ints(len(modes))
    if not search.running or budget.placements_left < 2 * budget.size:
        raise BudgetSpent
    faults = faults[: budget.evaluations_left]
    screen_modes(network, new_paths(network), modes[: len(faults)], NO_DEADLINE, faults)
    rows, tally = np.flatnonzero(faults == 0), Tally(limit=budget.placements_left)
    starts[:, 0] = 0
    made = reinsert(search.problem, orders[rows], modes[rows], starts := starts[rows], tally)
    rows = rows[:made]
    search.charge(
        screened=int(np.count_nonzero(faults)), decoded=made, placements=int(tally.placed)
    )
    return rows, search._members(modes[rows], starts[:made], members.genes[rows])
