"""A study's contenders: optimisers, whole recipes, grids of settings and ablations."""

from __future__ import annotations

import itertools
import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hiveplan.components.choices import Choice
from hiveplan.components.parameters import Parameter
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError, unknown_name
from hiveplan.files.documents import Items, Table, error_at
from hiveplan.recipes.recipe import UNNAMED, Recipe, load_recipe
from hiveplan.study.definition.fields import (
    check_keys,
    items_of,
    path_of,
    placed_at,
    table_of,
    value_of,
)
from hiveplan.study.definition.settings import ablations, spelt_out
from hiveplan.study.tasks import Setup

MOST_CONTENDERS = 200
_KEYS = ("name", "optimiser", "recipe", "set", "grid", "ablate", "against", "seed_offset")
_NAME = Parameter("name", str, None, "What the report calls the contender.")
_AGAINST = Parameter("against", str, None, "The contender that this one is a variant of.")
_ABLATE = Parameter("ablate", str, None, "A list whose members are left out in turn.")
_OFFSET = Parameter("seed_offset", int, 0, "Added to each of the study's seeds.", 0, 10**12)


@dataclass(frozen=True)
class Contender:
    """A variant, such as an ablation, is also tested `against` the contender that it varies."""

    name: str
    setup: Setup
    recipe: Recipe = field(repr=False)
    against: str | None = None


@dataclass(frozen=True)
class Rules:
    """What all contenders have in common. `document` gives the default recipe and settings."""

    document: Table
    plugins: Sequence[Path]
    budget: Mapping[str, Any]
    after: Setup | None = None

    def recipe(self, entry: Table, point: Mapping[str, Any] | None = None) -> Recipe:
        holder = entry if entry.get("recipe") is not None else self.document
        settings = {**table_of(self.document, "set"), **table_of(entry, "set"), **(point or {})}
        if any(key.partition(".")[0] == "budget" for key in settings):
            raise InputError("all contenders have the same budget: set it under 'budget'")
        return load_recipe(
            self._source(holder),
            optimiser=entry.get("optimiser"),
            settings=settings,
            plugins=self.plugins,
            objectives=items_of(self.document, "objectives"),
            **self.budget,
        )

    def _source(self, holder: Table) -> Any:
        source = holder.get("recipe") or UNNAMED
        if isinstance(source, Table):
            return source
        if isinstance(source, str) and source in Registry(self.plugins).components("recipe"):
            return source
        path = path_of(holder, "recipe")
        # Unlike pathlib, os.path takes a name that is too long for one that does not exist.
        return path if path.suffix or os.path.exists(path) else source  # noqa: PTH110


def find_contenders(entries: Items, rules: Rules) -> list[Contender]:
    """With no entries, the study's recipe runs as it is."""
    contenders: dict[str, Contender] = {}
    for place, given in enumerate(entries or [Table()]):
        entry = given
        if not isinstance(given, Table):
            entry = Table(*entries.places.get(place, (entries.file, entries.line)))
            entry["optimiser"] = given
        check_keys(entry, _KEYS)
        with placed_at(entries, place):
            for contender in _expand(entry, rules):
                if contenders.setdefault(contender.name, contender) is not contender:
                    cause = f"the contender '{contender.name}' is repeated. Give each a 'name'."
                    raise InputError(cause)
                _check_count(len(contenders))
    for each in contenders.values():
        if each.against is not None and each.against not in (others := {*contenders} - {each.name}):
            raise error_at(entries, 0, unknown_name("contender", each.against, sorted(others)))
    return list(contenders.values())


def shared_setup(shared: Table, stages: int, rules: Rules) -> Setup:
    """The first stages of a recipe, on a budget of their own."""
    recipe = rules.recipe(shared)
    if stages > len(recipe.stages):
        raise InputError(
            f"the recipe has {len(recipe.stages)} stages, so {stages} cannot be shared"
        )
    return Setup.of(replace(recipe, stages=recipe.stages[:stages]), rules.plugins)


