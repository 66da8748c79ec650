"""From what a recipe says about a component to the component itself."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import inspect
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pydantic_core

from hiveplan import compat
from hiveplan.components.misspellings import check_spelling
from hiveplan.components.parameters import REQUIRED, Parameter
from hiveplan.components.registry import Component, Registry, in_words
from hiveplan.errors import InputError, unknown_name
from hiveplan.files.documents import error_at
from hiveplan.traits import StageTraits


@dataclass(frozen=True)
class Choice:
    """A component with a checked value for each of its parameters.

    `instance` is the caller's own object, where one was given in place of a name or a class.
    `given` holds the parameters that the recipe sets.
    """

    component: Component
    values: Mapping[str, Any]
    instance: object = None
    given: frozenset[str] = frozenset()

    @property
    def name(self) -> str:
        return self.component.name

    def build(self, loan: contextlib.ExitStack | None = None) -> Any:
        """The component, ready to call.

        The caller's own object may need names among its parameters turned into components. With
        `loan` it is changed so until the stack closes; without, a copy stands in for it.
        """
        built = self._build(loan)
        if not self.component.built_in:
            check_spelling(self.component, built)
        return built

    def _build(self, loan: contextlib.ExitStack | None) -> Any:
        target = self.component.target
        values = {name: _built(value, loan) for name, value in self.values.items()}
        if self.instance is not None:
            declared = self.component.parameters
            changes = {k: v for k, v in values.items() if k in self.given or declared[k].kind}
            if loan is not None:
                return self._lent(changes, loan)
            if not changes:
                return self.instance
        if inspect.isclass(target):
            with self._checking():
                built = target(**values) if self.instance is None else self._copy(values)
        elif inspect.isfunction(target):
            built = functools.update_wrapper(functools.partial(target, **values), target)
        else:
            return target
        # Messages and the evaluation split call it what the recipe does.
        with contextlib.suppress(AttributeError):
            object.__setattr__(built, "__name__", self.name)
        return built

    def to_dict(self) -> dict[str, Any]:
        declared = self.component.parameters
        stated = {k: v for k, v in self.values.items() if not _goes_unsaid(declared[k], v)}
        return {"name": self.name, **{name: plain(value) for name, value in stated.items()}}

    def _copy(self, values: Mapping[str, Any]) -> Any:
        return dataclasses.replace(self.instance, **values)  # type: ignore[type-var]

    def _lent(self, changes: Mapping[str, Any], loan: contextlib.ExitStack) -> Any:
        instance = self.instance

        def assign(values: Mapping[str, Any]) -> None:
            for name, value in values.items():
                object.__setattr__(instance, name, value)
            # What it works out from its parameters must follow those that the recipe sets.
            if self.given and hasattr(instance, "__post_init__"):
                with self._checking():
                    instance.__post_init__()

        loan.callback(assign, {name: getattr(instance, name) for name in changes})
        assign(changes)
        if hasattr(instance, "__dict__") and "__name__" not in vars(instance):
            vars(instance)["__name__"] = self.name
            loan.callback(vars(instance).pop, "__name__", None)
        return instance

    @contextlib.contextmanager
    def _checking(self) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise InputError(f"{self.component.kind} '{self.name}': {error}") from None


def _goes_unsaid(declared: Parameter, value: Any) -> bool:
    """Whether a late parameter has its default."""
    if not declared.late or declared.kind is None or value is None:
        return declared.late and value == declared.default
    chosen = value if declared.is_list else [value]
    names = declared.default if declared.is_list else (declared.default,)
    return tuple(each.name for each in chosen) == names and all(
        each.component.built_in and not each.given and each.instance is None for each in chosen
    )


def choose(registry: Registry, kind: str, container: Any, key: Any) -> Choice:
    """Resolve `container[key]`: a name, a mapping with a name and parameters, or the component."""
    spec = container[key]
    given: Mapping[str, Any] = {}
    if isinstance(spec, Mapping):
        if "name" not in spec:
            raise error_at(container, key, f"the {kind.replace('_', ' ')} needs a 'name'")
        container, key, given, spec = spec, "name", spec, spec["name"]
    try:
        component, own_values = _component(registry, kind, spec)
    except InputError as error:
        raise error_at(container, key, error.cause) from None
    declared = component.parameters
    if component.built_in:
        for name in dict.fromkeys([spec if isinstance(spec, str) else "", component.name]):
            given = compat.current_parameters(kind, name, given)
        if (kind, component.name) == ("stage", "makespan"):
            given = compat.current_stage(given, registry.components("improver").__contains__)
    for name in given:
        if name != "name" and name not in declared and not _is_shipped(registry, given, name):
            what = f"{kind.replace('_', ' ')} '{component.name}'"
            raise error_at(given, name, f"{what} has an {unknown_name('key', name, declared)}")
    # A late parameter's default must keep stored recipes as they were, but others may do better.
    imply = StageTraits.of(component.target).implied_values
    implied = imply(given) if imply else {}
    values = {}
    for name, each in declared.items():
        fallback = own_values.get(name, implied.get(name, each.default))
        holder = given if name in given else {name: fallback}
        if holder[name] is REQUIRED:
            raise error_at(container, key, f"'{component.name}' needs a value for {name}")
        # An object's own state, such as a history, is no business of the recipe's.
        if not own_values or each.description or name in given:
            values[name] = _value(registry, each, holder)
    instance = spec if own_values else None
    return Choice(component, values, instance, frozenset(given.keys() & declared.keys()))


def _is_shipped(registry: Registry, given: Mapping[str, Any], key: str) -> bool:
    """Whether a shipped recipe sets it for a built-in whose name a user's component has taken."""
    file = error_at(given, key, "").file
    shipped = (str(each.target) for each in registry.offers("recipe") if each.built_in)
    return file is not None and str(file) in shipped


