"""Recipes: which stages run, with which components and on what budget."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from hiveplan.components.choices import Choice, choose, plain
from hiveplan.components.parameters import Parameter
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError, unknown_name
from hiveplan.files.documents import Items, Table, check_format, error_at, load_document
from hiveplan.files.source import Source
from hiveplan.model.project import Project
from hiveplan.recipes.counting import only_retimes, uncountable
from hiveplan.recipes.overrides import apply_setting, editable, without_share, words_in
from hiveplan.recipes.provenance import differences
from hiveplan.recipes.uncertainty import for_a_plan, with_one_model
from hiveplan.traits import OptimiserTraits, StageTraits

RECIPE_FORMAT = 1
RECIPE_KEYS = (
    "format",
    "description",
    "extends",
    "plugins",
    "budget",
    "constraints",
    "estimator",
    "stages",
    "set",
)
BUDGET_KEYS = {
    "evaluations": Parameter("evaluations", int | None, None, "Candidates to judge.", 1, 2**60),
    "time_limit": Parameter("time_limit", float | None, None, "Seconds to search.", 1e-6, 1e9),
    "schedules": Parameter("schedules", int | None, None, "Schedules to generate.", 1, 10**12),
}
SHARE = Parameter("share", float, None, "The stage's weight in the budget.", 0, 1e9)
_STORED = (Parameter("seed", int | None, 0, "", 0), Parameter("jobs", int | None, 1, "", 1))
_LONGEST_CHAIN = 8
# Where a document keeps the seed and jobs of the result that it came from.
_REPEAT = "repeat"

RecipeSource = str | PathLike[str] | Mapping[str, Any]


class _Unnamed(str):
    """The recipe of a caller who names none."""


UNNAMED = _Unnamed("default")
FOR_SCHEDULES = "literature"


class Refused(InputError):
    """An optimiser has said that it cannot run one of the recipe's stages."""


@dataclass(frozen=True)
class RecipeStage:
    choice: Choice
    share: float


@dataclass(frozen=True)
class Recipe:
    """A recipe with every name resolved and every value checked."""

    description: str
    evaluations: int | None
    time_limit: float | None
    stages: tuple[RecipeStage, ...]
    registry: Registry
    constraints: tuple[Choice, ...] = ()
    schedules: int | None = None
    # Those of the result that the recipe was read from.
    seed: int = 0
    jobs: int = 1
    ignore_resources: bool = False
    capacities: tuple[tuple[str, float], ...] = ()
    # For simulating the result, where no stage has an estimator.
    estimator: Choice | None = None
    # The words of the user's own settings, among which are the components asked for.
    named: frozenset[str] = frozenset()
    diagnose: bool = False  # as in `Goal`; a study sets it

    def for_project(self, project: Project) -> Recipe:
        """With the model of uncertainty that suits the project, unless the recipe names one."""
        if project.calendar is None:
            return self
        choices = [stage.choice for stage in self.stages]
        choices, estimator = for_a_plan(choices, self.estimator, self.registry)
        stages = tuple(map(RecipeStage, choices, (stage.share for stage in self.stages)))
        return replace(self, stages=stages, estimator=estimator)

    def to_dict(self) -> dict[str, Any]:
        """A recipe in its own right, with the defaults written out."""
        budget = {"evaluations": self.evaluations, "time_limit": self.time_limit}
        return {
            "format": RECIPE_FORMAT,
            "description": self.description,
            "budget": budget if self.schedules is None else {**budget, "schedules": self.schedules},
            **({"constraints": plain(self.constraints)} if self.constraints else {}),
            **({"estimator": plain(self.estimator)} if self.estimator else {}),
            "stages": [{**stage.choice.to_dict(), "share": stage.share} for stage in self.stages],
        }


