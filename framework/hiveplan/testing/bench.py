"""Runs a component where it belongs: in a recipe, at the parameters that take its kind."""

from __future__ import annotations

import contextlib
import itertools
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from hiveplan.components.blame import plugin_at_fault
from hiveplan.components.choices import Choice, plain
from hiveplan.components.loading import describe
from hiveplan.components.registry import Component
from hiveplan.errors import HiveplanError
from hiveplan.jit.compiler import check_plugin_kernels
from hiveplan.jit.pauses import working_time
from hiveplan.model.project import Project
from hiveplan.pipeline.result import Result
from hiveplan.pipeline.running import run_recipe
from hiveplan.recipes.recipe import Recipe, Refused, load_recipe
from hiveplan.testing.projects import edge_projects, sample_project
from hiveplan.traits import StageTraits

Answer = TypeVar("Answer")

_BASE_RECIPE = "plain"
# These have checks of their own, or a place in the recipe that no stage gives.
_OUTSIDE_THE_SEARCH = ("constraint", "stage", "policy", "distribution", "reader", "writer", "view")
EVALUATIONS = 600


class Fault(Exception):
    """What a check found wrong."""


class Hung(Fault):
    """A run did not end. Its thread cannot be stopped, so no later check can be trusted."""


class Bench:
    """A `project` of the user's stands in for the sample project and the edge projects."""

    def __init__(
        self,
        component: Component,
        plugins: Sequence[object],
        patience: float,
        project: Project | None = None,
    ) -> None:
        self.component, self.plugins, self._patience = component, plugins, patience
        self.project = project or sample_project()
        self.edge_projects = [] if project else edge_projects()
        placed = (each for each in self._placings() if any(is_host for _, is_host in each))
        self._stages = next(itertools.chain(placed, self._placings()))
        hosts = [number for number, (_, is_host) in enumerate(self._stages) if is_host]
        self.has_place = bool(hosts) or component.kind in ("stage", "constraint")
        self._first_host = hosts[0] if hosts else len(self._stages) - 1
        self.refusal = self._later_refusal() if self.has_place else None

    def solve(
        self,
        project: Project,
        *,
        evaluations: int | None = EVALUATIONS,
        time_limit: float | None = None,
        whole: bool = False,
    ) -> Result:
        """Run up to the first stage that takes the component, or the `whole` recipe if it may."""

        def run() -> Result:
            recipe = self._recipe(whole and not self.refusal, evaluations, time_limit)
            return run_recipe(project, recipe, seed=1)

        return self.guarded(run, f"on {project.name}")

    def guarded(self, work: Callable[[], Answer], where: str) -> Answer:
        """`work`'s answer. An exception, a stalled search and a hang all become a `Fault`."""
        future: Future[Answer] = Future()

        def run() -> None:
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        with warnings.catch_warnings():
            warnings.filterwarnings("error", "optimiser .* keeps running")
            threading.Thread(target=run, daemon=True).start()
            limit = working_time() + self._patience
            while wait([future], max(0.01, limit - working_time())).not_done:
                if working_time() >= limit:
                    raise Hung(f"{where}, it was still running after {self._patience:g} seconds")
        if (error := future.exception()) is not None:
            cause = str(error) if isinstance(error, HiveplanError) else describe(error)
            raise Fault(f"{where}: {plugin_at_fault(error) or cause}") from error
        return future.result()

    def _later_refusal(self) -> str | None:
        """Why the component declines a stage."""
        # The first check meets any other error again, and reports it.
        with contextlib.suppress(Exception):
            try:
                self._recipe(True, EVALUATIONS, None)
            except Refused as refused:
                return refused.cause
            finally:
                check_plugin_kernels()
        return None

    def _recipe(self, whole: bool, evaluations: int | None, time_limit: float | None) -> Recipe:
        stages = [stage for stage, _ in self._stages[: None if whole else self._first_host + 1]]
        target = self.component.target
        if self.component.kind == "stage":
            others = [stage for stage in stages if stage["name"] != self.component.name]
            own = {"name": target, "share": 1}
            stages = [*others, own] if StageTraits.of(target).needs_schedule else [own]
        budget = {"evaluations": evaluations, "time_limit": time_limit}
        rules = [target] if self.component.kind == "constraint" else []
        document = {"budget": budget, "constraints": rules, "stages": stages}
        return load_recipe(document, plugins=self.plugins)

    def _placings(self) -> Iterator[list[tuple[dict[str, Any], bool]]]:
        """The recipe's stages, then their rarer parts, then those of other optimisers."""
        base = load_recipe(_BASE_RECIPE, plugins=self.plugins)
        yield [self._stage(each.choice, each.share, False) for each in base.stages]
        if self.component.kind in _OUTSIDE_THE_SEARCH:
            return
        optimisers = base.registry.components("optimiser").values()
        for optimiser in (None, *(each.name for each in optimisers if each.built_in)):
            with contextlib.suppress(Refused):
                recipe = load_recipe(_BASE_RECIPE, optimiser=optimiser, plugins=self.plugins)
                yield [self._stage(each.choice, each.share, True) for each in recipe.stages]

    def _stage(self, choice: Choice, share: float, deep: bool) -> tuple[dict[str, Any], bool]:
        stage, is_host = self._with_component(choice, deep)
        if self.component.kind == "optimiser":
            stage.pop("encoding", None)
        # A bound that the first candidate meets would end the search before it is tried.
        if self.component.kind != "bound" and "bounds" in stage:
            stage["bounds"] = []
        return {**stage, "share": share}, is_host

    def _with_component(self, choice: Choice, deep: bool) -> tuple[dict[str, Any], bool]:
        """The choice with the component in every parameter of its kind, and whether it has one."""
        spec, is_host, target = choice.to_dict(), False, self.component.target
        for name, declared in choice.component.parameters.items():
            if declared.late and name not in spec and not (deep and declared.kind):
                continue
            if declared.kind == self.component.kind:
                others = plain(choice.values[name])
                spec[name], is_host = ([target, *others] if declared.is_list else target), True
            elif isinstance(choice.values[name], Choice):
                spec[name], inside = self._with_component(choice.values[name], deep)
                is_host |= inside
            elif deep and declared.kind and declared.is_list:
                members = [self._with_component(each, deep) for each in choice.values[name]]
                spec[name] = [member for member, _ in members]
                is_host |= any(inside for _, inside in members)
        return spec, is_host
