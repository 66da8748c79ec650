"""Planners' formats. Each reader is offered a file in this order, until one knows it."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.planning.document import read_document
from hiveplan_plugins.planning.programs.project_xml import read_project_xml
from hiveplan_plugins.planning.programs.through_mpxj import read_through_mpxj
from hiveplan_plugins.planning.tables.reader import read_task_table
from hiveplan_plugins.planning.tables.workbook import read_workbook


@hookimpl
def hiveplan_readers() -> Components:
    return {
        "mpxj": read_through_mpxj,
        "xlsx": read_workbook,
        "project_xml": read_project_xml,
        "yaml": read_document,
        "csv": read_task_table,
    }
