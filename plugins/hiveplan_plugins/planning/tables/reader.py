"""Task tables: a row for each task or mode, with settings above the header."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from hiveplan import InputError, Project, Source, limits
from hiveplan.limits import ACTIVITIES, ARCS
from hiveplan.reading import Row, csv_rows, unknown_name
from hiveplan_plugins.planning.building import build_project
from hiveplan_plugins.planning.dates import SPREADSHEET_EPOCH
from hiveplan_plugins.planning.parts import at, within_limit
from hiveplan_plugins.planning.predecessors import check_ids, count_links
from hiveplan_plugins.planning.settings import begin_plan
from hiveplan_plugins.planning.tables.calendars import add_calendars
from hiveplan_plugins.planning.tables.entries import make_entries
from hiveplan_plugins.planning.tables.exports import (
    drop_results,
    is_export,
    result_columns,
    take_settings,
)
from hiveplan_plugins.planning.tables.headings import (
    LINKS,
    OF_A_MODE,
    check_roles,
    find_columns,
    meaning,
)
from hiveplan_plugins.planning.tables.layout import column_advice, find_header, no_header
from hiveplan_plugins.planning.tables.links import add_links
from hiveplan_plugins.planning.tables.outline import add_tasks, find_parents
from hiveplan_plugins.planning.tables.resources import add_supplies
from hiveplan_plugins.planning.tables.rules import apply_rules
from hiveplan_plugins.planning.tables.settings import TableSettings, resource_key
from hiveplan_plugins.planning.tables.starts import settle_starts
from hiveplan_plugins.planning.tables.table import Entry, Table
from hiveplan_plugins.planning.tables.tasks import add_projects, add_risks, fill_task
from hiveplan_plugins.planning.tables.times import read_dates
from hiveplan_plugins.planning.words import is_blank

_LATER_ROLES = ("calendar", "own_time", "probability", "skills", "latest_start", "resume")
_UNUSED = "not used. --column gives a column a role; a resource's needs a Capacity or Budget row"


def read_task_table(source: Source) -> Project | None:
    """A CSV task table, with predecessors such as `3FS+2d, 5SS`."""
    check_roles(source.columns)

    def is_header(cells: Sequence[str]) -> bool:
        cells = cells[: limits.SHEET_COLUMNS]
        return len(cells) > 1 and find_columns(cells, source.columns).make_a_header

    is_csv = source.path.suffix.lower() in (".csv", ".tsv") and bool(source.text.strip())
    found = csv_rows(source, is_header)
    if found is None and is_csv:
        found = csv_rows(source, lambda cells: len(cells) > 1) or csv_rows(source, bool)
    rows = list(found[0]) if found else []
    elsewhere = take_settings(rows)
    table = find_table(rows, source, is_text=True, may_be_reshaped=is_csv)
    table.elsewhere = elsewhere
    if found and table.headings:
        return read_table(table, source, found[1])
    if is_csv:
        raise no_header([rows], source.columns)
    return None


def find_table(
    rows: Sequence[Row], source: Source, *, is_text: bool = False, may_be_reshaped: bool = False
) -> Table:
    """The table among a sheet's rows. It has no headings if there is none."""
    table = Table(rows, source.columns, is_text=is_text, may_be_reshaped=may_be_reshaped)
    find_header(table)
    apply_rules("shape", table)
    return table


def read_table(
    table: Table, source: Source, decimal: str, epoch: date = SPREADSHEET_EPOCH
) -> Project:
    bare = table.above, table.header, table.body, table.chosen
    project = _read(table, source.path.stem, decimal, epoch)
    record = replace(project.record, reading_rules=table.applied)
    timed = table.notation.plan.axis.own or table.settings.of("days_off")
    if timed or project.risks or project.skills or table.elsewhere:
        former = partial(_read_as_format_1, bare, source.path.stem, decimal, epoch)
        record = replace(record, formerly=former)
    return replace(project, record=record)


def _read_as_format_1(
    bare: tuple[list[Row], Row, list[Row], Mapping[str, str]], name: str, decimal: str, epoch: date
) -> Project:
    """A result in format 1 is for a plan with no calendars, risks, skills or other sheets."""
    above, header, body, chosen = bare
    table = Table((), dict.fromkeys(_LATER_ROLES, "") | dict(chosen), header, None, above, body)
    table.in_format_1 = True
    return _read(table, name, decimal, epoch)


