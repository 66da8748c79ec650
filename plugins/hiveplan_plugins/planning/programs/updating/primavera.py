"""New dates in a Primavera P6 file. XER and P6 XML hold the same fields under other names."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from hiveplan.writing import StageView
from hiveplan_plugins.planning.programs.saved import SavedFile
from hiveplan_plugins.planning.programs.updating.moves import Move, Moves
from hiveplan_plugins.planning.programs.updating.xml_edits import XmlEdits
from hiveplan_plugins.planning.programs.xer_edits import XerEdits, XerRow
from hiveplan_plugins.planning.programs.xml_tree import Element

Warnings = dict[str, list[str]]

# XER's name for each element of P6 XML, and for the two constraints that hold a task.
_IN_XER = {
    "PlannedStartDate": "target_start_date",
    "PlannedFinishDate": "target_end_date",
    "EarlyStartDate": "early_start_date",
    "EarlyFinishDate": "early_end_date",
    "RemainingEarlyStartDate": "restart_date",
    "RemainingEarlyFinishDate": "reend_date",
    "RemainingStartDate": "restart_date",
    "RemainingFinishDate": "reend_date",
    "ActualFinishDate": "act_end_date",
    "SuspendDate": "suspend_date",
    "ResumeDate": "resume_date",
    "PrimaryConstraintType": "cstr_type",
    "PrimaryConstraintDate": "cstr_date",
    "SecondaryConstraintType": "cstr_type2",
    "SecondaryConstraintDate": "cstr_date2",
    "ScheduledFinishDate": "scd_end_date",
    "Id": "task_code",
    "ObjectId": "taskrsrc_id",
    "ResourceObjectId": "rsrc_id",
    "Start On or After": "CS_MSOA",
    "Finish On or After": "CS_MEOA",
}
_DROPPED = "a constraint was replaced by one that holds it to its new date"
_NOT_FOUND = "it has no activity id to find it by, so it keeps its old dates"


class _Fields(Protocol):
    """An activity, an assignment or a project, by the names of P6 XML."""

    def get(self, name: str) -> str: ...
    def set(self, name: str, value: datetime | str) -> None: ...


@dataclass
class _XerFields:
    row: XerRow

    def get(self, name: str) -> str:
        return self.row.get(_IN_XER.get(name, ""))

    def set(self, name: str, value: datetime | str) -> None:
        text = _IN_XER.get(value, value) if isinstance(value, str) else f"{value:%Y-%m-%d %H:%M}"
        self.row.set(_IN_XER[name], text)


@dataclass
class _XmlFields:
    edits: XmlEdits
    element: Element

    def get(self, name: str) -> str:
        return self.element.text(name)

    def set(self, name: str, value: datetime | str) -> None:
        self.edits.set(self.element, **{name: value})


@dataclass
class _Project:
    """Each activity comes with its assignments."""

    key: str
    fields: _Fields
    activities: list[tuple[_Fields, list[_Fields]]]


def updated_xer(data: bytes, view: StageView, saved: SavedFile) -> tuple[bytes, Warnings]:
    edits = XerEdits(data)
    projects = {
        row.get("proj_id"): _Project(row.get("proj_id"), _XerFields(row), [])
        for row in edits.tables.get("PROJECT", ())
    }
    assigned: dict[str, list[_Fields]] = {}
    for row in edits.tables.get("TASKRSRC", ()):
        assigned.setdefault(row.get("task_id"), []).append(_XerFields(row))
    for row in edits.tables.get("TASK", ()):
        key = row.get("proj_id")
        project = projects.setdefault(key, _Project(key, _XerFields(XerRow([], [])), []))
        project.activities.append((_XerFields(row), assigned.get(row.get("task_id"), [])))
    warnings = _update(list(projects.values()), view, saved)
    return edits.to_bytes(), warnings


def updated_p6_xml(data: bytes, view: StageView, saved: SavedFile) -> tuple[bytes, Warnings]:
    # The schema lists an object's own fields by the alphabet, and then the objects in it.
    edits = XmlEdits(data, lambda tag, other: other > tag or other in ("Code", "Spread", "UDF"))
    warnings = _update(list(_xml_projects(edits)), view, saved)
    return edits.to_bytes(), warnings


def _xml_projects(edits: XmlEdits) -> Iterator[_Project]:
    for project in edits.root.all("Project"):
        assigned: dict[str, list[_Fields]] = {}
        for each in project.all("ResourceAssignment"):
            assigned.setdefault(each.text("ActivityObjectId"), []).append(_XmlFields(edits, each))
        yield _Project(
            project.text("ObjectId"),
            _XmlFields(edits, project),
            [
                (_XmlFields(edits, each), assigned.get(each.text("ObjectId"), []))
                for each in project.all("Activity")
            ],
        )


def _update(projects: list[_Project], view: StageView, saved: SavedFile) -> Warnings:
    moves, warnings = Moves(view, saved, from_status=True), Warnings()
    # MPXJ renumbers an activity whose key a WBS has too, but keeps its id.
    left = {(move.row.project, move.row.id): move for move in moves.tasks.values()}
    for project in projects:
        key, count = project.key if len(projects) > 1 else next(iter(left), "?")[0], len(left)
        for activity, assignments in project.activities:
            if (move := left.pop((key, activity.get("Id")), None)) is None:
                continue
            if move.changed:
                _move_activity(activity, move)
                for each in assignments:
                    _move_assignment(each, move)
            if move.held and not _hold(activity, move):
                warnings.setdefault(_DROPPED, []).append(move.row.name)
        if len(left) < count:
            finish = moves.finish_of(key)
            _update_fields(project.fields, ScheduledFinishDate=finish, FinishDate=finish)
    _fill_roles(projects, moves, warnings)
    return warnings | ({_NOT_FOUND: [move.row.name for move in left.values()]} if left else {})


def _fill_roles(projects: list[_Project], moves: Moves, warnings: Warnings) -> None:
    assignments = {
        each.get("ObjectId"): each
        for project in projects
        for _, assigned in project.activities
        for each in assigned
    }
    for row, key, people in moves.staffing():
        if len(people) == 1 and key in assignments:
            assignments[key].set("ResourceObjectId", *people)
        else:
            cause = (
                f"one assignment cannot name {' and '.join(people.values())}, so it keeps its role"
            )
            warnings.setdefault(cause, []).append(row.name)


def _move_activity(activity: _Fields, move: Move) -> None:
    activity.set("RemainingEarlyStartDate", move.resume)
    activity.set("RemainingEarlyFinishDate", move.finish)
    _update_fields(activity, EarlyStartDate=move.resume, EarlyFinishDate=move.finish)
    _update_fields(activity, FinishDate=move.finish)
    if not move.started:
        _update_fields(activity, StartDate=move.start)
        _update_fields(activity, PlannedStartDate=move.start, PlannedFinishDate=move.finish)


def _move_assignment(assignment: _Fields, move: Move) -> None:
    if assignment.get("ActualFinishDate"):
        return
    names = ["RemainingStartDate", "RemainingFinishDate", "FinishDate"]
    names += [] if move.started else ["StartDate", "PlannedStartDate", "PlannedFinishDate"]
    for name in names:
        with contextlib.suppress(ValueError):
            old = datetime.fromisoformat(assignment.get(name)).replace(tzinfo=None)
            assignment.set(name, move.shifted(old, finish="Finish" in name))


def _hold(activity: _Fields, move: Move) -> bool:
    """False if one of its constraints was lost. Work in hand obeys none, so it is suspended."""
    if move.started:
        if not activity.get("SuspendDate"):
            activity.set("SuspendDate", min(move.row.resume or move.start, move.resume))
        activity.set("ResumeDate", move.resume)
        return True
    kinds = [kind for kind, _ in move.row.constraints]
    kept = [kind for kind in kinds if not kind.endswith(("NO_EARLIER_THAN", "AS_POSSIBLE"))]
    if kinds and kinds[0].endswith("NO_LATER_THAN") and activity.get("PrimaryConstraintType"):
        for part in ("Date", "Type"):
            activity.set(f"SecondaryConstraint{part}", activity.get(f"PrimaryConstraint{part}"))
    # P6 has no constraints on the start of a finish milestone.
    ends = move.row.activity_type == "FINISH_MILESTONE"
    ends |= move.start < move.finish and any(link.kind[1] == "F" for link in move.row.links)
    activity.set("PrimaryConstraintDate", move.finish if ends else move.start)
    activity.set("PrimaryConstraintType", "Finish On or After" if ends else "Start On or After")
    return len(kept) < 2 and all(kind.endswith("NO_LATER_THAN") for kind in kept)


def _update_fields(fields: _Fields, **dates: datetime) -> None:
    """Set only those that have a value already."""
    for name, moment in dates.items():
        if fields.get(name):
            fields.set(name, moment)
