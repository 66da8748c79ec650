"""Objectives that sum a term for each activity, by its mode and its finish `f`.

Times are in the plan's own unit, so one half-day task, which halves the period, changes no value.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hiveplan import CostForm, Problem, parameter, sound_for
from hiveplan.kernels import Floats, Ints, Ints2D
from hiveplan_plugins.objectives.required import required_data

Table = NDArray[Any]


@sound_for(calendars=True)
@dataclass
class EarlinessTardiness:
    """The sum of `early_cost * max(0, due - f) + late_cost * max(0, f - due)` over the finishes f.

    The names are keys of an activity's `data`. One with no `due` costs nothing, `early_cost` is 0
    unless given, and `late_cost` is 1.
    """

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Floats:
        terms = (problem.chosen(table, modes) for table in problem.derived(_due_tables))
        return _off_target(_finishes(problem, modes, starts), *terms).sum(axis=1)

    def form(self, problem: Problem, times: Ints, loads: Ints) -> CostForm:
        terms = (table[:, :, None] for table in problem.derived(_due_tables))
        return CostForm(by_start=_off_target(_finish_table(problem, times), *terms))


@sound_for(calendars=True)
@dataclass
class Cost:
    """The sum of `cost`, from the `data` of each activity's chosen mode."""

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Floats:
        return problem.chosen(problem.derived(_costs), modes).sum(axis=1)

    def form(self, problem: Problem, times: Ints, loads: Ints) -> CostForm:
        return CostForm(by_start=problem.derived(_costs)[:, :, None])


@sound_for(calendars=True)
@dataclass
class NetPresentValue:
    """The sum of `cash * exp(-rate * f)` over the finishes f, maximised.

    `cash` is a key of an activity's `data`, and negative for a payment. A loss is best put off for
    ever, so a project with no deadline may last as long as all its activities one after another.
    """

    rate: float = parameter(0.01, "The discount for each unit of time.", minimum=0, maximum=100)

    maximise = True

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Floats:
        cash = problem.chosen(problem.derived(_cash), modes)
        values = (cash * np.exp(-self.rate * _finishes(problem, modes, starts))).sum(axis=1)
        return np.where(starts.max(axis=1) > _latest_start(problem), -np.inf, values)

    def form(self, problem: Problem, times: Ints, loads: Ints) -> CostForm:
        discounts = np.exp(-self.rate * _finish_table(problem, times))
        values = problem.derived(_cash)[:, :, None] * discounts
        return CostForm(by_start=np.where(times > _latest_start(problem), -np.inf, values))


def _finishes(problem: Problem, modes: Ints2D, starts: Ints2D) -> Table:
    return problem.finishes(modes, starts) / problem.project.periods_per_unit


def _finish_table(problem: Problem, times: Ints) -> Table:
    """By activity, mode and start."""
    durations, unit = problem.network.durations, problem.project.periods_per_unit
    if not problem.project.has_calendars:
        return (durations[:, :, None] + times) / unit
    modes = np.minimum(np.arange(durations.shape[1])[:, None], problem.mode_counts - 1)
    return problem.finishes(modes[:, None], times[:, None]).transpose(2, 0, 1) / unit


def _off_target(finishes: Table, due: Table, early_cost: Table, late_cost: Table) -> Table:
    return early_cost * np.maximum(0, due - finishes) + late_cost * np.maximum(0, finishes - due)


def _due_tables(problem: Problem) -> tuple[Table, Table, Table]:
    due = required_data(problem, "due", "earliness_tardiness")
    has_due = ~np.isnan(problem.data("due"))
    return due, has_due * problem.data("early_cost", 0), has_due * problem.data("late_cost", 1)


def _costs(problem: Problem) -> Table:
    return required_data(problem, "cost", "cost")


def _cash(problem: Problem) -> Table:
    return required_data(problem, "cash", "npv")


def _latest_start(problem: Problem) -> int:
    project = problem.project
    return project.horizon + (project.deadline or 0)