def _read(table: Table, name: str, decimal: str, epoch: date) -> Project:
    language = find_columns(table.headings).language
    table.settings, table.epoch = TableSettings(table.above, table.elsewhere, language), epoch
    table.exported = table.settings.exact and is_export(table.headings)
    with at(table.header.line):
        _choose_columns(table)
        apply_rules("columns", table)
        _make_entries(table)
        apply_rules("cells", table)
    settings = table.settings.settings
    table.notation = begin_plan(name, settings, decimal, table.date_texts(), epoch)
    table.notation.language, table.notation.plan.in_format_1 = language, table.in_format_1
    with at(table.header.line):
        if table.exported:
            drop_results(table)
        apply_rules("rows", table)
        find_parents(table)
        apply_rules("outline", table)
        add_tasks(table)
        apply_rules("counts", table)
        read_dates(table)
        apply_rules("calendar", table)
        add_calendars(table)
        table.settings.add_to_plan(table.notation)
        add_supplies(table)
        add_projects(table)
        for entry in table.entries:
            fill_task(table, entry)
        check_ids(each.task for each in table.entries if each.has("id"))
        apply_rules("links", table)
        add_links(table)
        add_risks(table)
        if not is_export(table.headings):
            settle_starts(table)
        elif not table.exported:
            # With no settings, an export's dates only show its start and its week.
            for entry in table.entries:
                entry.task.stated_start = entry.task.stated_finish = None
        _list_unused(table)
        for note in table.notes:
            table.notation.plan.warn(*note)
        return build_project(table.notation.plan)


def _choose_columns(table: Table) -> None:
    keys, declared = map(resource_key, table.headings), table.settings.declared
    table.demands = {place: declared[key] for place, key in enumerate(keys) if key in declared}
    if table.exported:
        table.skipped = result_columns(table)
        own = (
            n for n in table.demands if n not in table.skipped and not meaning(table.headings[n])
        )
        table.demands = {place: table.demands[place] for place in own}
    table.columns = find_columns(table.headings, table.chosen, {*table.demands, *table.skipped})
    for place, found in enumerate(map(OF_A_MODE.match, table.headings)):
        if found and (roles := find_columns([found[2]]).places):
            table.mode_columns.setdefault(int(found[1]), {})[next(iter(roles))] = place
    for role, heading in table.chosen.items():
        if heading and role not in table.columns:
            raise InputError(unknown_name("heading", heading, filter(None, table.headings)))


def _make_entries(table: Table) -> None:
    table.columns.places.pop("due", None)
    if not table.columns.named or not table.columns.timed:
        raise InputError(column_advice(table.header))
    table.entries = entries = make_entries(table)
    within_limit(sum(bool(each.label) for each in entries), ACTIVITIES, "activities")
    for role in LINKS:
        # A further mode's row may repeat the first row's links.
        texts = (text for entry in entries for text in {row[role] for row in entry.modes})
        within_limit(count_links(texts), ARCS, "links")


def _list_unused(table: Table) -> None:
    for label in table.settings.unknown:
        table.warn(label[:60], "this is no setting, so it is not used", "row")
    if is_export(table.headings):
        table.warn("Start", "an export's dates are planned anew. Not Before holds a task", "column")
    for place in sorted(set(table.unused()) - (result_columns(table) if table.exported else set())):
        heading = table.heading_at(place)
        advice = f'--column "predecessors={heading}"'
        linking = not table.columns.any(*LINKS) and _refers_back(table.entries, place)
        cause = f"not used, but it may hold links. If so, give {advice}" if linking else _UNUSED
        table.warn(heading, cause, "column")


def _refers_back(entries: list[Entry], place: int) -> bool:
    """Whether a column names only earlier rows, as one of predecessors would."""
    earlier: set[str] = set()
    for entry in entries:
        parts = [each.strip() for each in re.split("[,;]", entry.row.cell(place))]
        if not all(each in earlier or is_blank(each) for each in parts):
            return False
        earlier |= {entry["name"], entry["id"] or entry["wbs"] or str(entry.number)}
    return any(not is_blank(entry.row.cell(place)) for entry in entries)
