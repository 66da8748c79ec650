"""The recipe's rules, for candidates that an optimiser makes itself."""

from __future__ import annotations

import inspect
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays import validation
from hiveplan.components.choices import label
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats2D
from hiveplan.protocols import ModeRule, PriorityRule
from hiveplan.search.budget import BudgetSpent
from hiveplan.search.context import Search
from hiveplan.sgs.dispatching import dispatch


def priorities(search: Search, modes: ArrayLike, rule: PriorityRule | None = None) -> Floats2D:
    """By row and activity, from 0 for what goes first to 1 for what goes last.

    Without a `rule`, each row draws one of the recipe's. Where the stage has none, all are 0.
    """
    chosen, rules = validation.modes(search.problem.network, modes), search.priority_rules
    if rule is not None:
        return regrets(priority_scores(search, rule, chosen))
    picks, found = search.rng.integers(max(1, len(rules)), size=len(chosen)), np.zeros(chosen.shape)
    for pick in np.unique(picks) if rules else ():
        found[picks == pick] = regrets(priority_scores(search, rules[pick], chosen[picks == pick]))
    return found


def mode_priorities(search: Search) -> Floats2D:
    """By activity and mode, the mean over the recipe's mode rules: 0 is best, and 1 worst."""
    usable = search.problem.usable_modes
    found, first = np.zeros(usable.shape), usable.argmax(axis=1, keepdims=True)
    for scores in (mode_scores(search, rule) for rule in search.mode_rules):
        found += regrets(np.where(usable, scores, np.take_along_axis(scores, first, axis=1)))
    return np.where(usable, found / max(1, len(search.mode_rules)), 1.0)


def mode_scores(search: Search, rule: ModeRule) -> Floats2D:
    """What a mode rule returns, checked."""
    return _checked(rule, rule(search.problem), search.problem.usable_modes.shape)


def priority_scores(search: Search, rule: PriorityRule, modes: Any) -> Floats2D:
    """What a priority rule returns, checked.

    A dynamic one gives each activity's place in the list that it builds, at one schedule a row.
    """
    problem, dynamic = search.problem, rule
    if not _is_dynamic(rule):
        return _checked(rule, rule(problem, modes), modes.shape)
    if search.schedules_left < len(modes):
        raise BudgetSpent
    orders = dispatch(
        problem,
        modes,
        lambda now: _checked(rule, dynamic(problem, modes, decision=now), modes.shape),  # type: ignore[call-arg]
    )
    search.charge(placements=orders.size)
    return orders.argsort(axis=1).astype(np.float64)


def regrets(scores: Floats2D) -> Floats2D:
    """Each row's scores from 0 for the best to 1 for the worst."""
    finite = scores.clip(-1e300, 1e300)
    above = finite - finite.min(axis=1, keepdims=True)
    return above / np.maximum(above.max(axis=1, keepdims=True), 1e-300)


def _is_dynamic(rule: Any) -> bool:
    try:
        return "decision" in inspect.signature(rule).parameters
    except (TypeError, ValueError):
        return False


def _checked(rule: Any, returned: Any, shape: tuple[int, ...]) -> Floats2D:
    try:
        scores = np.broadcast_to(np.asarray(returned, np.float64), shape)
    except (TypeError, ValueError):
        scores = np.array(np.nan)
    if np.isnan(scores).any():
        raise PluginError(f"rule '{label(rule)}' must return numbers of the shape {shape}")
    return scores