def load_recipe(
    recipe: RecipeSource = UNNAMED,
    *,
    optimiser: object = None,
    settings: Mapping[str, Any] | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    plugins: Iterable[object] = (),
    objectives: Sequence[object] = (),
    schedules: int | None = None,
    confidence: float | None = None,
) -> Recipe:
    """Read, override and check a recipe given by name, by path or as a mapping.

    With `objectives`, only its first stage runs, and seeks those.
    """
    registry = Registry(plugins)
    if schedules is not None and recipe is UNNAMED:
        recipe = FOR_SCHEDULES
    if objectives and recipe == "default":
        recipe = "front" if len(objectives) > 1 else "makespan"
    document = _document(recipe, registry, Path(), 0)
    if objectives:
        _seek(document, objectives, registry)
    if optimiser is not None:
        apply_setting(document, "optimiser", optimiser, registry, ("--optimiser", None))
    for key, value in (settings or {}).items():
        apply_setting(document, key, value, registry, (f"--set {key}", None))
    if confidence is not None:
        _ask_for(document, confidence, registry)
    budget = {"evaluations": evaluations, "time_limit": time_limit, "schedules": schedules}
    if any(limit is not None for limit in budget.values()):
        document["budget"] = budget
    stages = tuple(_stage(stage, registry) for stage in document["stages"])
    choices = with_one_model([stage.choice for stage in stages])
    stages = tuple(map(RecipeStage, choices, (stage.share for stage in stages)))
    if StageTraits.of(stages[0].choice.component.target).needs_schedule:
        cause = f"the stage '{stages[0].choice.name}' needs an earlier stage's schedule"
        raise error_at(document["stages"], 0, cause)
    if not any(stage.share for stage in stages):
        raise error_at(document, "stages", "at least one stage needs a share above 0")
    description = str(document.get("description") or "").strip()
    evaluations, time_limit, schedules = _budget(document)
    if schedules is not None:
        _check_countable(document, stages, schedules)
    constraints, repeat = _constraints(document, registry), document.get(_REPEAT, ())
    found = Recipe(
        description, evaluations, time_limit, stages, registry, constraints, schedules, *repeat
    )
    shipped = isinstance(recipe, str) and recipe in registry.components("recipe")
    own = [] if shipped else [each.get("optimiser") for each in document["stages"]]
    found = replace(found, named=frozenset(words_in([optimiser, settings, own])))
    if document.get("estimator") is None:
        return found
    if any("estimator" in each.values for each in choices):
        raise error_at(document, "estimator", "give the estimator to the stage that has one")
    return replace(found, estimator=choose(registry, "estimator", document, "estimator"))


def _check_countable(document: Table, stages: Sequence[RecipeStage], schedules: int) -> None:
    if names := dict.fromkeys(name for stage in stages for name in uncountable(stage.choice)):
        raise InputError(
            f"a budget of schedules cannot count the work of {', '.join(names)}. Leave "
            f"{'them' if len(names) > 1 else 'it'} out, start from the recipe '{FOR_SCHEDULES}', "
            "or give a budget of evaluations or time."
        )
    if schedules <= (retiming := sum(only_retimes(stage.choice) for stage in stages)):
        cause = f"these stages need at least {retiming + 1} schedules"
        raise error_at(document, "budget", cause)


def _ask_for(document: Table, confidence: float, registry: Registry) -> None:
    choices = (choose(registry, "stage", [without_share(each)], 0) for each in document["stages"])
    if not any("confidence" in choice.values for choice in choices):
        cause = "this recipe sets no time-frame. The recipes 'default' and 'assured' do"
        raise InputError(cause, "--confidence")
    apply_setting(document, "confidence", confidence, registry, ("--confidence", None))


def _seek(document: Table, objectives: Sequence[object], registry: Registry) -> None:
    del document["stages"][1:]
    place = "--objective", None
    apply_setting(document, "objective", objectives[0], registry, place)
    if len(objectives) > 1 or "other_objectives" in document["stages"][0]:
        apply_setting(document, "other_objectives", list(objectives[1:]), registry, place)


def _constraints(document: Table, registry: Registry) -> tuple[Choice, ...]:
    listed = document.get("constraints")
    if not isinstance(listed, list):
        return () if listed is None else (choose(registry, "constraint", document, "constraints"),)
    return tuple(choose(registry, "constraint", listed, place) for place in range(len(listed)))


def _capacities(result: Table) -> tuple[tuple[str, float], ...]:
    try:
        return tuple((name, float(each)) for name, each in result.get("capacities", {}).items())
    except (AttributeError, TypeError, ValueError):
        raise error_at(result, "capacities", "'capacities' needs a number for each name") from None


def _document(recipe: RecipeSource, registry: Registry, folder: Path, depth: int) -> Table:
    if isinstance(recipe, Mapping):
        document = editable(recipe)
    else:
        path = _locate(recipe, registry, folder)
        document, folder = editable(load_document(Source.open(path))), path.parent
        if not isinstance(document, Table):
            raise InputError("a recipe is a mapping with a list of 'stages'", path, 1)
    repeat = None
    if isinstance(document.get("recipe"), Table) and "status" in document:
        repeat = tuple(_converted(document, each) or each.default for each in _STORED)
        repeat += (str(document.get("resources_ignored")).lower() == "true", _capacities(document))
        registry.faults += differences(document.get("plugins"), registry)
        # A result repeats its recipe, but must never be able to run code.
        document = document["recipe"]
        for key in ("plugins", "extends"):
            document.pop(key, None)
    check_format(document, RECIPE_FORMAT, "recipe")
    _check_keys(document, RECIPE_KEYS)
    if repeat is not None:
        document[_REPEAT] = repeat
    for plugin in _typed(document, "plugins", Items, "a list of Python files"):
        registry.add(folder / plugin if isinstance(plugin, str | PathLike) else plugin)
    if "extends" in document:
        _inherit(document, registry, folder, depth)
    _normalise_stages(document)
    settings = _typed(document, "set", Table, "a mapping of keys to values")
    for key, value in settings.items():
        apply_setting(document, key, value, registry, settings.places.get(key, ("", None)))
    return document


