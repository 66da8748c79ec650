"""What a preprocessor, an improver or a bound is sound for, and so when it stands aside."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar, cast

from hiveplan.traits import TRAITS_BY_KIND, SoundnessTraits
from hiveplan.traits import Features as Features

Declared = TypeVar("Declared")


class Aside(NamedTuple):
    """A component that the recipe names and that did not run, or not to the end."""

    stage: str
    kind: str
    name: str
    reason: str


_REASONS = {
    "calendars": "assumes one calendar",
    "any_decoder": "would go round the recipe's decoder",
    "any_objective": "is sound only for the makespan",
    "constraints": "does not know the constraints",
    "capacity_changes": "assumes constant capacities",
}


def sound_for(
    *,
    any_objective: bool = False,
    constraints: bool = False,
    capacity_changes: bool = False,
    any_decoder: bool = False,
    first_schedule: bool = False,
    calendars: bool = False,
) -> Callable[[Declared], Declared]:
    """Declare what a preprocessor, improver or bound can serve, beyond a plain makespan search.

    It stands aside from any other search, and the result says so. An improver that can find a
    `first_schedule` works under any objective and constraints until the search has one.
    A decoder, objective or constraint declares only `calendars`, and is refused without.
    """

    def declare(component: Any) -> Any:
        component.sound_for = Features(
            any_objective, constraints, capacity_changes, any_decoder, calendars
        )
        component.finds_first_schedule = first_schedule
        return component

    return declare


def unsoundness(component: object, kind: str, needed: Features) -> str | None:
    """Why the component cannot serve a search with these features, or None if it can."""
    declared = cast(SoundnessTraits, TRAITS_BY_KIND[kind].of(component)).sound_for
    lacking = {
        f.name for f in fields(needed) if getattr(needed, f.name) > getattr(declared, f.name)
    }
    return next((reason for name, reason in _REASONS.items() if name in lacking), None)
