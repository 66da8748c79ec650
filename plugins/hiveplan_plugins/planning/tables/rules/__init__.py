"""Everything that the reader assumes about a table, in the order in which it is tried.

A rule changes the table and says whether it did. Its docstring is what the user is told.
"""

from __future__ import annotations

from collections.abc import Callable

from hiveplan_plugins.planning.tables.rules import (
    body,
    calendar,
    cells,
    columns,
    links,
    rows,
    shapes,
    years,
)
from hiveplan_plugins.planning.tables.table import Table

RULES: dict[str, list[Callable[[Table], bool]]] = {
    "shape": [
        body.two_row_header,
        shapes.turned_table,
        shapes.chart_of_marks,
        shapes.two_date_columns,
        body.repeated_header,
        body.second_table,
        body.unquoted_commas,
    ],
    "columns": [
        columns.unfit_columns,
        columns.numbered_link_columns,
        columns.subtasks_as_names,
        columns.codes_beside_names,
        columns.names_by_content,
        columns.idle_ids,
        columns.ids_by_heading,
        columns.shared_wbs,
        columns.stepped_names,
        columns.stepped_codes,
        columns.redmine_effort,
        columns.due_as_finish,
        columns.durations_as_periods,
        columns.similar_headings,
    ],
    "cells": [
        cells.events_in_names,
        cells.events_in_dates,
        cells.redmine_links,
        cells.mermaid_times,
        cells.worked_answers,
        cells.times_as_labels,
        cells.progress_in_fractions,
        cells.jira_seconds,
        years.shared_month,
        years.month_and_year,
        years.missing_year,
        years.date_order,
    ],
    "rows": [rows.sums_and_notes],
    "outline": [
        rows.outline_by_signs,
        rows.checklists,
        rows.whole_project_row,
        rows.heading_rows,
        rows.phase_column,
    ],
    "counts": [calendar.counted_periods],
    "calendar": [
        calendar.whole_days,
        calendar.start_from_dates,
        calendar.week_from_dates,
        calendar.hours_as_effort,
        calendar.open_ends,
        calendar.round_the_clock,
    ],
    "links": [
        links.link_numbering,
        links.remarks_among_links,
        links.ranges_in_links,
    ],
}
# An export states all but what a spreadsheet or a planner may have changed in it since.
_IN_EXPORTS = (
    cells.progress_in_fractions,
    years.date_order,
    rows.sums_and_notes,
    *RULES["links"],
)


def apply_rules(step: str, table: Table) -> None:
    for rule in RULES[step]:
        if (not table.exported or rule in _IN_EXPORTS) and rule(table):
            table.applied[rule.__name__] = rule.__doc__ or ""
