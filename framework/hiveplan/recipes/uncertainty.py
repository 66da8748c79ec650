"""A recipe's one model of uncertainty, which the first stage that has an estimator states."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

from hiveplan.components.choices import Choice, choose
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError
from hiveplan.files.documents import Table, check_format, error_at, load_document
from hiveplan.files.source import Source

_KINDS = ("distribution", "estimator")
_UNLESS_STATED = {"distribution": {"name": "pert"}, "estimator": {"name": "spread"}}
FOR_PLANS = "history"
MODEL_FORMAT = 1


class Uncertainty(NamedTuple):
    distribution: Choice
    estimator: Choice
    correlation: float


def read_estimator(path: str | PathLike[str]) -> Table:
    """The estimator in a file that `calibrate` wrote, as a recipe would give it."""
    document = load_document(Source.open(path))
    if not isinstance(document, Table) or not isinstance(document.get("estimator"), Table):
        raise InputError("not a model: expected what `hiveplan calibrate` writes", path, 1)
    check_format(document, MODEL_FORMAT, "model")
    for key in document.keys() - {"format", "estimator"}:
        raise error_at(document, key, f"unknown key '{key}'. A model has an 'estimator'")
    return document["estimator"]


def _for_plans(registry: Registry) -> Choice:
    return choose(registry, "estimator", [FOR_PLANS], 0)


def for_a_plan(
    stages: Sequence[Choice], estimator: Choice | None, registry: Registry
) -> tuple[list[Choice], Choice | None]:
    """The stages and the recipe's own estimator, for a project that has a unit of time.

    What the recipe names stays, and so does the estimator of a frame that aims for no chance.
    """
    stated = _stating(stages)
    if stated is None:
        return list(stages), estimator or _for_plans(registry)
    declared = stated.component.parameters["estimator"]
    own = "estimator" in stated.given or stated.instance is not None
    if (
        own
        or declared.default != _UNLESS_STATED["estimator"]["name"]
        or not stated.values.get("confidence")
    ):
        return list(stages), estimator
    values = {**stated.values, "estimator": _for_plans(registry)}
    told = replace(stated, values=values, given=stated.given | {"estimator"})
    return with_one_model([told if each is stated else each for each in stages]), estimator


def uncertainty_of(
    stages: Sequence[Choice], registry: Registry, estimator: Choice | None = None
) -> Uncertainty:
    """The `estimator` is the recipe's own, for when no stage has one."""
    stated = _stating(stages)
    values = stated.values if stated else {"estimator": estimator}
    distribution, estimator = (
        own if isinstance(own := values.get(kind), Choice) else _usual(registry, kind)
        for kind in _KINDS
    )
    return Uncertainty(distribution, estimator, _correlation(values))


def stored_uncertainty(recipe: Mapping[str, Any]) -> dict[str, Any]:
    """The same three, as a result's copy of its recipe has them."""
    stages = recipe.get("stages")
    for stage in stages if isinstance(stages, list) else ():
        if isinstance(stage, dict) and isinstance(stage.get("estimator"), dict):
            own = {kind: stage[kind] for kind in _KINDS if isinstance(stage.get(kind), dict)}
            return {**_UNLESS_STATED, **own, "correlation": _correlation(stage)}
    own = {"estimator": recipe["estimator"]} if isinstance(recipe.get("estimator"), dict) else {}
    return {**_UNLESS_STATED, **own, "correlation": 0.0}


def with_one_model(stages: Sequence[Choice]) -> list[Choice]:
    """Hand what the recipe says about uncertainty to every component that has not been told."""
    stated = _stating(stages)
    keys = stated.given & {*_KINDS, "correlation"} if stated else set()
    model = {key: stated.values[key] for key in keys} if stated else {}
    return [_told(each, model) for each in stages] if model else list(stages)


def _told(value: Any, model: Mapping[str, Any]) -> Any:
    if isinstance(value, list):
        return [_told(each, model) for each in value]
    # The caller's own object keeps the values that it was made with.
    if not isinstance(value, Choice) or value.instance is not None:
        return value
    declared = value.component.parameters
    keys = {kind for kind in _KINDS if kind in declared and declared[kind].kind == kind}
    keys |= declared.keys() & {"correlation"} if "distribution" in keys else set()
    taken = {key: model[key] for key in (keys & model.keys()) - value.given}
    inner = {key: _told(each, model) for key, each in value.values.items()}
    return replace(value, values=inner | taken)


def _stating(stages: Sequence[Choice]) -> Choice | None:
    return next((each for each in stages if isinstance(each.values.get("estimator"), Choice)), None)


def _usual(registry: Registry, kind: str) -> Choice:
    return choose(registry, kind, _UNLESS_STATED, kind)


def _correlation(values: Mapping[str, Any]) -> float:
    stated = values.get("correlation")
    return float(stated) if isinstance(stated, int | float) and 0 <= stated <= 1 else 0.0
