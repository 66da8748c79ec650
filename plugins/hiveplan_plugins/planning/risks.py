"""Risks as a planner writes them, in a document or a table."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from hiveplan import InputError
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Task, TaskRisk, at


def add_risk(
    notation: Notation, name: str, chance: str, delays: Mapping[Task, list[str]], line: int | None
) -> None:
    """Each delay is one text, or those of the shortest, the most probable and the longest."""
    with at(line, f"risk '{name}'"):
        if not delays or not all(delays.values()):
            raise InputError("it needs the activities that it delays, each with a time")
        times = {
            task: notation.estimates(texts, task.name, [None] * len(texts))
            for task, texts in delays.items()
        }
        risk = TaskRisk(name, line, _chance(notation, chance), times)
    notation.plan.add_risk(risk)


def add_probability(notation: Notation, task: Task, chance: str) -> None:
    """A task that may not be needed is planned to take no time, and its duration is a risk."""
    with at(task.line, f"activity '{task.name}'"):
        if (share := _chance(notation, chance)) == 1 or task.started:
            return
        if len(task.modes) != 1 or not task.modes[0].estimates[-1]:
            raise InputError("a probability needs a task with one mode and a duration")
    mode = task.modes[0]
    notation.plan.add_risk(TaskRisk(task.name, task.line, share, {task: mode.estimates}))
    mode.estimates = [0]


def _chance(notation: Notation, text: str) -> Fraction:
    if not text or (share := notation.amount(text)) > 1:
        raise InputError(f"a chance is a share such as 0.3 or 30%, not '{text}'")
    return share
