from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import typer

from hiveplan.arrays.problem import Problem
from hiveplan.cli import options
from hiveplan.cli.inputs import read_files
from hiveplan.cli.output import warn
from hiveplan.components.choices import choose
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError
from hiveplan.files.text import printable
from hiveplan.model.schedule import Schedule, check
from hiveplan.search.measures import broken_constraints


def command(
    file: options.ProjectFiles,
    result: options.ResultFile,
    columns: options.Columns = None,
    plugins: options.PluginFiles = None,
) -> None:
    """Check a result's schedules against a project. Exit status 1 if any is infeasible."""
    from hiveplan.pipeline.result_file import load_stored_result  # slow to import

    project, stored = (
        read_files(file, Registry(plugins or ()), columns),
        load_stored_result(result),
    )
    if not stored.is_for(project):
        files = ", ".join(map(str, file))
        warn([f"{result} was made for another project, or for another version of {files}"])
    loaded, faults = stored.to_result(project), []
    project = loaded.project
    if stored.resources_ignored:
        warn([f"{result} was made with --ignore-resources, so resources are not checked"])
    for name, amount in project.record.capacities.items():
        warn([f"{result} was made with --capacity {name}={amount:g}, and is checked with that"])
    if project.record.deadlines_moved:
        warn([f"{result} misses deadlines that could not be met, which counts as no fault"])
    constraints = _constraints(stored.recipe, Registry(plugins or ()))

    def faults_of(schedule: Schedule) -> list[str]:
        found = check(project, schedule)
        if constraints and not found:
            return broken_constraints(constraints, Problem(schedule.staffed(project)), schedule)
        return found

    for stated, stage in zip(stored.stages, loaded.stages, strict=True):
        found = faults_of(stage.schedule)
        if stated.makespan != stage.makespan:
            found.append(
                f"the makespan is given as {stated.makespan}, but the end is at {stage.makespan}"
            )
        faults += [f"{stage.name}: {fault}" for fault in found]
    for number, point in enumerate(loaded.front, 1):
        faults += [f"point {number}: {fault}" for fault in faults_of(point.schedule)]
    count = len(stored.front) or len(stored.stages)
    if not count:
        faults.append("the result holds no schedule")
    for line in faults or [
        f"{count} schedules, all feasible" if count > 1 else "1 schedule, feasible"
    ]:
        print(printable(line))
    raise typer.Exit(1 if faults else 0)


def _constraints(recipe: Mapping[str, Any], registry: Registry) -> list[Any]:
    """The recipe's constraints, as far as the plugins offer them."""
    listed, built = recipe.get("constraints"), []
    for place in range(len(listed) if isinstance(listed, list) else 0):
        try:
            built.append(choose(registry, "constraint", listed, place).build())
        except InputError as error:
            warn([f"a constraint was not checked; give its --plugin: {error.cause}"])
    return built
