"""Loads plugins and finds their components by kind and name."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pluggy

from hiveplan import compat, hookspecs
from hiveplan.components.loading import describe_with_place, installed_plugins, load_plugin_file
from hiveplan.components.offering import HOOKS, hook_faults, implementations_of, offers_of
from hiveplan.components.parameters import Parameter, declared_parameters
from hiveplan.errors import InputError, unknown_name

KINDS = {
    re.sub("ies$", "y", hook.removeprefix("hiveplan_")).removesuffix("s"): hook
    for hook in HOOKS
    if getattr(hookspecs, hook).__annotations__["return"] != "None"
}
COMPONENT_KINDS = [kind for kind in KINDS if kind != "recipe"]


def in_words(kind: str) -> str:
    return kind.replace("_", " ")


def in_the_plural(kind: str) -> str:
    return in_words(KINDS.get(kind, f"{kind}s").removeprefix("hiveplan_"))


def component_kind(words: str, known: Iterable[str] = COMPONENT_KINDS) -> str:
    """A kind as a user types it: `colony-phase`, `colony phase`, `colony_phase` or `phase`."""
    typed = words.lower().replace("-", "_").replace(" ", "_")
    matching = [kind for kind in known if f"_{kind}".endswith(f"_{typed}")]
    if len(matching) != 1:
        raise InputError(unknown_name("kind", words, known))
    return matching[0]


@dataclass(frozen=True)
class Component:
    """What a plugin offered under one name. A recipe's `target` is its path."""

    kind: str
    name: str
    target: Any
    origin: str

    @property
    def built_in(self) -> bool:
        return self.origin.startswith("hiveplan (")

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return declared_parameters(self.target)

    @property
    def paragraphs(self) -> list[str]:
        """The docstring, with each paragraph on one line."""
        text = inspect.getdoc(self.target) or ""
        # A dataclass without a docstring is given its signature for one.
        if text.startswith(f"{getattr(self.target, '__name__', '')}("):
            text = ""
        return [" ".join(each.split()) for each in text.split("\n\n")]

    @property
    def summary(self) -> str:
        return self.paragraphs[0]


class Registry:
    """The installed plugins, and any `plugins` given as objects or as paths of Python files.

    A plugin's component wins over a built-in of the same name.
    A faulty plugin is set aside and described in `faults`; the others keep working.
    """

    def __init__(self, plugins: Iterable[object] = ()) -> None:
        self.faults: list[str] = []
        self._manager = pluggy.PluginManager("hiveplan")
        self._manager.add_hookspecs(hookspecs)
        self._components: dict[str, dict[str, Component]] = {kind: {} for kind in KINDS}
        self._displaced: list[Component] = []
        for origin, plugin in installed_plugins():
            self._register(plugin, origin)
        for plugin in [plugins] if isinstance(plugins, str | PathLike) else plugins:
            self.add(plugin)

    @property
    def events(self) -> pluggy.HookRelay:
        return self._manager.hook

    def add(self, plugin: object) -> None:
        if isinstance(plugin, str | PathLike):
            self._register(load_plugin_file(Path(plugin)), str(plugin))
        else:
            self._register(plugin, getattr(plugin, "__name__", type(plugin).__name__))

    def components(self, kind: str) -> Mapping[str, Component]:
        return self._components[kind]

    def offers(self, kind: str) -> list[Component]:
        """Every component of a kind, and last the built-ins whose names others have taken."""
        displaced = [each for each in self._displaced if each.kind == kind]
        return [*self._components[kind].values(), *displaced]

    def find(self, kind: str, name: str) -> Component:
        known = self._components[kind]
        current = self.current_name(kind, name)
        if current is None or current not in known:
            raise self._unknown(in_words(kind), name, known)
        return known[current]

    def current_name(self, kind: str, name: str) -> str | None:
        """The name itself, unless it is an old one. Then its successor's, or None."""
        return name if name in self._components[kind] else compat.SUCCESSORS.get((kind, name), name)

    def everything(self) -> list[Component]:
        """The components of all kinds. Recipes are not among them."""
        kinds = (self._components[kind] for kind in COMPONENT_KINDS)
        return [component for named in kinds for component in named.values()]

    def named(self, name: str, kind: str | None = None) -> list[Component]:
        """The components that have a name. Kinds do not share their names, so several may."""
        if kind is not None:
            return [self.find(component_kind(kind), name)]
        if found := [e for e in self.everything() if e.name == self.current_name(e.kind, name)]:
            return found
        raise self._unknown("component", name, {each.name for each in self.everything()})

    def _unknown(self, what: str, name: str, known: Iterable[str]) -> InputError:
        hint = f" Perhaps because {self.faults[-1]}" if self.faults else ""
        return InputError(unknown_name(what, name, known) + hint)

    def _register(self, plugin: object, origin: str) -> None:
        if isinstance(plugin, BaseException):
            self.faults.append(f"plugin {origin} failed on import: {describe_with_place(plugin)}")
            return
        if self._manager.is_registered(plugin):
            return
        try:
            self._manager.register(plugin, f"{origin} {id(plugin)}")
        except pluggy.PluginValidationError as error:
            # Older releases of pluggy leave it half registered.
            if self._manager.is_registered(plugin):
                self._manager.unregister(plugin)
            cause = " ".join(str(error).splitlines()[1:]) or str(error)
            self.faults.append(f"plugin {origin} is invalid: {cause}")
            return
        hooks = implementations_of(plugin, self._manager)
        self.faults += [f"plugin {origin} {fault}" for fault in hook_faults(plugin, hooks)]
        for kind, hook in KINDS.items():
            if hook in hooks:
                self._collect(kind, hook, hooks[hook], origin)

    def _collect(self, kind: str, hook: str, implementations: list[Any], origin: str) -> None:
        known = self._components[kind]
        earlier = {name: each.target for name, each in known.items()}
        try:
            offered, withdrawn = offers_of(hook, implementations, earlier)
        except Exception as error:
            self.faults.append(f"plugin {origin} failed in {hook}: {describe_with_place(error)}")
            return
        for name in withdrawn:
            del known[name]
        for name, target in offered:
            offer = f"plugin {origin} offers the {in_words(kind)} {name!r}"
            if name in known and not known[name].built_in:
                self.faults.append(
                    f"{offer}, but {known[name].origin} already has that name. Give it another."
                )
            elif not isinstance(name, str) or not _can_be(kind, target):
                self.faults.append(f"{offer} as {target!r}. Map each name to the component itself.")
            else:
                self._displaced += [known[name]] if name in known else []
                known[name] = Component(kind, name, target, origin)


def _can_be(kind: str, target: object) -> bool:
    if kind == "recipe":
        return isinstance(target, str | PathLike)
    return callable(target) or hasattr(target, "express")
