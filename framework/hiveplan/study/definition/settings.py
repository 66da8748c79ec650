"""What a key of `--set` addresses in a recipe, for grids, ablations and tuning."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hiveplan.components.choices import Choice, plain
from hiveplan.errors import InputError, unknown_name
from hiveplan.recipes.recipe import Recipe

RECIPE_WIDE = ("budget", "constraints")


def spelt_out(key: str, recipe: Recipe) -> str:
    """The key for `--set`, where a parameter of the optimiser may go by its bare name."""
    head, stages = key.partition(".")[0], [each.choice for each in recipe.stages]
    optimisers = [stage.values.get("optimiser") for stage in stages]
    own = [name for each in optimisers if isinstance(each, Choice) for name in each.values]
    if head in own:
        return f"optimiser.{key}"
    others = [name for stage in stages for name in (stage.name, *stage.values)]
    if head not in (*others, *RECIPE_WIDE, "stages"):
        raise InputError(unknown_name("key", head, dict.fromkeys([*own, *others])))
    return key


def named_stage(key: str, recipe: Recipe) -> tuple[int | None, str]:
    """The number of the stage that a key begins with, if any, and the key within a stage."""
    names = [each.choice.name for each in recipe.stages]
    head, _, rest = key.removeprefix("stages.").partition(".")
    if rest and head in names:
        return names.index(head), rest
    if rest and key.startswith("stages.") and head in map(str, range(len(names))):
        return int(head), rest
    return None, key


def ablations(key: str, recipe: Recipe, first_stage: int) -> dict[str, dict[str, Any]]:
    """For each member of the list at `key`, the settings that leave it out of every stage.

    A component that may be null counts as a list of one.
    """
    number, path = named_stage(spelt_out(key, recipe), recipe)
    found: dict[str, dict[str, Any]] = {}
    for place, stage in list(enumerate(recipe.stages))[first_stage:]:
        if number in (None, place):
            for member, rest in _omissions(stage.choice, path.split(".")):
                found.setdefault(member, {})[f"stages.{place}.{path}"] = rest
    if not found:
        raise InputError(f"'{key}' holds nothing to leave out: expected a list, such as operators")
    return found


def _omissions(holder: Any, path: list[str]) -> Iterator[tuple[str, Any]]:
    for step in path[:-1]:
        holder = _part(holder, step)
    value = _part(holder, path[-1])
    if isinstance(value, list | tuple):
        for name in dict.fromkeys(map(_name, value)):
            yield name, plain([each for each in value if _name(each) != name])
    elif isinstance(value, Choice) and isinstance(holder, Choice):
        yield from [(path[-1], None)] * holder.component.parameters[path[-1]].optional


def _part(holder: Any, step: str) -> Any:
    if isinstance(holder, list):
        return next((e for at, e in enumerate(holder) if step in (_name(e), str(at))), None)
    return holder.values.get(step) if isinstance(holder, Choice) else None


def _name(member: Any) -> str:
    return member.name if isinstance(member, Choice) else str(member)
