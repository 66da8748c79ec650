"""Which stage is tuned, and the study that scores it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from hiveplan.errors import InputError, unknown_name
from hiveplan.files.documents import Items
from hiveplan.recipes.recipe import Recipe
from hiveplan.study.definition.measure import measure_of
from hiveplan.study.definition.settings import named_stage
from hiveplan.study.definition.study import Study
from hiveplan.study.tasks import Setup


def tuned_stage(recipe: Recipe, name: str | None, keys: Iterable[str]) -> int:
    """The one that is named, or else the first that has all the keys."""
    stages, keys = [each.choice for each in recipe.stages], list(keys)
    names = [each.name for each in stages]
    if name is not None and name not in names:
        raise InputError(unknown_name("stage", name, names), "--stage")
    fitting = set(range(len(stages))) if name is None else {names.index(name)}
    for key in keys:
        number, inner = named_stage(key, recipe)
        having = {at for at, each in enumerate(stages) if inner.partition(".")[0] in each.values}
        if (own := having if number is None else {number}) and not own & fitting:
            raise InputError(
                f"{key} belongs to the stage '{names[min(own)]}', but '{names[min(fitting)]}' is "
                "scored. Tune one stage at a time."
            )
        fitting &= own or fitting
    return min(fitting)


def scoring(study: Study, stage: int) -> Study:
    """The study of one stage. The earlier ones run once, and every trial starts from them."""
    if not stage:
        return study
    recipe, [start] = study.recipe, study.contenders
    earlier = replace(_with_share(recipe, slice(stage)), stages=recipe.stages[:stage])
    shared = Setup.of(earlier, map(Path, start.setup.plugin_files))
    study = replace(study, shared=shared, measure=measure_of([start], stage, Items()))
    return replace(study, contenders=[replace(start, setup=setup_of(recipe, study))])


def setup_of(recipe: Recipe, study: Study) -> Setup:
    """A trial, whose stages have the shares of the budget that the recipe will give them."""
    plugins = map(Path, study.contenders[0].setup.plugin_files)
    if study.shared is None:
        return Setup.of(recipe, plugins)
    later = _with_share(recipe, slice(study.shared_stages, None))
    return Setup.of(later, plugins, after=study.shared.digest)


def _with_share(recipe: Recipe, stages: slice) -> Recipe:
    shares = [each.share for each in recipe.stages]
    share = sum(shares[stages]) / sum(shares) or 1
    evaluations, schedules, seconds = recipe.evaluations, recipe.schedules, recipe.time_limit
    return replace(
        recipe,
        evaluations=evaluations and math.ceil(evaluations * share),
        schedules=schedules and max(math.ceil(schedules * share), len(shares)),
        time_limit=seconds and seconds * share,
    )
