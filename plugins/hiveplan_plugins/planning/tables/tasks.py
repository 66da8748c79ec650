"""What a table's rows say of each task: its modes and data, its risks and its project."""

from __future__ import annotations

from hiveplan import InputError
from hiveplan.reading import ELAPSED
from hiveplan_plugins.planning.parts import Data, PlanProject, Task, TaskMode, at
from hiveplan_plugins.planning.predecessors import Predecessors
from hiveplan_plugins.planning.risks import add_probability, add_risk
from hiveplan_plugins.planning.settings import counting_on
from hiveplan_plugins.planning.tables import times
from hiveplan_plugins.planning.tables.calendars import calendars_named
from hiveplan_plugins.planning.tables.exports import LASTING_FINISH, MORNING, WAITS
from hiveplan_plugins.planning.tables.headings import DATA_PREFIX
from hiveplan_plugins.planning.tables.resources import assign
from hiveplan_plugins.planning.tables.table import Entry, Table
from hiveplan_plugins.planning.words import plain, says


def fill_task(table: Table, entry: Entry) -> None:
    task = entry.task
    task.project, task.ignores_resource_calendars = entry["project"], says(entry["own_time"], "yes")
    if task.project and task.project not in (known := table.notation.plan.projects):
        task.project = {plain(name): name for name in known}.get(plain(task.project), task.project)
    with at(entry.row.line, f"activity '{task.name}'"):
        times.place(table, entry)
    for row in () if task.summary else entry.modes:
        with at(row.row.line, f"activity '{task.name}'"):
            _add_mode(table, row, entry)
    if task.summary and entry.has("resources", "skills", "probability"):
        what = "resources assigned to" if entry.has("resources", "skills") else "probabilities of"
        table.warn(task.name, f"{what} a summary are not counted")
    if table.exported:
        task.morning = task.morning if task.started else MORNING in entry["type"]
        task.finish_includes_time_off = LASTING_FINISH in entry["type"]
    if task.modes:
        _share_data(task, exact=table.exported)
        _share_calendar(task, waits=WAITS in entry["type"])
        if entry.has("probability") and task.active:
            percent = "%" in table.heading("probability") and "%" not in entry["probability"]
            add_probability(table.notation, task, entry["probability"] + "%" * percent)
    elif task.summary or entry.has("heading"):
        task.summary = True
    elif table.dates or table.counting or not task.active or says(entry["duration"], "open"):
        table.warn(task.name, "it has no duration, so it is planned as a milestone")
        task.modes.append(TaskMode(entry.row.line, [0]))


def add_risks(table: Table) -> None:
    """Each row is a name, a chance, tasks, and one or three delays. Rows with one name add up."""
    rows = table.settings.of("risk")
    if not rows:
        return
    keys = {e.task.id: e.task for e in table.entries if e.has("id", "wbs")}
    finder = Predecessors(table.notation, keys or {str(e.number): e.task for e in table.entries})
    risks: dict[str, tuple[str, dict[Task, list[str]], int]] = {}
    for line, (_, name, chance, *rest) in rows:
        first, delays, _ = risks.setdefault(name, (chance, {}, line))
        with at(line, f"risk '{name}'"):
            if len(rest) not in (2, 4):
                raise InputError("expected its chance, the tasks that it delays, and by how much")
            if table.notation.amount(first) != table.notation.amount(chance):
                raise InputError(f"its chance is {first} in one row, and {chance} in this")
            for each in finder.references(rest[0], "activity"):
                if each.task is None or each.kind or each.lag or each.task in delays:
                    raise InputError(f"'{rest[0]}' must list tasks, each of them once")
                delays[each.task] = rest[1:]
    for name, (chance, delays, line) in risks.items():
        add_risk(table.notation, name, chance, delays, line)


def add_projects(table: Table) -> None:
    """The plan's own data, and a portfolio's projects, whose last rows have their deadlines."""
    notation = table.notation
    for line, (_, key, text, *_) in table.settings.of("project_data"):
        with at(line, "project data"):
            notation.plan.data[key] = table.datum(key, text, notation.plan.name)
    for row in table.settings.of("subproject"):
        project, end = PlanProject(row.cell(1), row.line), table.project_ends.get(row.cell(1))
        with at(row.line, f"project '{project.name}'"):
            project.weight = float(notation.amount(row.cell(2) or "1"))
        if end and (text := end["latest_finish"] or end["deadline"]):
            with at(end.row.line, f"project '{project.name}'"):
                project.deadline = notation.offset(text, project.name, evening=True)
            notation.plan.soft_deadline &= not end.has("latest_finish")
        notation.plan.add_project(project)


def _add_mode(table: Table, row: Entry, entry: Entry) -> None:
    task, mode = entry.task, TaskMode(row.row.line, [], name=row["mode"])
    named = row["calendar"] or ("" if table.exported else entry["calendar"])
    mode.calendars = calendars_named(table, named, row.row.line) if named else ()
    workers = assign(table, row, mode)
    if elapsed := times.elapsed(table, row):
        mode.calendars, task.ignores_resource_calendars = (ELAPSED,), True
    counted = counting_on(table.notation, "".join(mode.calendars[:1]))
    if row.has(*times.PROGRESS):
        times.take_progress(table, row, task, counted)
    mode.estimates = elapsed or times.estimates(table, row, task, mode, workers, counted)
    if mode.estimates:
        mode.data = _data(table, row, task)
        task.modes.append(mode)
        if table.exported and len(entry.modes) > 1 and mode.name == str(len(task.modes)):
            mode.name = ""
    elif row.has("mode"):
        raise InputError(f"the mode '{row['mode']}' has no duration")


def _data(table: Table, row: Entry, task: Task) -> Data:
    return {
        (key := role.removeprefix(DATA_PREFIX)): table.datum(key, text, task.name)
        for role, text in row.cells.items()
        if role.startswith(DATA_PREFIX)
    }


def _share_data(task: Task, *, exact: bool) -> None:
    """The first row's data is the task's. In an export, that is what all modes have."""
    first = next((mode.data for mode in task.modes if mode.data), {})
    task.data = {
        key: value
        for key, value in first.items()
        if not exact or all(mode.data.get(key) == value for mode in task.modes)
    }
    for mode in task.modes:
        mode.data = {key: value for key, value in mode.data.items() if task.data.get(key) != value}


def _share_calendar(task: Task, *, waits: bool) -> None:
    """A milestone waits for the calendar of its mode, but not for that of its task."""
    if len(calendars := {mode.calendars for mode in task.modes}) > 1 or waits:
        return
    if len(shared := calendars.pop()) == 1:
        task.calendar = shared[0]
        for mode in task.modes:
            mode.calendars = ()
