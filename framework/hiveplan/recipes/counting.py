"""Which of a recipe's components generate schedules that the engine cannot count."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hiveplan.components.choices import Choice
from hiveplan.traits import StageTraits, Traits


def uncountable(stage: Choice) -> list[str]:
    """Their kinds and names. A component settles the matter with `counts_schedules`."""
    return [f"{each.component.kind} '{each.name}'" for each in _choices(stage) if not _counts(each)]


def only_retimes(stage: Choice) -> bool:
    """Whether a stage adjusts an earlier schedule without a search, which counts as one."""
    return StageTraits.of(stage.component.target).needs_schedule and not _searches(stage)


def _counts(choice: Choice) -> bool:
    if (said := Traits.of(choice.component.target).counts_schedules) is not None:
        return said
    # An improver exists to place activities by itself, and so does a stage with no optimiser.
    if choice.component.kind == "stage":
        return _searches(choice) or only_retimes(choice)
    return choice.component.kind != "improver"


def _searches(stage: Choice) -> bool:
    return isinstance(stage.values.get("optimiser"), Choice)


def _choices(value: Any) -> Iterator[Choice]:
    if isinstance(value, Choice):
        yield value
        stated = value.to_dict()
        # An improver that the recipe does not name may never be needed. The search sees to it.
        value = [each for name, each in value.values.items() if name in stated]
    if isinstance(value, list):
        for each in value:
            yield from _choices(each)
