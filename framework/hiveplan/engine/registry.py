"""Loads plugins and finds their components by kind and name."""

from __future__ import annotations

import functools
import hashlib
import importlib.metadata
import inspect
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

import pluggy

from hiveplan import hookspecs
from hiveplan.engine.parameters import Parameter, declared_parameters
from hiveplan.errors import InputError, unknown_name

HOOKS = [name for name in vars(hookspecs) if name.startswith("hiveplan_")]
KINDS = {
    hook.removeprefix("hiveplan_").removesuffix("s"): hook
    for hook in HOOKS
    if getattr(hookspecs, hook).__annotations__["return"] != "None"
}


@dataclass(frozen=True)
class Component:
    """What a plugin offered under one name. A recipe's `target` is its path."""

    kind: str
    name: str
    target: Any
    origin: str

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return declared_parameters(self.target)

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self.target) or "").split("\n\n")[0].split())


class Registry:
    """The installed plugins, and any `plugins` given as objects or as paths of Python files.

    A faulty installed plugin is set aside and described in `faults`; the others keep working.
    """

    def __init__(self, plugins: Iterable[object] = ()) -> None:
        self.faults: list[str] = []
        self._manager = pluggy.PluginManager("hiveplan")
        self._manager.add_hookspecs(hookspecs)
        self._components: dict[str, dict[str, Component]] = {kind: {} for kind in KINDS}
        for origin, plugin in _installed_plugins():
            if isinstance(plugin, BaseException):
                self.faults.append(f"plugin {origin} failed on import: {_describe(plugin)}")
            else:
                self._register(plugin, origin)
        for plugin in plugins:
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

    def find(self, kind: str, name: str) -> Component:
        known = self._components[kind]
        if name not in known:
            raise InputError(unknown_name(kind.replace("_", " "), name, known))
        return known[name]

    def _register(self, plugin: object, origin: str) -> None:
        if self._manager.is_registered(plugin):
            return
        try:
            self._manager.register(plugin, f"{origin} {id(plugin)}")
        except pluggy.PluginValidationError as error:
            self._manager.unregister(plugin)
            self.faults.append(f"plugin {origin} is invalid: {' '.join(str(error).split())}")
            return
        hooks = [caller.name for caller in self._manager.get_hookcallers(plugin) or ()]
        for name in dir(plugin):
            if name in hooks and name not in HOOKS:
                self.faults.append(f"plugin {origin} has an {unknown_name('hook', name, HOOKS)}")
            elif name in HOOKS and name not in hooks:
                self.faults.append(f"plugin {origin} lacks @hiveplan.hookimpl above {name}")
        for kind, hook in KINDS.items():
            if hook in hooks:
                self._collect(kind, hook, plugin, origin)

    def _collect(self, kind: str, hook: str, plugin: object, origin: str) -> None:
        offers = getattr(self._manager.hook, hook).get_hookimpls()
        try:
            offered = [each.function() for each in offers if each.plugin is plugin]
            if not all(isinstance(each, Mapping) for each in offered):
                raise TypeError("it must return a mapping from names to components")
        except Exception as error:
            self.faults.append(f"plugin {origin} failed in {hook}: {_describe(error)}")
            return
        known = self._components[kind]
        for name, target in (item for each in offered for item in each.items()):
            if name in known:
                self.faults.append(
                    f"plugin {origin} offers the {kind.replace('_', ' ')} '{name}', but "
                    f"{known[name].origin} already has that name. Give it another."
                )
            else:
                known[name] = Component(kind, name, target, origin)


def load_plugin_file(path: Path) -> ModuleType:
    """Run a Python file as a module, once for each version of its content."""
    try:
        code = path.read_bytes()
    except OSError as error:
        raise InputError(f"the plugin cannot be read: {error.strerror}", path) from None
    resolved = str(path.resolve())
    name = f"hiveplan_file_{hashlib.sha256(resolved.encode() + code).hexdigest()[:12]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = resolved
        try:
            exec(compile(code, resolved, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            del sys.modules[name]
            cause = f"the plugin failed on import: {_describe(error)}"
            raise InputError(cause, path, _line_in(resolved, error)) from error
    return sys.modules[name]


@functools.cache
def _installed_plugins() -> list[tuple[str, object]]:
    """Each entry point's origin, with its module or the error that importing it raised."""

    def built_in_first(point: importlib.metadata.EntryPoint) -> tuple[bool, str]:
        return point.dist is None or point.dist.name != "hiveplan", point.value

    loaded = []
    for point in sorted(importlib.metadata.entry_points(group="hiveplan"), key=built_in_first):
        try:
            plugin = point.load()
        except (Exception, SystemExit) as error:
            plugin = error
        loaded.append((f"{point.dist.name if point.dist else point.name} ({point.value})", plugin))
    return loaded


def _describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _line_in(file: str, error: BaseException) -> int | None:
    line, frame = getattr(error, "lineno", None), error.__traceback__
    while frame is not None:
        if frame.tb_frame.f_code.co_filename == file:
            line = frame.tb_lineno
        frame = frame.tb_next
    return line
