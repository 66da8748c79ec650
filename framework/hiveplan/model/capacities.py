"""A project with other capacities than its file gives, to try them."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from dataclasses import replace

from hiveplan import limits
from hiveplan.errors import InputError, unknown_name
from hiveplan.model.project import Project
from hiveplan.model.resource import Resource


def with_capacities(project: Project, capacities: Mapping[str, float]) -> Project:
    """The capacities are in the planner's amounts. A name may be in another case."""
    if not capacities:
        return project
    if project.record.resources_ignored:
        raise InputError("a capacity has no effect where resources are ignored")
    resources = {each.name: each for each in project.resources}
    tried = dict(project.record.capacities)
    for given, amount in capacities.items():
        resource = _renewable(resources, given)
        if not isinstance(amount, numbers.Real) or not 0 <= amount <= limits.NUMBER:
            cause = f"must be a number from 0 to {limits.NUMBER:,}, not {amount!r}"
            raise InputError(f"the capacity of '{resource.name}' {cause}")
        # Every demand is a whole number of parts, so a fraction of one would serve nothing.
        resources[resource.name] = _with(resource, math.floor(amount * resource.scale + 1e-6))
        tried[resource.name] = amount
    record = replace(project.record, capacities=tried)
    return replace(project, resources=tuple(resources.values()), record=record)


def _renewable(resources: Mapping[str, Resource], given: str) -> Resource:
    alike = [name for name in resources if name.casefold() == str(given).casefold()]
    if given not in resources and len(alike) != 1:
        raise InputError(unknown_name("resource", given, resources))
    resource = resources[given if given in resources else alike[0]]
    if resource.capacity is None:
        raise InputError(f"'{resource.name}' has a budget, and no capacity")
    return resource


def _with(resource: Resource, capacity: int) -> Resource:
    """Dated changes stay, but what was no fall does not become one."""
    changes = tuple(
        each._replace(capacity=max(each.capacity, capacity))
        if each.capacity > (resource.capacity or 0)
        else each
        for each in resource.changes
    )
    return replace(resource, capacity=capacity, changes=changes)
