"""How a search differs from a plain one for the shortest makespan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import label
from hiveplan.errors import InputError
from hiveplan.protocols import Constraint, SearchSetup
from hiveplan.traits import DecoderTraits, Features, ObjectiveTraits, SoundnessTraits


def setting(setup: SearchSetup, name: str) -> Any:
    """One of the settings that a stage may lack, such as its `repair` or its `justification`."""
    return getattr(setup, name, None)


def features_of(
    problem: Problem, setup: SearchSetup, constraints: Sequence[Constraint], several: bool = False
) -> Features:
    if problem.project.has_calendars:
        objectives = (setup.objective, *getattr(setup, "other_objectives", ()))
        _require_calendars(problem, "decoder", [setup.decoder])
        _require_calendars(problem, "objective", objectives)
        _require_calendars(problem, "constraint", constraints)
    return Features(
        any_objective=several or not ObjectiveTraits.of(setup.objective).is_makespan,
        constraints=bool(constraints),
        capacity_changes=bool(problem.project.change_times),
        any_decoder=not DecoderTraits.of(setup.decoder).unrestricted,
        calendars=problem.project.has_calendars,
    )


def _require_calendars(problem: Problem, kind: str, components: Sequence[object]) -> None:
    """These cannot stand aside, and one that takes start plus duration for a finish is wrong."""
    for each in components:
        if not SoundnessTraits.of(each).sound_for.calendars:
            raise InputError(
                f"'{problem.project.name}' has several calendars, so its work pauses, and the "
                f"{kind} '{label(each)}' may not know that. If it takes finishes from "
                "problem.finishes or hiveplan.sgs, declare @hiveplan.sound_for(calendars=True)"
            )
