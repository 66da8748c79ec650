"""The values to try, from what a stage's components declare about their parameters."""

from __future__ import annotations

import math
import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hiveplan.components.choices import Choice, choose
from hiveplan.components.parameters import Parameter
from hiveplan.errors import InputError, unknown_name
from hiveplan.files.documents import parse_document
from hiveplan.recipes.recipe import Recipe

# A declared limit is often only a guard. The search goes this many times past the known values
# where there is one, and less far where there is none.
_REACH, _UNGUARDED_REACH = 100, 8
_LOGARITHMIC_FROM = 20
_LARGEST_PLAIN_COUNT = 10_000

_When = tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class Dimension:
    """One key of `--set`: either `choices`, or numbers from `low` to `high`.

    With a `member`, the choice is whether the list at that key has it. A dimension applies only
    `when` others, given by name, have certain values.
    """

    key: str
    start: Any = None
    default: Any = None
    low: float = 0
    high: float = 0
    whole: bool = False
    choices: tuple[Any, ...] = ()
    member: Choice | None = None
    when: _When = ()

    @property
    def name(self) -> str:
        chosen = [value for _, value in self.when if isinstance(value, str)]
        own = f"{self.key} has {self.member.name}" if self.member else self.key
        return f"{own} (with {', '.join(chosen)})" if chosen else own

    @property
    def logarithmic(self) -> bool:
        return self.low > 0 and self.high >= _LOGARITHMIC_FROM * self.low

    def holds(self, value: Any) -> bool:
        if self.choices:
            return value in self.choices
        return _is_number(value) and self.low <= value <= self.high

    def __str__(self) -> str:
        return ", ".join(map(str, self.choices)) or f"{self.low:g} to {self.high:g}"


def picked(space: Sequence[Dimension], value_of: Callable[[Dimension], Any]) -> dict[str, Any]:
    """A value for each dimension that applies, by its name."""
    values: dict[str, Any] = {}
    for each in space:
        if all(name in values and values[name] == value for name, value in each.when):
            values[each.name] = value_of(each)
    return values


