"""Finds attributes that were meant to declare a trait, and would silently do nothing."""

from __future__ import annotations

import dataclasses
import difflib
import inspect
import warnings

from hiveplan.components.registry import Component, in_words
from hiveplan.errors import PluginError
from hiveplan.traits import TRAITS_BY_KIND, Traits

_LIKENESS = 0.85
_OPPOSITES = ("minimise", "minimize")


def check_spelling(component: Component, built: object) -> None:
    """A near miss is a warning, since the name may serve the plugin itself.

    One that would turn an objective upside down is an error.
    """
    known = [each.name for each in dataclasses.fields(TRAITS_BY_KIND.get(component.kind, Traits))]
    unsaid = [name for name in known if not hasattr(built, name)]
    parameters = {name for name, each in component.parameters.items() if each.description}
    for name in dir(built):
        if name.startswith("_") or name in known or name in parameters:
            continue
        value = inspect.getattr_static(built, name, None)
        if name in _OPPOSITES and value is False and "maximise" in unsaid:
            meant = ["maximise"]
        else:
            meant = difflib.get_close_matches(name.lower(), unsaid, 1, _LIKENESS)
        if meant:
            what = f"{in_words(component.kind)} '{component.name}'"
            cause = f"{what} has the attribute '{name}', which Hiveplan does not read"
            if meant == ["maximise"] and value is (name not in _OPPOSITES):
                raise PluginError(f"{cause}, so it would be minimised. Write maximise = True.")
            warnings.warn(f"{cause}. Did you mean '{meant[0]}'?", stacklevel=1)
