"""Budgets that no choice of modes can exceed."""

from __future__ import annotations

from dataclasses import replace

from hiveplan import Problem, sound_for


@sound_for(capacity_changes=True, calendars=True)
def loose_budgets(problem: Problem) -> Problem:
    """Drops budgets that the most expensive modes still meet."""
    project = problem.project
    most = iter(problem.network.consumption.max(axis=1).sum(axis=0).tolist())
    resources, columns = [], []
    for column, resource in enumerate(project.resources):
        binds = resource.budget is not None and next(most) > resource.budget
        if binds or resource.capacity is not None:
            resources.append(resource if binds else replace(resource, budget=None))
            columns.append(column)
    if tuple(resources) == project.resources:
        return problem
    activities = tuple(
        replace(
            activity,
            modes=tuple(
                replace(mode, demands=tuple(mode.demands[k] for k in columns))
                for mode in activity.modes
            ),
        )
        for activity in project.activities
    )
    return problem.restated(replace(project, activities=activities, resources=tuple(resources)))