def settings_of(space: Sequence[Dimension], values: Mapping[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for each in (each for each in space if each.name in values):
        if each.member is None:
            settings[each.key] = values[each.name]
        else:
            settings.setdefault(each.key, []).extend([each.member.to_dict()] * values[each.name])
    return settings


def dimensions(
    recipe: Recipe,
    stage: int,
    ranges: Sequence[str] = (),
    kept: Sequence[str] = (),
    chosen: Sequence[str] = (),
) -> list[Dimension]:
    """The parameters of the stage's optimiser and of the `chosen` components, but not the `kept`.

    `ranges` are of the form `KEY=LOW:HIGH`, and `chosen` of the form `KEY` or `KEY=A,B`. Keys are
    those within the stage.
    """
    choice, walk = recipe.stages[stage].choice, _Walk(recipe, dict(map(_options, chosen)))
    declared = list(walk.through(choice, "", ()))
    keys = dict.fromkeys(each.key for each in declared)
    for key in walk.chosen.keys() - keys.keys():
        raise InputError(unknown_name("key", key, walk.keys), "--choose")
    for key in set(kept) - keys.keys():
        raise InputError(unknown_name("key", key, keys), "--keep")
    spans = {key: (low, high, text) for text in ranges for key, low, high in [_parsed(text)]}
    for key, (low, high, text) in spans.items():
        if key not in keys:
            whole = low.is_integer() and high.is_integer() and "." not in text.partition("=")[2]
            declared.append(Dimension(key, whole=whole))
    roots, found = tuple(f"{key}." for key in ("optimiser", *walk.chosen)), []
    for each in (each for each in declared if each.key not in kept):
        if each.key in spans:
            low, high, text = spans[each.key]
            if each.whole and not (low.is_integer() and high.is_integer()):
                raise InputError(f"{each.key} takes whole numbers", f"--range {text}")
            found.append(replace(each, low=low, high=high, choices=()))
        elif f"{each.key}.".startswith(roots) and (each.choices or each.low < each.high):
            found.append(each)
    if not found:
        optimiser = choice.values.get("optimiser")
        what = f"optimiser '{optimiser.name}'" if optimiser else f"the stage '{choice.name}'"
        raise InputError(
            f"{what} has nothing to tune. Declare parameters with hiveplan.parameter, or give a "
            "--range or --choose."
        )
    return found


def _options(text: str) -> tuple[str, list[Any]]:
    key, _, listed = text.partition("=")
    options = parse_document(f"[{listed.strip().strip('[]')}]", f"--choose {text}")
    if any(isinstance(each, Mapping | list) for each in options):
        raise InputError("expected KEY, or KEY=A,B with names or plain values", f"--choose {text}")
    return key.strip(), list(dict.fromkeys(options))


def _parsed(text: str) -> tuple[str, float, float]:
    key, _, span = text.partition("=")
    try:
        low, high = map(float, span.split(":"))
    except ValueError:
        low = high = math.nan
    if not (key.strip() and -1e18 < low < high < 1e18):
        raise InputError("expected KEY=LOW:HIGH, with LOW under HIGH", f"--range {text}")
    return key.strip(), low, high


class _Walk:
    """Visits a component's parameters, and those of every component that may be chosen for one."""

    def __init__(self, recipe: Recipe, chosen: Mapping[str, Sequence[Any]]) -> None:
        self.chosen, self.keys = chosen, list[str]()
        self._registry, self._budget = recipe.registry, recipe.schedules or recipe.evaluations

    def through(self, choice: Choice, prefix: str, when: _When) -> Iterator[Dimension]:
        for name, value in choice.values.items():
            key, declared = prefix + name, choice.component.parameters[name]
            self.keys.append(key)
            if key in self.chosen:
                yield from self._alternatives(Dimension(key, when=when), declared, value)
            elif isinstance(value, Choice):
                yield from self.through(value, f"{key}.", when)
            elif declared.kind is not None:
                names = [each.name for each in value or ()]
                for place, each in enumerate(value or ()):
                    item = each.name if names.count(each.name) == 1 else place
                    yield from self.through(each, f"{key}.{item}.", when)
            elif dimension := _dimension(key, declared, value, self._budget):
                yield replace(dimension, when=when)

    def _alternatives(self, bare: Dimension, declared: Parameter, now: Any) -> Iterator[Dimension]:
        options, kind = self.chosen[bare.key], declared.kind
        if kind is None:
            if not options:
                raise InputError(f"list the values to try, as in {bare.key}=A,B", "--choose")
            yield replace(bare, start=now, default=now, choices=tuple(options))
            return
        present = {e.name: e for e in (now if declared.is_list else [now]) if e is not None}
        options = options or list(present if declared.is_list else self._registry.components(kind))
        if not declared.is_list:
            start = next(iter(present), None)
            yield (own := replace(bare, start=start, default=start, choices=tuple(options)))
        for name in (each for each in options if each is not None):
            option = present.get(name) or choose(self._registry, kind, [name], 0)
            if declared.is_list:
                has = name in present
                own = replace(bare, start=has, default=has, choices=(False, True), member=option)
                yield own
            prefix = f"{bare.key}.{name}." if declared.is_list else f"{bare.key}."
            yield from self.through(
                option, prefix, (*bare.when, (own.name, declared.is_list or name))
            )


def _dimension(key: str, declared: Parameter, start: Any, budget: int | None) -> Dimension | None:
    bare, annotation = Dimension(key, start, declared.default), declared.annotation
    if typing.get_origin(annotation) is typing.Literal:
        return replace(bare, choices=typing.get_args(annotation))
    types = {annotation, *typing.get_args(annotation)} if _is_plain(annotation) else set()
    if bool in types:
        return replace(bare, choices=(False, True))
    if not types & {int, float}:
        return None
    whole, known = float not in types, [e for e in (start, declared.default) if _is_number(e)]
    low, high, size = declared.minimum, declared.maximum, max(map(abs, known), default=0)
    if not known and (low is None or high is None):
        return replace(bare, whole=whole)
    if high is None:
        high = max(known) + (_UNGUARDED_REACH - 1) * (size or 1)
    elif size and high > 1:
        high = min(high, _REACH * size)
    if low is None:
        low = 0 if min(known) > 0 else min(known) - (_UNGUARDED_REACH - 1) * (size or 1)
    elif low > 0 and known and not whole:
        low = max(low, min(known) / _REACH)
    if whole and high > _LARGEST_PLAIN_COUNT:
        # No count of members or trials makes sense beyond the budget.
        high = min(high, max([budget or _LARGEST_PLAIN_COUNT, low + 1, *known]))
    if whole:
        low, high = math.ceil(low), math.floor(high)
    return replace(bare, low=low, high=high, whole=whole)


def _is_plain(annotation: Any) -> bool:
    """One type or a union of them, and not a container."""
    return typing.get_origin(annotation) in (None, typing.Union, type(int | None))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
