"""The resources and assignments of a Project XML file."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from hiveplan import InputError
from hiveplan_plugins.readers.plans.parts import Supply, Task
from hiveplan_plugins.readers.plans.plan import Plan
from hiveplan_plugins.readers.plans.xml_calendars import Calendars
from hiveplan_plugins.readers.plans.xml_tree import Element

_MATERIAL, _WORK, _COST = "0", "1", "2"
_NOBODY = ("-65535", "-1", "0", "")


def distinct_names(plan: Plan, elements: list[Element], kind: str) -> list[str]:
    """Project lets names repeat or be missing. The row number tells such rows apart."""
    counts = Counter(each.text("Name") for each in elements)
    names = []
    for each in elements:
        name = each.text("Name")
        if not name or counts[name] > 1:
            if name:
                plan.warn(name, "the name is repeated, so its row number was added", kind)
            name = f"{name or kind.title()} (#{each.text('ID', each.text('UID'))})"
            while name in counts:
                name += "'"
            counts[name] = 1
        names.append(name)
    return names


def add_resources(
    plan: Plan, root: Element, tasks: dict[str, Task | None], calendars: Calendars
) -> None:
    """Work resources have a capacity. Project sets no limit on materials and costs."""
    assigned: dict[str, list[tuple[Task, Element]]] = {}
    elements = [
        each
        for each in root.all("Resources", "Resource")
        if not each.flag("IsNull") and (each.text("UID") != "0" or each.text("Name"))
    ]
    known = {each.text("UID") for each in elements}
    for each in root.all("Assignments", "Assignment"):
        uid, resource = each.text("TaskUID"), each.text("ResourceUID")
        if resource in _NOBODY and resource not in known:
            continue
        if uid not in tasks or resource not in known:
            what = f"task, UID {uid}" if uid not in tasks else f"resource, UID {resource}"
            raise InputError(f"an assignment names an unknown {what}", line=each.line)
        if holder := tasks[uid]:
            assigned.setdefault(resource, []).append((holder, each))
    for element, name in zip(elements, distinct_names(plan, elements, "resource"), strict=True):
        assignments = assigned.get(element.text("UID"), [])
        kind = _COST if element.flag("IsCostResource") else element.text("Type", _WORK)
        if kind == _COST:
            plan.warn(name, "a cost resource limits nothing, so it is left out", "resource")
            for task, _ in assignments:
                plan.warn(task.name, f"the cost '{name}' is left out")
            continue
        for task, assignment in assignments:
            if (units := assignment.number("Units", 1)) < 0:
                raise InputError(f"'{task.name}' has negative units", line=assignment.line)
            uses = task.modes[0].uses
            uses[name] = uses.get(name, Fraction()) + units
        demands = {each: each.modes[0].uses[name] for each, _ in assignments}
        if kind == _MATERIAL:
            # Rounding each up keeps the budget from binding once the amounts are rounded.
            total = sum(-(-each // 1) for each in demands.values())
            plan.add_supply(Supply(name, element.line, budget=Fraction(total)))
            continue
        capacity = element.number("MaxUnits", 1)
        for task, demand in demands.items():
            if demand > capacity:
                plan.warn(task.name, f"more of '{name}' is assigned than exists; it gets that much")
        plan.add_supply(Supply(name, element.line, max([capacity, *demands.values()])))
        _warn_of_working_time(plan, element, name, assignments, calendars)


def _warn_of_working_time(
    plan: Plan,
    resource: Element,
    name: str,
    assignments: list[tuple[Task, Element]],
    calendars: Calendars,
) -> None:
    periods = resource.all("AvailabilityPeriods", "AvailabilityPeriod")
    # Project writes the ends of its own range of dates where there is no restriction.
    limited = len(periods) > 1 or any(
        each.text("AvailableFrom", "1984") > "1985" or each.text("AvailableTo", "2049") < "2049"
        for each in [resource, *periods]
    )
    own_calendar = calendars.differs(resource.text("CalendarUID"))
    for what, applies in (("own calendar", own_calendar), ("availability by date", limited)):
        if applies and not assignments:
            plan.warn(name, f"its {what} is not used", "resource")
        for task, _ in assignments if applies else ():
            plan.warn(task.name, f"the {what} of the resource '{name}' is not used")
    for task, assignment in assignments:
        full = assignment.number("Units", 1) * task.modes[0].duration
        partial = assignment.text("Work") and abs(assignment.minutes("Work") - full) > 1
        if partial or assignment.number("Delay") or assignment.number("WorkContour"):
            plan.warn(task.name, f"'{name}' is held evenly for the whole task, unlike in the file")
