"""Building blocks for reader plugins: documents and tables that know their lines."""

from hiveplan.errors import unknown_name
from hiveplan.files.documents import Items, Table, check_format, error_at, load_document
from hiveplan.files.tables import (
    Row,
    Sheet,
    column_key,
    csv_rows,
    find_sheet,
    parse_number,
    read_csv,
)
from hiveplan.model.builder import LINK_KINDS
from hiveplan.model.calendar import WEEKDAYS
from hiveplan.model.clock import Clock, long_text
from hiveplan.model.project_file import PROJECT_FORMAT
from hiveplan.model.record import Entry, Origin, Record, Section, SpentLink, StatedFinish
from hiveplan.model.working_time import (
    ELAPSED,
    WorkingTime,
    WorkingTimes,
    clock_axis,
    day_axis,
    in_periods_of,
    longest_period,
)

__all__ = [
    "ELAPSED",
    "LINK_KINDS",
    "PROJECT_FORMAT",
    "WEEKDAYS",
    "Clock",
    "Entry",
    "Items",
    "Origin",
    "Record",
    "Row",
    "Section",
    "Sheet",
    "SpentLink",
    "StatedFinish",
    "Table",
    "WorkingTime",
    "WorkingTimes",
    "check_format",
    "clock_axis",
    "column_key",
    "csv_rows",
    "day_axis",
    "error_at",
    "find_sheet",
    "in_periods_of",
    "load_document",
    "long_text",
    "longest_period",
    "parse_number",
    "read_csv",
    "unknown_name",
]