def label(component: Any) -> str:
    """What to call a component in a message."""
    return str(getattr(component, "__name__", type(component).__name__))


def _component(registry: Registry, kind: str, spec: Any) -> tuple[Component, dict[str, Any]]:
    if isinstance(spec, str):
        return registry.find(kind, spec), {}
    if not callable(spec) and not hasattr(spec, "express"):
        raise InputError(f"expected the name of one {kind.replace('_', ' ')}, not {spec!r}")
    own_values = {}
    if dataclasses.is_dataclass(spec) and not inspect.isclass(spec):
        fields = [each for each in dataclasses.fields(spec) if each.init]
        # Declared parameters may still be names, and belong in the result.
        if any("description" in each.metadata for each in fields):
            own_values = {each.name: getattr(spec, each.name) for each in fields}
            spec = type(spec)
    for known in registry.components(kind).values():
        if known.target is spec:
            return known, own_values
    return Component(kind, label(spec), spec, "Python"), own_values


def _value(registry: Registry, declared: Parameter, holder: Mapping[str, Any]) -> Any:
    name, value = declared.name, holder[declared.name]
    if declared.kind is None:
        try:
            return value if value is declared.default else declared.convert(value)
        except ValueError as error:
            raise error_at(holder, name, str(error)) from None
    if not declared.is_list:
        optional = value is None and declared.optional
        return None if optional else choose(registry, declared.kind, holder, name)
    if isinstance(value, list | tuple):
        try:
            return _choose_all(registry, declared.kind, value, range(len(value)))
        except InputError as error:
            raise error if error.file else error_at(holder, name, error.cause) from None
    return [] if value is None else _choose_all(registry, declared.kind, holder, [name])


def _choose_all(registry: Registry, kind: str, container: Any, keys: Iterable[Any]) -> list[Choice]:
    """An old name gives way to its successor, and adds no second copy of that."""
    chosen: list[tuple[Choice, bool]] = []
    for key in keys:
        spec = container[key]
        name = spec.get("name") if isinstance(spec, Mapping) else spec
        current = registry.current_name(kind, name) if isinstance(name, str) else name
        if name is not None and current is None:
            compat.warn_of_removal(f"the {in_words(kind)} '{name}'")
        else:
            chosen.append((choose(registry, kind, container, key), current is not name))
    kept = {each.name: each for each, old in reversed(chosen) if old}
    kept |= {each.name: each for each, old in chosen if not old}
    return [each for each, old in chosen if not old or kept[each.name] is each]


def _built(value: Any, loan: contextlib.ExitStack | None) -> Any:
    if isinstance(value, list) and all(isinstance(each, Choice) for each in value):
        return [each.build(loan) for each in value]
    return value.build(loan) if isinstance(value, Choice) else value


def plain(value: Any) -> Any:
    """A value as JSON can hold it. A component given in Python stands as its name."""
    if isinstance(value, Choice):
        return value.to_dict()
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return pydantic_core.to_jsonable_python(value, fallback=label)
