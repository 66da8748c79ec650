"""Every old name and migration. What users wrote or stored under an earlier release still works.

It imports nothing else of Hiveplan's, so that any layer may use it. Only two old behaviours stay
beside the code that they need: a reader's `Record.formerly`, and a study's samples of format 1.
"""

from __future__ import annotations

import copy
import sys
import warnings
from collections.abc import Callable, Mapping
from typing import Any

# By kind and old name, the component that took its place, or None if none did.
# A user's component of the old name wins. In a list, several may share a successor.
SUCCESSORS: dict[tuple[str, str], str | None] = {
    ("improver", "order_search"): "list_annealing",
    ("improver", "robustness_search"): None,
    ("improver", "squeeze"): "list_annealing",
    ("improver", "mend_lags"): "ease_lags",
    ("improver", "elite_search"): "list_annealing",
    ("improver", "mode_search"): "list_annealing",
}

# By kind and component, under any of its names: each old parameter's new name, or None.
PARAMETERS: dict[tuple[str, str], dict[str, str | None]] = {
    ("improver", "list_annealing"): {"spread": None, "breadth": None},
}

# Components that have left a shipped recipe's list, and those that stand in their places.
# A setting that addresses the old one finds that place.
STAND_INS: dict[tuple[str, str], str] = {
    ("improver", "robustness_search"): "shift_starts",
}

_TAKEN_APART = {"elite_search": ("shift_activity", "trade_modes"), "mode_search": ("anneal_modes",)}
_FOR_THE_ELITE = {"justification": "backward", "repair_moves": True, "optimiser_weight": 8}
_FIRST_OPERATORS = [
    "swap_activities",
    "swap_modes",
    "insert_activity",
    "insert_mode",
    "change_mode",
]

# By public module, today's name for each class or function that has had another.
PYTHON_NAMES: dict[str, dict[str, str]] = {
    "hiveplan.kernels": {"Room": "SlackWorkspace", "room_for": "slack_workspace"},
}


def old_names_of(module: str) -> Callable[[str], Any]:
    """A `__getattr__` for a module of `PYTHON_NAMES`."""

    def find(name: str) -> Any:
        if name not in PYTHON_NAMES[module]:
            raise AttributeError(f"module '{module}' has no attribute '{name}'")
        return getattr(sys.modules[module], PYTHON_NAMES[module][name])

    return find


def current_parameters(kind: str, name: str, given: Mapping[str, Any]) -> Mapping[str, Any]:
    """A built-in's parameters under today's names. One that is gone gets a warning."""
    renamed = PARAMETERS.get((kind, name), {})
    if not renamed.keys() & given.keys():
        return given
    # A copy of a document's table keeps its file and line.
    current = copy.copy(given) if isinstance(given, dict) else dict(given)
    for old in filter(given.__contains__, renamed):
        value = current.pop(old)
        if new := renamed[old]:
            current[new] = value
        else:
            warn_of_removal(f"the parameter '{old}' of the {kind} '{name}'")
    return current


def current_stage(given: Mapping[str, Any], is_users: Callable[[str], bool]) -> Mapping[str, Any]:
    """Stage 1's settings, with the parts into which two of its improvers were taken apart."""
    if not isinstance(listed := given.get("improvers"), list):
        return given
    names = [each.get("name") if isinstance(each, Mapping) else each for each in listed]
    gone = [each for each in _TAKEN_APART if each in names and not is_users(each)]
    operators = given.get("operators", _FIRST_OPERATORS)
    if not gone or not isinstance(operators, list):
        return given
    current = copy.copy(given) if isinstance(given, dict) else dict(given)
    current["improvers"] = [e for e, name in zip(listed, names, strict=True) if name not in gone]
    current.setdefault("skip_idle_moves", "operators" not in given)
    had = [each.get("name") if isinstance(each, Mapping) else each for each in operators]
    added = [name for each in gone for name in _TAKEN_APART[each] if name not in had]
    current["operators"] = [*operators, *added]
    if "elite_search" in gone:
        for key, value in _FOR_THE_ELITE.items():
            current.setdefault(key, value)
    return current


def warn_of_removal(what: str) -> None:
    warnings.warn(f"{what} is no longer needed, and is ignored", stacklevel=1)
