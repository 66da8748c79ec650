"""`hiveplan.solve`: from a user's arguments to a run."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from hiveplan.model.capacities import with_capacities
from hiveplan.model.project import Project
from hiveplan.model.unlimited import without_resources
from hiveplan.pipeline.result import Result
from hiveplan.pipeline.running import run_recipe
from hiveplan.pipeline.starting import Start
from hiveplan.recipes.recipe import UNNAMED, RecipeSource, load_recipe


class _Unstated(int):
    """A default that gives way to the value in a result that is being repeated."""


_FIRST_SEED, _ONE_JOB = _Unstated(0), _Unstated(1)


def solve(
    project: Project,
    recipe: RecipeSource = UNNAMED,
    *,
    optimiser: object = None,
    seed: int = _FIRST_SEED,
    time_limit: float | None = None,
    evaluations: int | None = None,
    settings: Mapping[str, Any] | None = None,
    jobs: int = _ONE_JOB,
    plugins: Iterable[object] = (),
    after: Result | None = None,
    objective: object = None,
    start_from: Start | None = None,
    schedules: int | None = None,
    confidence: float | None = None,
    ignore_resources: bool = False,
    capacities: Mapping[str, float] | None = None,
) -> Result:
    """Schedule a project.

    `recipe` is a name, a path or a mapping. `optimiser` and `settings` override it, and take names
    or the components themselves. `time_limit`, `evaluations` and `schedules` replace its budget;
    with `schedules` and no recipe, `literature` runs. `plugins` are objects with hooks, or paths of
    Python files. With `after`, that result's stages stand in for the recipe's first ones, and the
    others get the whole budget. `seed` is 0 and `jobs` 1, unless the recipe is a result to repeat.

    With an `objective`, a single stage seeks that; a list of several gives a front. `start_from` is
    an earlier result, its file or a schedule: the search starts there, and never ends worse.
    `confidence` is the chance with which the time-frame must hold: 0.9 in the default recipe.
    `ignore_resources` plans by links and dates alone, as most planning programs do.
    `capacities` replace those of the resources that they name.
    """
    several = isinstance(objective, list | tuple)
    objectives: Any = objective if several else [] if objective is None else [objective]
    resolved = load_recipe(
        recipe,
        optimiser=optimiser,
        settings=settings,
        evaluations=evaluations,
        time_limit=time_limit,
        plugins=plugins,
        objectives=objectives,
        schedules=schedules,
        confidence=confidence,
    )
    for fault in resolved.registry.faults:
        warnings.warn(fault, stacklevel=2)
    seed = resolved.seed if seed is _FIRST_SEED else seed
    jobs = resolved.jobs if jobs is _ONE_JOB else jobs
    if (ignore_resources or resolved.ignore_resources) and isinstance(project, Project):
        project = without_resources(project)
    if isinstance(project, Project):
        project = with_capacities(project, {**dict(resolved.capacities), **(capacities or {})})
    return run_recipe(project, resolved, seed, jobs, after, start_from)
