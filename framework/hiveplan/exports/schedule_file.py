"""Writing a result in the format that a file's name asks for."""

from __future__ import annotations

import json
from os import PathLike
from pathlib import Path

from hiveplan.errors import InputError
from hiveplan.exports.project_xml import ProjectXml
from hiveplan.exports.spreadsheets import csv_bytes, require_openpyxl, schedule_table, xlsx_bytes
from hiveplan.files.writing import check_writable, write_atomically
from hiveplan.model.result import Result
from hiveplan.report.gantt import gantt
from hiveplan.report.stage_view import StageView

SUFFIXES = (".csv", ".xlsx", ".xml", ".svg", ".json")


def check_export(path: str | PathLike[str]) -> None:
    """Fail now, before any search, if `export` would."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"an export's name must end in one of {', '.join(SUFFIXES)}", path)
    if suffix == ".xlsx":
        require_openpyxl()
    check_writable(path)


def export(result: Result, path: str | PathLike[str], stage: str | None = None) -> list[str]:
    check_export(path)
    suffix, warnings = Path(path).suffix.lower(), list[str]()
    content: str | bytes
    if suffix == ".json":
        content = json.dumps(result.to_dict()) + "\n"
    elif suffix == ".csv":
        content = csv_bytes(schedule_table(StageView(result, stage)))
    elif suffix == ".svg":
        content = gantt(StageView(result, stage)).svg + "\n"
    elif suffix == ".xml":
        document = ProjectXml(StageView(result, stage))
        content, warnings = document.to_bytes(), document.warnings
    else:
        names = [result.stage(stage).name, *(each.name for each in result.stages if not stage)]
        content = xlsx_bytes(
            {n: schedule_table(StageView(result, n)) for n in dict.fromkeys(names)}
        )
    write_atomically(path, content)
    return warnings
