"""A Project XML file as it was read before its dates and progress counted.

A result that was stored then belongs to this reading, and opens with it.
"""

from __future__ import annotations

from dataclasses import replace

from hiveplan import Project
from hiveplan_plugins.planning.programs.mapping import project_from
from hiveplan_plugins.planning.programs.saved import SavedFile, SavedLink, SavedTask

# An elapsed day counted as one working day.
_CLOCK_HOURS_PER_WORKING_HOUR = 3


def undated(saved: SavedFile) -> Project:
    inactive = {task.key for task in saved.tasks if not task.active}
    tasks = [
        SavedTask(
            *(task.key, task.name, task.id, task.wbs, task.level),
            duration=_working(task.duration or 0, elapsed=task.elapsed),
            active=task.active,
            constraints=task.constraints,
            links=[_link(link) for link in task.links if link.predecessor not in inactive],
        )
        for task in saved.tasks
    ]
    resources = [replace(each, calendar="", availability=[]) for each in saved.resources]
    return project_from(
        replace(
            saved,
            tasks=tasks,
            resources=resources,
            status=None,
            finish=None,
            settles_conflicts=False,
        )
    )


def _link(link: SavedLink) -> SavedLink:
    if link.measure != "elapsed":
        return link
    return replace(link, lag=_working(link.lag, elapsed=True), measure="working")


def _working(minutes: float, *, elapsed: bool) -> float:
    return minutes / _CLOCK_HOURS_PER_WORKING_HOUR if elapsed else minutes
