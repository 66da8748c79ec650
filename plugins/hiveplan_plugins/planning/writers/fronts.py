"""A front as a table and as a picture."""

from __future__ import annotations

from hiveplan import Result
from hiveplan.writing import csv_bytes, front_plot, front_table


def front_csv(result: Result, stage: str | None) -> bytes:
    """The points of a front, with their values."""
    headings, rows = front_table(result)
    return csv_bytes([headings, *rows])


def front_svg(result: Result, stage: str | None) -> str:
    """The picture of a front."""
    return front_plot(result).svg + "\n"
