"""Every old name and migration. What users wrote or stored under an earlier release still works.

It imports nothing else of Hiveplan's, so that any layer may use it.
"""

from __future__ import annotations

import copy
import sys
import warnings
from collections.abc import Callable, Mapping
from typing import Any

# By kind and old name, the component that took its place, or None if none did.
# A user's component of the old name wins. In a list, several may share a successor.
SUCCESSORS: dict[tuple[str, str], str | None] = {}

# By kind and component, under any of its names: each old parameter's new name, or None.
PARAMETERS: dict[tuple[str, str], dict[str, str | None]] = {}

# Components that have left a shipped recipe's list, and those that stand in their places.
# A setting that addresses the old one finds that place.
STAND_INS: dict[tuple[str, str], str] = {
    ("improver", "robustness_search"): "shift_starts",
}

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


def warn_of_removal(what: str) -> None:
    warnings.warn(f"{what} is no longer needed, and is ignored", stacklevel=1)
