"""A table's references to tasks, as links."""

from __future__ import annotations

from hiveplan import InputError
from hiveplan_plugins.planning.parts import at
from hiveplan_plugins.planning.predecessors import Reference
from hiveplan_plugins.planning.tables.table import Entry, Table
from hiveplan_plugins.planning.words import fold, meanings


def add_links(table: Table) -> None:
    if table.link_error:
        raise table.link_error
    of, seen = {each.task: each for each in table.entries}, set()
    for cell, reference in table.references:
        name = cell.owner.task.name
        if reference.task is None:
            table.warn(name, "a predecessor is no task in the table, so it is not used")
        elif table.nested(cell.owner, of[reference.task]):
            table.warn(name, "a link between a summary and its own subtask is not used")
        else:
            with at(cell.row.row.line, f"activity '{name}'"):
                whole, turned = _with_columns(table, reference, cell.row), cell.role == "successors"
                for link in whole.links(cell.owner.task, cell.row.row.line, table.notation, turned):
                    # A table with both columns states each link twice.
                    lags = str((link.kind, link.lag, link.max_lag, link.calendar))
                    if (key := (link.predecessor, link.successor, lags)) not in seen:
                        seen.add(key)
                        table.notation.plan.add_link(link)


def _with_columns(table: Table, reference: Reference, row: Entry) -> Reference:
    """A type and a lag may have columns of their own."""
    if row.has("link_type") and not reference.kind:
        kinds = meanings("links", table.notation.language) | meanings("link_names")
        if (kind := kinds.get(fold(row["link_type"]))) is None:
            raise InputError(f"'{row['link_type']}' is not one link type: FS, SS, FF or SF")
        reference = reference._replace(kind=kind)
    if row.has("lag") and not reference.lag:
        unit = table.columns.units["lag"] * row["lag"][-1].isdigit()
        reference = reference._replace(lag=row["lag"] + unit)
    return reference
