"""`mpxj_script.py FILE OUT [FORMAT]` writes what MPXJ reads in a file.

OUT gets the JSON of a `SavedFile`, or the plan in one of MPXJ's formats. It runs as a process of
its own, because a JVM takes over signals and never unloads.
"""

from __future__ import annotations

import json
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from hiveplan_plugins.planning.programs.jvm import java, start_java
from hiveplan_plugins.planning.programs.mpxj_description import Description

NO_JAVA, UNREADABLE = 3, 4


def read(path: str) -> list[Any]:
    """The file's projects, without any that P6 has added as baselines or for their links."""
    with (
        java("reader.UniversalProjectReader")().getProjectReaderProxy(path)
        or nullcontext() as proxy
    ):
        if proxy is None:
            # MPXJ knows GanttProject's files only by an attribute that they need not have.
            known = b"<project" in Path(path).read_bytes()
            return [java("ganttproject.GanttProjectReader")().read(path)] if known else []
        if not hasattr(reader := proxy.getProjectReader(), "setLinkCrossProjectRelations"):
            return list(filter(None, [proxy.read()]))
        reader.setLinkCrossProjectRelations(True)
        found = [e for e in proxy.readAll() if not e.getProjectProperties().getProjectIsBaseline()]
    return [each for each in found if each.getProjectProperties().getExportFlag()] or found


def saved_file(path: str) -> dict[str, Any] | None:
    projects = read(path)
    return Description(projects).whole() if projects else None


def convert(path: str, out: str, to: str) -> None:
    project, *others = read(path)
    if to != "MSPDI" and project.getProjectProperties().getFileApplication() != "Primavera":
        _prepare_for_primavera(project)
    if to == "MSPDI":
        writer = java("mspdi.MSPDIWriter")()
        writer.setWriteTimephasedData(True)
    else:
        writer = java("writer.UniversalProjectWriter")(java("writer.FileFormat").valueOf(to))
    writer.write(java("java.util.ArrayList")([project, *others]) if others else project, out)


def _prepare_for_primavera(project: Any) -> None:
    """P6 schedules by fields that other programs do not have."""
    properties = project.getProjectProperties()
    properties.setRelationshipLagCalendar(java("RelationshipLagCalendar").SUCCESSOR)
    properties.setPlannedStart(properties.getStartDate())
    properties.setStatusDate(properties.getStatusDate() or properties.getStartDate())
    for task in project.getTasks():
        if not task.hasChildTasks():
            task.setActivityID(task.getText(1) or str(task.getID()))
            own = task.getCalendar() is not None or not any(
                each.getResource().getCalendar() for each in task.getResourceAssignments()
            )
            kind = "TASK_DEPENDENT" if own else "RESOURCE_DEPENDENT"
            if task.getMilestone():
                opens = task.getEffectiveCalendar().getNextWorkStart(task.getStart())
                kind = "START_MILESTONE" if opens == task.getStart() else "FINISH_MILESTONE"
            task.setActivityType(java("ActivityType").valueOf(kind))


def main(path: str, out: str, to: str = "") -> int:
    try:
        start_java()
    except Exception as error:
        Path(out).write_text(str(error), "utf-8")
        return NO_JAVA
    try:
        if to:
            convert(path, out, to)
            return 0
        saved = saved_file(path)
    except java("java.lang.Throwable") as error:
        causes = (each.getMessage() for each in (error, error.getCause()) if each is not None)
        Path(out).write_text(": ".join(dict.fromkeys(filter(None, causes))), "utf-8", "replace")
        return UNREADABLE
    Path(out).write_text(json.dumps(saved) if saved else "", "utf-8")
    return 0 if saved else UNREADABLE


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
