"""Which plugins a recipe uses, so that a result can name them and a repeat can tell a change."""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from hiveplan.components.choices import Choice
from hiveplan.components.registry import KINDS, Component, Registry


def components_in(value: object) -> Iterator[Component]:
    """Those of a choice or a list of choices, with all that their parameters hold."""
    if isinstance(value, Choice):
        yield value.component
        value = list(value.values.values())
    if isinstance(value, list | tuple):
        for each in value:
            yield from components_in(each)


def is_from_file(component: Component) -> bool:
    return component.origin != "Python" and Path(component.origin).is_file()


def source_digest(component: Component) -> str | None:
    """The SHA-256 of the plugin's file, or of the module that defines the component, if any."""
    module = getattr(inspect.getmodule(component.target), "__file__", None)
    file = Path(component.origin if is_from_file(component) else module or "")
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else None


def plugins_of(choices: Iterable[Choice]) -> tuple[dict[str, Any], ...]:
    """Each has its file's or package's name, a digest, and the components that were used."""
    used: dict[tuple[str, str | None], dict[str, None]] = {}
    for each in components_in(list(choices)):
        if not each.built_in:
            name = Path(each.origin).name if is_from_file(each) else each.origin.partition(" (")[0]
            used.setdefault((name, source_digest(each)), {})[f"{each.kind} {each.name}"] = None
    return tuple(
        {"name": name, "sha256": digest, "components": list(components)}
        for (name, digest), components in used.items()
    )


def differences(stored: object, registry: Registry) -> list[str]:
    """A sentence for each of a result's plugins that is not loaded as it was then."""
    found = []
    for plugin in stored if isinstance(stored, list) else ():
        if not isinstance(plugin, Mapping) or not isinstance(plugin.get("components"), list):
            continue
        named = (str(each).partition(" ") for each in plugin["components"])
        today = [registry.components(kind).get(name) for kind, _, name in named if kind in KINDS]
        loaded = [each for each in today if each is not None and not each.built_in]
        opening = f"the result was made with the plugin '{plugin.get('name')}'"
        if plugin.get("name") == "Python" and len(loaded) < len(today):
            listed = ", ".join(map(str, plugin["components"]))
            found.append(f"the result was made with components that a program passed in: {listed}.")
        elif len(loaded) < len(today):
            found.append(f"{opening}, which is not loaded. Install it, or give it with --plugin.")
        elif any(source_digest(each) != plugin.get("sha256") for each in loaded):
            found.append(f"{opening}, which has changed since. This run may give another result.")
    return found
