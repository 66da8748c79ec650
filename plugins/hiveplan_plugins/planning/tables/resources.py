"""A table's resources: the rows that describe them, and the cells that assign them."""

from __future__ import annotations

import re
from fractions import Fraction

from hiveplan import InputError, limits
from hiveplan.reading import Row
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Supply, TaskMode, at, within_limit
from hiveplan_plugins.planning.tables.calendars import add_days_off, calendars_named
from hiveplan_plugins.planning.tables.lists import Item, named_amounts
from hiveplan_plugins.planning.tables.settings import OF_RESOURCES, resource_key
from hiveplan_plugins.planning.tables.table import Entry, Table
from hiveplan_plugins.planning.words import is_blank, says

_AMOUNT = re.compile(r"-?[0-9.,]+ ?%?")
_EITHER = re.compile(r" or |\|", re.IGNORECASE)
# These also stand inside names, as in QA/QC, so they only part resources that are declared.
PERHAPS_EITHER = re.compile(r" (?:or|oder|ou|o|of|eller|lub) |[|/]", re.IGNORECASE)


def add_supplies(table: Table) -> None:
    days_off: dict[str, list[Row]] = {}
    for key, row in table.settings.named:
        if key in OF_RESOURCES:
            supply = _supply(table, row.cell(1), row.line)
            with at(row.line, f"resource '{supply.name}'"):
                if key == "days_off":
                    days_off.setdefault(supply.name, []).append(row)
                elif key == "resource_calendar":
                    supply.calendar = "".join(calendars_named(table, row.cell(2), row.line)[:1])
                else:
                    _describe(table, supply, key, row.cells[2:])
    for name, supply in table.notation.plan.supplies.items():
        if supply.skills and supply.capacity is None:
            supply.capacity = Fraction(1)
        if rows := days_off.get(name):
            add_days_off(table, supply, rows)


def assign(table: Table, row: Entry, mode: TaskMode) -> Fraction:
    """Gives the mode its resources and skills. Returns how many share its effort."""
    for item in named_amounts(row["resources"], table.settings.odd_names):
        if not _AMOUNT.fullmatch(item.amount):
            table.warn(item.name, "a material or a cost, so it limits nothing", "resource")
        elif len(choices := _choices(table, item)) > 1:
            people = {s.name: s for each in choices if (s := _supply(table, each, row.row.line))}
            skill = " or ".join(sorted(people))
            for supply in people.values():
                supply.skills += [skill] * (skill not in supply.skills)
            _need(table.notation, mode, skill, item.amount)
        elif item.exact or not (is_blank(item.name) or says(item.name, "open")):
            name = _supply(table, item.name, row.row.line).name
            mode.uses[name] = mode.uses.get(name, Fraction()) + table.notation.amount(item.amount)
    for item in named_amounts(row["skills"]):
        _need(
            table.notation,
            mode,
            item.name if item.exact else table.settings.skill(item.name),
            item.amount,
        )
    workers = sum(mode.uses.values(), Fraction(sum(mode.needs.values())))
    for place, name in table.demands.items():
        if not is_blank(text := row.row.cell(place)):
            mode.uses[name] = mode.uses.get(name, Fraction()) + table.notation.amount(text.strip())
    return workers


def _supply(table: Table, text: str, line: int) -> Supply:
    """A calendar that has a resource's name is that resource's."""
    plan, name = table.notation.plan, table.settings.resource(text)
    if name not in plan.supplies:
        same = (each for each in plan.calendars if resource_key(each) == resource_key(name))
        plan.add_supply(Supply(name, line, calendar="" if table.exported else next(same, "")))
    return plan.supplies[name]


def _choices(table: Table, item: Item) -> list[str]:
    """The resources in `Wanda or Wilf`."""
    declared = table.settings.declared
    if item.exact or table.in_format_1 or resource_key(item.name) in declared:
        return []
    parts = [each.strip() for each in PERHAPS_EITHER.split(item.name)]
    if not all(resource_key(each) in declared for each in parts):
        parts = [each.strip() for each in _EITHER.split(item.name)]
    return parts if all(parts) else []


def _need(notation: Notation, mode: TaskMode, skill: str, amount: str) -> None:
    if (count := notation.amount(amount)).denominator > 1:
        raise InputError(f"it needs a whole number of people for '{skill}', not {amount}")
    mode.needs[skill] = mode.needs.get(skill, 0) + int(count)
    within_limit(len(mode.needs), limits.SKILLS, "skills")


def _describe(table: Table, supply: Supply, key: str, cells: tuple[str, ...]) -> None:
    notation = table.notation
    if key == "held":
        supply.held = not cells or not says(cells[0], "no")
    elif key == "skills":
        supply.skills = list(dict.fromkeys([*supply.skills, *cells]))
    elif key == "price":
        supply.data["price"] = float(notation.amount(cells[0]))
    elif key == "resource_data":
        if len(cells) != 2:
            raise InputError("expected four cells: Resource data, a name, a key, a value")
        supply.data[cells[0]] = table.datum(cells[0], cells[1], supply.name)
    elif key == "capacity" and len(cells) in (2, 3):
        first, last = (*cells[1:], "")[:2]
        supply.changes += filter(None, [notation.change(first, last, cells[0], supply.name)])
    elif len(cells) > 1:
        raise InputError(f"expected three cells: {key.title()}, a name, an amount")
    elif isinstance(getattr(supply, key), Fraction):
        raise InputError(f"its {key} is repeated")
    else:
        setattr(supply, key, notation.amount(cells[0]))
