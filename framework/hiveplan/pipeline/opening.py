"""A search that is driven from outside `solve`."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

from hiveplan.components.choices import Choice
from hiveplan.errors import HiveplanError, Infeasible, InputError
from hiveplan.model.project import Project
from hiveplan.pipeline.result import Result
from hiveplan.pipeline.solving import solve
from hiveplan.recipes.recipe import RecipeSource, load_recipe
from hiveplan.search.budget import BudgetSpent
from hiveplan.search.context import Search


@contextlib.contextmanager
def open_search(
    project: Project,
    recipe: RecipeSource = "literature",
    *,
    stage: str | None = None,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    **options: Any,
) -> Iterator[Search]:
    """The block takes the optimiser's place in the first stage that searches, or in `stage`.

    It ends early when the budget runs out inside a call. The later stages then run, and
    `search.result` is the `Result`. The other arguments are those of `solve`.
    """
    plugins, objective = list(plugins), options.get("objective")
    objectives = objective if isinstance(objective, list | tuple) else [objective] * bool(objective)
    loaded = load_recipe(recipe, settings=settings, plugins=plugins, objectives=objectives)
    stages = [each.choice for each in loaded.stages if "optimiser" in each.choice.values]
    if not (named := [each for each in stages if stage in (None, each.name)]):
        raise InputError(f"the recipe has no stage{f' {stage!r}' * bool(stage)} with an optimiser")
    handover = _Handover(named[0].values["optimiser"])
    settings = {**(settings or {}), f"{named[0].name}.optimiser": handover.outside}
    # A stage calls its optimiser, so it waits on a thread of its own while the block runs.
    with ThreadPoolExecutor(1) as pool:
        options |= {"settings": settings, "plugins": plugins, "jobs": 1}
        running: Future[Any] = pool.submit(solve, project, recipe, **options)
        try:
            wait([running, handover.search], return_when=FIRST_COMPLETED)
            if not handover.search.done():
                raise _why_not_opened(running.result())
            yield handover.search.result()
        except (BudgetSpent, Infeasible) as ending:
            if not handover.search.done():
                raise
            handover.finished.set_exception(ending)
        except BaseException:
            handover.finished.set_exception(HiveplanError("the block failed"))
            raise
        else:
            handover.finished.set_result(None)
        handover.search.result().result = running.result()


class _Handover:
    """Searches that a later stage makes on the side are left to the recipe's own optimiser."""

    def __init__(self, own: Choice) -> None:
        self.search: Future[Search] = Future()
        self.finished: Future[None] = Future()

        def outside(search: Search) -> None:
            if self.search.done():
                return own.build()(search)
            self.search.set_result(search)
            return self.finished.result()

        self.outside = outside


def _why_not_opened(result: Result) -> Exception:
    if result.status == "infeasible":
        return Infeasible(str(result.reason))
    return HiveplanError(f"the run ended before that stage began to search, as {result.status}")
