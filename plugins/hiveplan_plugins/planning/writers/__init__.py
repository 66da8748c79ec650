"""File formats for a result, each under the suffix that asks for it, and its views."""

import json

from hiveplan import Result, hookimpl
from hiveplan.protocols import Components
from hiveplan.writing import StageView, gantt, notebook_html, plots, report_html, task_rows
from hiveplan_plugins.planning.writers.fronts import front_csv, front_svg
from hiveplan_plugins.planning.writers.programs import p6_xml, xer, xml
from hiveplan_plugins.planning.writers.tables import Workbook, csv_table


def gantt_chart(result: Result, stage: str | None) -> str:
    """One stage's Gantt chart."""
    return gantt(StageView(result, stage)).svg + "\n"


class WholeResult:
    """The result with all its stages, as `solve --json` prints it."""

    needs_schedule = False

    def __call__(self, result: Result, stage: str | None) -> str:
        return json.dumps(result.to_dict()) + "\n"


@hookimpl
def hiveplan_writers() -> Components:
    return {
        "csv": csv_table,
        "xlsx": Workbook,
        "xml": xml,
        "xer": xer,
        "pmxml": p6_xml,
        "svg": gantt_chart,
        "json": WholeResult,
        "front.csv": front_csv,
        "front.svg": front_svg,
    }


@hookimpl
def hiveplan_views() -> Components:
    return {"rows": task_rows, "plots": plots, "report": report_html, "notebook": notebook_html}