def _locate(recipe: str | PathLike[str], registry: Registry, folder: Path) -> Path:
    named = registry.components("recipe")
    if isinstance(recipe, str) and recipe in named:
        return Path(named[recipe].target)
    path = folder / recipe
    if path.suffix or len(Path(recipe).parts) > 1 or os.path.isfile(path):  # noqa: PTH113
        return path
    raise InputError(unknown_name("recipe", recipe, named))


def _inherit(document: Table, registry: Registry, folder: Path, depth: int) -> None:
    if depth == _LONGEST_CHAIN:
        raise error_at(document, "extends", "recipes extend each other in a ring")
    try:
        base = _document(str(document["extends"]), registry, folder, depth + 1)
    except InputError as error:
        raise (error if error.file else error_at(document, "extends", error.cause)) from None
    for key in ("budget", "constraints", "stages"):
        if key in base:
            document.setdefault(key, base[key])


def _normalise_stages(document: Table) -> None:
    stages = _typed(document, "stages", Items, "a list")
    if not stages:
        raise error_at(document, "stages", "a recipe needs a list of 'stages'")
    for number, stage in enumerate(stages):
        if not isinstance(stage, Table):
            stages[number] = Table(*stages.places.get(number, ("", None)))
            stages[number]["name"] = stage
        if stages[number].get("name") in [each.get("name") for each in stages[:number]]:
            raise error_at(stages, number, f"the stage '{stages[number].get('name')}' is repeated")


def _stage(stage: Table, registry: Registry) -> RecipeStage:
    holder = Items(stage.file, stage.line)
    holder.append(without_share(stage))
    choice = choose(registry, "stage", holder, 0)
    searches = isinstance(choice.values.get("optimiser"), Choice)
    if searches and "encoding" in choice.values:
        choice = _with_needed_encoding(choice, stage, registry)
    try:
        built = choice.build()
    except InputError as error:
        raise error_at(stage, "name", error.cause) from None
    refusal = OptimiserTraits.of(getattr(built, "optimiser", None)).refusal
    if refusal is not None and (reason := refusal(built)):
        name = choice.values["optimiser"].name
        cause = f"optimiser '{name}' cannot run the stage '{choice.name}': {reason}"
        place = error_at(stage, "optimiser", cause)
        raise Refused(cause, place.file, place.line)
    share = _converted(stage, SHARE) if "share" in stage else float(searches)
    return RecipeStage(choice, share)


def _with_needed_encoding(choice: Choice, stage: Table, registry: Registry) -> Choice:
    optimiser = choice.values["optimiser"]
    needed = OptimiserTraits.of(optimiser.component.target).encoding
    if not needed or needed == choice.values["encoding"].name:
        return choice
    encoding = choose(registry, "encoding", [needed], 0)
    if "encoding" in stage and encoding.name != choice.values["encoding"].name:
        cause = (
            f"optimiser '{optimiser.name}' needs the encoding '{encoding.name}', "
            f"not '{choice.values['encoding'].name}'. Leave 'encoding' out to get it."
        )
        raise error_at(stage, "encoding", cause)
    return replace(choice, values={**choice.values, "encoding": encoding})


def _budget(document: Table) -> tuple[int | None, float | None, int | None]:
    budget = _typed(document, "budget", dict, "a mapping")
    _check_keys(budget, BUDGET_KEYS)
    evaluations, time_limit, schedules = (_converted(budget, each) for each in BUDGET_KEYS.values())
    if evaluations is None and time_limit is None and schedules is None:
        cause = "the recipe needs a 'budget' with 'evaluations', 'schedules' or a 'time_limit'"
        raise error_at(document, "budget", cause)
    return evaluations, time_limit, schedules


def _converted(holder: Mapping[str, Any], declared: Parameter) -> Any:
    try:
        return declared.convert(holder.get(declared.name))
    except ValueError as error:
        raise error_at(holder, declared.name, str(error)) from None


def _typed(document: Table, key: str, kind: type, wanted: str) -> Any:
    if document.get(key) is None:
        return kind()
    if not isinstance(document[key], kind):
        raise error_at(document, key, f"'{key}' must be {wanted}")
    return document[key]


def _check_keys(table: Mapping[str, Any], known: Iterable[str]) -> None:
    for key in table:
        if key not in known:
            raise error_at(table, key, unknown_name("key", key, known))
