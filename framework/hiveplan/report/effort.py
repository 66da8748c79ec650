"""Saying so when a component that the user asked for has done little of a stage's work."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hiveplan.components.choices import Choice
from hiveplan.pipeline.result import Result
from hiveplan.recipes.recipe import Recipe

_LITTLE = 0.1
_FEWEST_EVALUATIONS = 100


def little_work(result: Result, recipe: Recipe) -> Iterator[str]:
    """Of the optimisers and improvers that were named, or that come from a plugin."""
    aside = {(each.stage, each.name) for each in result.stood_aside}
    for stage, planned in zip(result.stages, recipe.stages, strict=False):
        spent = {who: sum(each.values()) for who, each in stage.evaluation_split.items()}
        values: Any = planned.choice.values
        if stage.evaluations < _FEWEST_EVALUATIONS or not spent:
            continue
        for choice in [values.get("optimiser"), *(values.get("improvers") or ())]:
            if not isinstance(choice, Choice) or (stage.name, choice.name) in aside:
                continue
            kind, busiest = choice.component.kind, max(spent, key=spent.__getitem__)
            share = spent.get(kind if kind == "optimiser" else choice.name, 0) / stage.evaluations
            if share < _LITTLE and (choice.name in recipe.named or not choice.component.built_in):
                others = "the optimiser" if busiest == "optimiser" else f"'{busiest}'"
                yield (
                    f"The {kind} '{choice.name}' did only {share:.1%} of the work in the stage "
                    f"'{stage.name}', and {others} did {spent[busiest] / stage.evaluations:.0%}."
                )
