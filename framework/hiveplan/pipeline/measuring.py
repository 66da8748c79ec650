"""What a result reports on: its objectives, and the robustness of every stage's schedule."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import Choice, choose
from hiveplan.components.registry import Component, Registry
from hiveplan.model.schedule import Schedule
from hiveplan.protocols import Objective
from hiveplan.traits import ObjectiveTraits


def robustness_measure(registry: Registry, stages: Iterable[Choice] = ()) -> Objective | None:
    """The objective that declares `reports_robustness`, as the last stage with it sets it up.

    An objective that seeks something else may set it up too, as its `reported`.
    """
    for stage in reversed(list(stages)):
        chosen = stage.values.get("objective")
        if isinstance(chosen, Choice) and _reports_robustness(chosen.component):
            return chosen.build()
        if isinstance(chosen, Choice) and ObjectiveTraits.of(chosen.component.target).reported:
            return chosen.build().reported
    offered = next(filter(_reports_robustness, registry.offers("objective")), None)
    return choose(registry, "objective", [offered.target], 0).build() if offered else None


def robustness_of(measure: Objective | None, problem: Problem, schedule: Schedule) -> float:
    if measure is None:
        return 0.0
    values = measure(problem, np.array([schedule.modes]), np.array([schedule.starts]))
    return float(np.asarray(values)[0])


def _reports_robustness(component: Component) -> bool:
    return ObjectiveTraits.of(component.target).reports_robustness


def objective_names(stage: Choice) -> tuple[str, ...]:
    """Nothing for a stage that seeks the makespan alone."""
    first, others = stage.values.get("objective"), stage.values.get("other_objectives") or []
    if not isinstance(first, Choice) or not isinstance(others, list):
        return ()
    plain = ObjectiveTraits.of(first.component.target).is_makespan and not others
    return () if plain else tuple(each.name for each in (first, *others))