def _expand(entry: Table, rules: Rules) -> Iterator[Contender]:
    """The study's own `grid` and `ablate` hold for each entry that has none."""
    grid = table_of(entry if "grid" in entry else rules.document, "grid")
    axes = [_axis(grid, key) for key in grid]
    _check_count(math.prod(map(len, axes)))
    offset, against = (value_of(entry, each.name, each) for each in (_OFFSET, _AGAINST))
    after = None if rules.after is None else rules.after.digest
    for point in itertools.product(*axes):
        recipe = _recipe_at(dict(zip(grid, point, strict=True)), entry, rules)
        setup = Setup.of(recipe, rules.plugins, offset, after)
        if rules.after is not None:
            _check_follows(setup.stage_names, rules.after.stage_names)
        name = value_of(entry, "name", _NAME) or _default_name(entry, recipe)
        words = [f"{key}={label}" for key, (label, _) in zip(grid, point, strict=True)]
        if "optimiser" in grid and not (entry.get("name") or entry.get("recipe")):
            name = words.pop(list(grid).index("optimiser")).partition("=")[2]
        yield (whole := Contender(" ".join([name, *words]), setup, recipe, against))
        keys = items_of(entry if "ablate" in entry else rules.document, "ablate")
        yield from _ablated(whole, keys, 0 if rules.after is None else len(rules.after.stage_names))


def _axis(grid: Table, key: str) -> list[tuple[str, Any]]:
    """Values with their labels. A mapping that is no component gives the labels itself."""
    if isinstance(grid[key], Table) and "name" not in grid[key]:
        labelled = list(grid[key].items())
    else:
        values = items_of(grid, key)
        labelled = [(e if isinstance(e, str) else json.dumps(e, default=str), e) for e in values]
    if not labelled:
        raise error_at(grid, key, "each key of the grid needs a list of values")
    return labelled


def _recipe_at(point: Mapping[str, tuple[str, Any]], entry: Table, rules: Rules) -> Recipe:
    """The optimiser is chosen first, since it decides what the other keys mean."""
    settings = {key: value for key, (_, value) in point.items() if key.endswith("optimiser")}
    recipe = rules.recipe(entry, settings)
    rest = {spelt_out(key, recipe): v for key, (_, v) in point.items() if key not in settings}
    return rules.recipe(entry, {**settings, **rest}) if rest else recipe


def _ablated(whole: Contender, keys: Items, first_stage: int) -> Iterator[Contender]:
    # With every default written out, leaving out one member changes nothing else.
    document, plugins = whole.recipe.to_dict(), [*map(Path, whole.setup.plugin_files)]
    for place in range(len(keys)):
        with placed_at(keys, place):
            key = value_of(keys, place, _ABLATE) or ""
            for member, settings in ablations(key, whole.recipe, first_stage).items():
                recipe = load_recipe(document, settings=settings, plugins=plugins)
                setup = Setup.of(recipe, plugins, whole.setup.seed_offset, whole.setup.after)
                yield Contender(f"{whole.name} without {member}", setup, recipe, whole.name)


def _default_name(entry: Table, recipe: Recipe) -> str:
    choices = [stage.choice.values.get("optimiser") for stage in recipe.stages]
    optimiser = next((each.name for each in choices if isinstance(each, Choice)), "recipe")
    if entry.get("recipe") is None or isinstance(entry["recipe"], Table):
        return optimiser
    name = Path(entry["recipe"]).stem
    return name if entry.get("optimiser") is None else f"{optimiser} ({name})"


def _check_follows(own: list[str], shared: list[str]) -> None:
    if own[: len(shared)] != shared or len(own) == len(shared):
        raise InputError(
            f"the stages {', '.join(shared)} are shared, so each contender's recipe must begin "
            f"with them and have one more, but this one has {', '.join(own)}"
        )


def _check_count(count: int) -> None:
    if count > MOST_CONTENDERS:
        raise InputError(f"the study has more than the limit of {MOST_CONTENDERS} contenders")
