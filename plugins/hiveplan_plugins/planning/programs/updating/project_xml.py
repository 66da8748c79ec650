"""New dates in a Project XML file."""

from __future__ import annotations

import contextlib
from datetime import datetime

from hiveplan import InputError
from hiveplan.writing import StageView
from hiveplan_plugins.planning.programs.saved import SavedFile
from hiveplan_plugins.planning.programs.updating.moves import Move, Moves
from hiveplan_plugins.planning.programs.updating.xml_edits import XmlEdits
from hiveplan_plugins.planning.programs.xml_tree import Element

_START_NO_EARLIER_THAN, _REMAINING_WORK = 4, "1"
# Enough of the order of a task's elements to place one that a file has left out.
_ORDER = """
    Start Finish Duration DurationFormat Work Stop Resume ResumeValid EffortDriven Estimated
    Milestone Summary Critical PercentComplete Cost ActualStart ActualFinish ActualDuration
    RemainingDuration ConstraintType CalendarUID ConstraintDate Deadline LevelAssignments
    LevelingCanSplit LevelingDelay IgnoreResourceCalendar Notes HideBar Rollup
    PhysicalPercentComplete EarnedValueMethod PredecessorLink ExtendedAttribute Baseline
    OutlineCode IsPublished TimephasedData
"""
_PLACES = {tag: place for place, tag in enumerate(_ORDER.split())}
_REPLACED = "its latest date became a deadline, since Project has one constraint for a task"
_DROPPED = "its constraint was replaced by one that holds it to its new date"


def updated_project_xml(
    data: bytes, view: StageView, saved: SavedFile
) -> tuple[bytes, dict[str, list[str]]]:
    """The file, and for each warning the tasks that it is about."""
    moves, warnings = Moves(view, saved, from_status=False), dict[str, list[str]]()
    edits = XmlEdits(data, _follows)
    for element in edits.root.all("Tasks", "Task"):
        key = element.text("UID")
        if move := moves.tasks.get(key):
            _move_task(edits, element, move)
            if move.held and not move.started and (cause := _hold(edits, element, move)):
                warnings.setdefault(cause, []).append(move.row.name)
        elif key in moves.spans and not element.flag("Manual"):
            start, finish = moves.spans[key]
            edits.update(element, Start=start, Finish=finish, EarlyStart=start, EarlyFinish=finish)
        elif key == "0" and element.text("OutlineLevel") == "0" and moves.tasks:
            edits.update(element, Finish=moves.finish, EarlyFinish=moves.finish)
    for element in edits.root.all("Assignments", "Assignment"):
        if (move := moves.tasks.get(element.text("TaskUID"))) and move.changed:
            _move_assignment(edits, element, move)
    if moves.tasks:
        edits.update(edits.root, FinishDate=moves.finish, ScheduleFromStart=1)
    return edits.to_bytes(), warnings


def with_zero_durations(data: bytes) -> bytes:
    """MPXJ's writer leaves out a duration of zero, and its scheduler then refuses the file."""
    edits = XmlEdits(data, _follows)
    for task in edits.root.all("Tasks", "Task"):
        tags = ("Duration", "ActualDuration", "RemainingDuration")
        if not task.flag("IsNull"):
            edits.set(task, **{tag: "PT0H0M0S" for tag in tags if not task.text(tag)})
    return edits.to_bytes()


def _follows(tag: str, other: str) -> bool:
    return _PLACES.get(other, -1) > _PLACES[tag]


def _move_task(edits: XmlEdits, element: Element, move: Move) -> None:
    if move.row.delayed and not move.started:
        edits.update(element, LevelingDelay=0)
    if not move.changed:
        return
    edits.set(element, Start=move.start, Finish=move.finish)
    edits.update(element, ManualStart=move.start, ManualFinish=move.finish)
    edits.update(element, EarlyStart=move.start, EarlyFinish=move.finish)
    if move.started:
        if _moment(element, "Stop") is None:
            worked = round((move.row.duration or 0) * move.row.percent / 100)
            stop = move.calendar.minutes_until(move.start) + worked
            edits.set(element, Stop=min(move.resume, move.calendar.moment_at(stop, finish=True)))
        edits.set(element, Resume=move.resume)


def _hold(edits: XmlEdits, element: Element, move: Move) -> str | None:
    """Returns a warning if a constraint had to make way."""
    edits.set(element, ConstraintType=_START_NO_EARLIER_THAN, ConstraintDate=move.start)
    for kind, moment in move.row.constraints:
        if moment is None or kind.endswith(("NO_EARLIER_THAN", "AS_POSSIBLE")):
            continue
        if move.row.deadline is not None:
            return _DROPPED
        if "START" in kind:
            until = move.calendar.minutes_until
            finish = until(moment) + until(move.finish) - until(move.start)
            moment = move.calendar.moment_at(finish, finish=True)
        edits.set(element, Deadline=moment)
        return _REPLACED
    return None


def _move_assignment(edits: XmlEdits, element: Element, move: Move) -> None:
    if _moment(element, "ActualFinish"):
        return
    edits.update(element, Finish=move.shifted(_moment(element, "Finish"), finish=True))
    if _moment(element, "ActualStart"):
        edits.update(element, Resume=move.resume)
    else:
        edits.update(element, Start=move.shifted(_moment(element, "Start")))
    # Project takes splits and contours from these, so they move with the task.
    for each in element.all("TimephasedData"):
        first, last = _moment(each, "Start"), _moment(each, "Finish")
        if each.text("Type") == _REMAINING_WORK and first and last:
            first, last = move.shifted(first), move.shifted(last, finish=True)
            if first < last:
                edits.set(each, Start=first, Finish=last)
            else:
                edits.remove(each)


def _moment(element: Element, tag: str) -> datetime | None:
    with contextlib.suppress(InputError):
        return element.moment(tag)
    return None
