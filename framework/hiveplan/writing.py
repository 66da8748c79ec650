"""Building blocks for writer plugins: a schedule in the planner's terms, and safe text."""

from hiveplan.arrays.graph import topological_order
from hiveplan.files.spreadsheets import csv_bytes, require_openpyxl, xlsx_bytes
from hiveplan.files.text import xml_safe
from hiveplan.model.links import Link, links_of
from hiveplan.model.project_file import project_document
from hiveplan.report.front import front_plot, front_table
from hiveplan.report.gantt import gantt
from hiveplan.report.page import notebook_html, plots, report_html, task_rows
from hiveplan.report.stage_view import Bar, Heading, StageView

__all__ = [
    "Bar",
    "Heading",
    "Link",
    "StageView",
    "csv_bytes",
    "front_plot",
    "front_table",
    "gantt",
    "links_of",
    "notebook_html",
    "plots",
    "project_document",
    "report_html",
    "require_openpyxl",
    "task_rows",
    "topological_order",
    "xlsx_bytes",
    "xml_safe",
]
