"""Changing a recipe from outside, as `--set` and `--optimiser` do."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from hiveplan import compat, limits
from hiveplan.components.choices import Choice, choose
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError, unknown_name
from hiveplan.files.documents import Items, Table, parse_document
from hiveplan.traits import OptimiserTraits

Place = tuple[str, int | None]


def parse_setting(setting: str) -> tuple[str, Any]:
    """`KEY=VALUE`, with the value in YAML."""
    key, equals, value = setting.partition("=")
    if not equals or not key.strip():
        raise InputError("expected KEY=VALUE", f"--set {setting}")
    return key.strip(), editable(parse_document(value, f"--set {key}"), (f"--set {key}", None))


def editable(value: Any, place: Place | None = None) -> Any:
    """A deep copy as tables and items, so that aliases and the caller's data stay untouched."""
    copy: Table | Items
    if isinstance(value, Mapping):
        copy = Table()
        copy.update({str(key): editable(each, place) for key, each in value.items()})
    elif isinstance(value, list | tuple):
        copy = Items()
        copy.extend(editable(each, place) for each in value)
    else:
        return value
    if place is not None:
        copy.file, copy.line = place
    elif isinstance(value, Table | Items):
        copy.file, copy.line, copy.places = value.file, value.line, dict(value.places)
    return copy


def apply_setting(document: Table, key: str, value: Any, registry: Registry, place: Place) -> None:
    """Set `budget.KEY`, `constraints`, `STAGE.KEY`, `stages.NUMBER.KEY` or each stage's `KEY`."""
    path = key.split(".")
    try:
        if len(path) > limits.NESTING:
            raise InputError(f"nested deeper than the limit of {limits.NESTING} levels")
        if path[0] == "budget" or _is_for_the_recipe(document, path, registry):
            _assign(document, path, value, place)
            return
        stages, path = _addressed_stages(document, path, registry)
        for stage in stages:
            _spell_out(stage, "stage", path, registry, place)
            _assign(stage, path, value, place)
            if path == ["optimiser"]:
                _follow_optimiser(stage, registry)
    except InputError as error:
        raise (error if error.file else InputError(error.cause, *place)) from None


def _is_for_the_recipe(document: Table, path: list[str], registry: Registry) -> bool:
    """These belong to the whole recipe, unless a stage has a parameter of that name."""
    if path[0] not in ("constraints", "estimator"):
        return False
    choices = (choose(registry, "stage", [without_share(each)], 0) for each in document["stages"])
    return not any(path[0] in choice.values for choice in choices)


def _addressed_stages(
    document: Table, path: list[str], registry: Registry
) -> tuple[list[Table], list[str]]:
    stages = document["stages"]
    if path[0] == "stages" and len(path) > 2:
        path = path[1:]
        if path[0].isdecimal():
            return [stages[_position(stages, path[0])]], path[1:]
    named = [stage for stage in stages if stage.get("name") == path[0]]
    if named and len(path) > 1:
        return named, path[1:]
    choices = [choose(registry, "stage", [without_share(stage)], 0) for stage in stages]
    having = [
        each
        for each, choice in zip(stages, choices, strict=True)
        if path[0] in choice.values or path[0] in compat.PARAMETERS.get(("stage", choice.name), ())
    ]
    if having:
        return having, path
    keys = {"budget.evaluations", "budget.schedules", "budget.time_limit", "constraints"}
    for choice in choices:
        for name, value in choice.values.items():
            inner = [f"{name}.{each}" for each in value.values] if isinstance(value, Choice) else []
            keys.update(
                prefix + each for each in (name, *inner) for prefix in ("", f"{choice.name}.")
            )
    raise InputError(unknown_name("key", ".".join(path), keys))


def without_share(stage: Table) -> Table:
    """The stage's own keys: `share` belongs to the recipe."""
    copy: Table = editable(stage)
    copy.pop("share", None)
    return copy


def _spell_out(holder: Any, kind: str, path: list[str], registry: Registry, place: Place) -> None:
    """Write down the components that a key passes through, where the recipe relies on defaults."""
    name, key = holder.get("name") if isinstance(holder, Table) else None, path[0]
    current = registry.current_name(kind, name) if isinstance(name, str) else None
    component = registry.components(kind).get(current or "")
    declared = component.parameters.get(key) if component else None
    if len(path) == 1 or declared is None or declared.kind is None:
        return
    if key not in holder:
        holder[key] = editable(declared.default, place)
    parent: Any = holder
    step: Any = key
    if declared.is_list:
        if not isinstance(holder[key], Items):
            holder[key] = editable([] if holder[key] is None else [holder[key]], place)
        _recall(holder[key], path[1], declared.kind, registry)
        parent, step, path = holder[key], _position(holder[key], path[1]), path[1:]
    if len(path) > 1:
        _spell_out(_opened(parent, step, place), declared.kind, path[1:], registry, place)


def _recall(items: Items, name: str, kind: str, registry: Registry) -> None:
    """Give a list the item that a setting addresses by a name which the list once had."""
    if name in (names := _names(items)):
        return
    current = registry.current_name(kind, name)
    currents = [registry.current_name(kind, each) for each in names]
    if (stand_in := compat.STAND_INS.get((kind, name))) in names:
        items[names.index(stand_in)] = name
    elif current is not None and current in currents:
        _opened(items, currents.index(current), (items.file, items.line))["name"] = name
    elif current != name or stand_in:
        items.append(name)


def _opened(holder: Any, key: Any, place: Place) -> Any:
    """`holder[key]` as something to descend into: a bare name becomes a mapping with that name."""
    current = holder[key] if isinstance(holder, list) else holder.get(key)
    if not isinstance(current, Table | Items):
        holder[key] = Table(*holder.places.get(key, place))
        holder.places.setdefault(key, place)
        if current is not None:
            holder[key]["name"] = current
    return holder[key]


def _assign(holder: Any, path: list[str], value: Any, place: Place) -> None:
    key: Any = _position(holder, path[0]) if isinstance(holder, list) else path[0]
    if len(path) > 1:
        _assign(_opened(holder, key, place), path[1:], value, place)
        return
    current = holder[key] if isinstance(holder, list) else holder.get(key)
    # Naming the component that is already there keeps its parameters.
    if not (isinstance(value, str) and isinstance(current, Table) and current.get("name") == value):
        holder[key], holder.places[key] = editable(value), place


def _position(items: list[Any], word: str) -> int:
    """An item of a list, by its number from 0 or by its name."""
    if word in (names := _names(items)):
        return names.index(word)
    if word.isdecimal() and len(word) < 9 and int(word) < len(items):
        return int(word)
    raise InputError(unknown_name("item", word, names))


def _names(items: list[Any]) -> list[str]:
    return [str(each.get("name") if isinstance(each, Table) else each) for each in items]


def _follow_optimiser(stage: Table, registry: Registry) -> None:
    """A new optimiser that declares its encoding replaces the recipe's."""
    optimiser = choose(registry, "optimiser", stage, "optimiser")
    if OptimiserTraits.of(optimiser.component.target).encoding:
        stage.pop("encoding", None)


def words_in(value: object) -> list[str]:
    if isinstance(value, Mapping | list | tuple):
        parts = value.values() if isinstance(value, Mapping) else value
        return [word for part in parts for word in words_in(part)]
    return re.findall(r"\w+", value) if isinstance(value, str) else []
