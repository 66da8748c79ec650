"""MPXJ as a judge: it generates plans, schedules them and lists their fields. Needs a JVM."""

import json
import random
import tempfile
from datetime import datetime
from pathlib import Path

from hiveplan_plugins.planning.programs import mpxj_script
from hiveplan_plugins.planning.programs.mpxj_script import java

KINDS = ["FINISH_START"] * 6 + ["START_START"] * 2 + ["FINISH_FINISH"]
CONSTRAINTS = ["START_NO_EARLIER_THAN", "FINISH_NO_EARLIER_THAN"]
WEEKS = {
    "Five days": range(1, 6),
    "Six days": range(1, 7),
    "Every day": range(1, 8),
    "Long weekends": range(5, 8),
}


def answer(data, to=""):
    """What the product's script would answer."""
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "plan"), Path(folder, "out")
        given.write_bytes(data)
        if not to:
            return 0, json.dumps(mpxj_script.saved_file(str(given)))
        mpxj_script.convert(str(given), str(out), to)
        return 0, out.read_bytes().decode("utf-8", "surrogateescape")


def write(path, out, to):
    project = _read(path)[0]
    for task in project.getTasks():
        task.setActivityID(f"A{task.getID()}")
    _write(project, out, to)


def fields(path):
    """Every value that MPXJ finds, by kind of thing, key and field."""
    found = {}
    for project in _read(path):
        things = [("project", 0, project.getProjectProperties(), java("ProjectField").values())]
        for kind, rows in (
            ("task", project.getTasks()),
            ("resource", project.getResources()),
            ("assignment", project.getResourceAssignments()),
        ):
            populated = list(rows.getPopulatedFields())
            things += [(kind, int(each.getUniqueID()), each, populated) for each in rows]
        for kind, key, thing, names in things:
            for name in names:
                if (value := thing.getCachedValue(name)) is not None:
                    found[kind, key, str(name.name())] = str(value)
        for task in project.getTasks():
            found["task", int(task.getUniqueID()), "links"] = str(_links(task))
        for each in project.getCalendars():
            days = (each.getHours(day) for day in java("java.time.DayOfWeek").values())
            hours = [str(list(map(str, day or ()))) for day in days]
            found["calendar", int(each.getUniqueID()), "hours"] = str(hours)
            found["calendar", int(each.getUniqueID()), "off"] = str(each.getCalendarExceptions())
    return found


def dates(path, *, scheduled=False):
    """Each task's start and finish, by name: those in the file, or those of MPXJ's scheduler."""
    found = {}
    for project in _read(path):
        if scheduled:
            _schedule(project)
        found |= {
            task.getName(): (_moment(task.getStart()), _moment(task.getFinish()))
            for task in project.getTasks()
            if task.getID() and task.getActive() and not task.getSummary()
        }
    return found


def generate(path, to, seed, *, size=12, calendars=True, resource_calendars=False, stale=False):
    """A plan with an outline, lags, constraints, resources, costs, notes and a custom field.

    With `stale`, one task is lengthened after the dates were worked out.
    """
    rng, project, primavera = random.Random(seed), java("ProjectFile")(), to != "MSPDI"
    start, properties = _start(), project.getProjectProperties()
    properties.setStartDate(start)
    properties.setProjectTitle("Generated")
    if primavera:
        properties.setFileApplication("Primavera")
        properties.setPlannedStart(start)
        properties.setStatusDate(start)
        rule = rng.choice(list(java("RelationshipLagCalendar").values())[:: 1 if calendars else 9])
        properties.setRelationshipLagCalendar(rule)
    known = _calendars(project, rng)[: None if calendars else 1]
    crews = [_crew(project, n, known, rng if resource_calendars else None) for n in range(3)]
    tasks = []
    for number in range(size):
        if number % 6 == 0:
            section = project.addTask()
            section.setName(f"Section {number // 6}")
        tasks.append(task := section.addTask())
        task.setName(f"Task {number}")
        if primavera:
            task.setActivityID(f"A{number}")
        calendar = rng.choices(known, [6, 1, 2, 1][: len(known)])[0]
        if primavera or calendar is not known[0]:
            task.setCalendar(calendar)
        _describe(task, rng, crews, primavera=primavera, dependent=resource_calendars)
        for before in rng.sample(tasks[-7:-1], min(number, rng.randint(1, 2))):
            elapsed = calendars and not primavera and rng.random() < 0.15
            lag = _days(rng.choice([0, 0, 0, 1, 3]), "ELAPSED_DAYS" if elapsed else "DAYS")
            link = java("Relation$Builder")().predecessorTask(before).lag(lag)
            task.addPredecessor(link.type(java("RelationType").valueOf(rng.choice(KINDS))))
    # The dates must be those of the plan as it is in the file.
    _write(project, path, to)
    [project] = _read(path)
    _schedule(project)
    for each in project.getResourceAssignments():
        each.setStart(each.getTask().getStart())
        each.setFinish(each.getTask().getFinish())
    if stale:
        name = rng.choice([e.getName() for e in tasks[: size // 2] if not e.getMilestone()])
        [task] = [each for each in project.getTasks() if each.getName() == name]
        _set_length(task, rng.randint(16, 20))
    _write(project, path, to)


def _describe(task, rng, crews, *, primavera, dependent):
    length = rng.choice([0, 0.5, 1, 2, 3, 5, 8, 10])
    task.setMilestone(not length)
    task.setNotes(f"A note on {task.getName()} & its <work>")
    task.setText(2, rng.choice(["North", "South"]))
    task.setFixedCost(100.0 * rng.randint(0, 9))
    if length and rng.random() < 0.7:
        assignment = task.addResourceAssignment(rng.choice(crews))
        assignment.setUnits(100.0)
        assignment.setRemainingUnits(100.0)
        assignment.setCost(400.0 * length)
    if primavera:
        may_depend = dependent and len(task.getResourceAssignments())
        kinds = ["TASK_DEPENDENT", "RESOURCE_DEPENDENT"][: 1 + may_depend]
        kinds = kinds if length else ["START_MILESTONE", "FINISH_MILESTONE"]
        task.setActivityType(java("ActivityType").valueOf(rng.choice(kinds)))
    elif task.getCalendar() is not None:
        task.setIgnoreResourceCalendar(rng.random() < 0.3)
    _set_length(task, length)
    if length and rng.random() < 0.15:
        kind = rng.choice(CONSTRAINTS)
        task.setConstraintType(java("ConstraintType").valueOf(kind))
        weeks, hours = rng.randint(2, 5), 9 * (kind[0] == "F")
        task.setConstraintDate(_start().plusWeeks(weeks).minusDays(3).plusHours(hours))


def _set_length(task, length):
    for setter in (task.setDuration, task.setPlannedDuration, task.setRemainingDuration):
        setter(_days(length))
    task.setActualDuration(_days(0))
    for each in task.getResourceAssignments():
        for setter in (each.setWork, each.setPlannedWork, each.setRemainingWork):
            setter(_days(8 * length, "HOURS"))
        each.setActualWork(_days(0, "HOURS"))


def _calendars(project, rng):
    found = []
    for name, days in WEEKS.items():
        found.append(calendar := project.addCalendar())
        calendar.setName(name)
        for day in java("java.time.DayOfWeek").values():
            calendar.setWorkingDay(day, day.getValue() in days)
            hours, clock = calendar.addCalendarHours(day), java("java.time.LocalTime")
            for hour in (8, 13) if day.getValue() in days else ():
                hours.add(java("LocalTimeRange")(clock.of(hour, 0), clock.of(hour + 4, 0)))
    project.setDefaultCalendar(found[0])
    for offset in rng.sample(range(1, 90), 5):
        found[0].addCalendarException(_start().toLocalDate().plusDays(offset))
    return found


def _crew(project, number, known, rng):
    """With `rng`, it has a working week and days of leave of its own."""
    resource = project.addResource()
    resource.setName(f"Crew {number}")
    calendar = resource.addCalendar()
    calendar.setName(f"Crew {number}")
    calendar.setParent(rng.choice(known[:3]) if rng else known[0])
    for offset in rng.sample(range(1, 60), 4) if rng else ():
        calendar.addCalendarException(_start().toLocalDate().plusDays(offset))
    return resource


def _schedule(project):
    properties = project.getProjectProperties()
    if properties.getFileApplication() == "Primavera":
        start = properties.getPlannedStart() or properties.getStartDate()
        java("cpm.PrimaveraScheduler")().schedule(project, start)
    else:
        # MPXJ's writer leaves out the zeros that its scheduler asks for.
        for task in project.getTasks() if properties.getProjectTitle() == "Generated" else ():
            task.setActualDuration(task.getActualDuration() or _days(0))
            task.setRemainingDuration(task.getRemainingDuration() or _days(0))
        java("cpm.MicrosoftScheduler")().schedule(project, properties.getStartDate())


def _links(task):
    return sorted(
        (int(each.getPredecessorTask().getUniqueID()), str(each.getType()), str(each.getLag()))
        for each in task.getPredecessors()
    )


def _read(path):
    return list(java("reader.UniversalProjectReader")().readAll(str(path)))


def _write(project, path, to):
    writer = java("writer.UniversalProjectWriter")(java("writer.FileFormat").valueOf(to))
    writer.write(project, str(path))


def _start():
    return java("java.time.LocalDateTime").of(2027, 3, 1, 8, 0)


def _days(count, unit="DAYS"):
    return java("Duration").getInstance(float(count), java("TimeUnit").valueOf(unit))


def _moment(moment):
    return moment and datetime.fromisoformat(str(moment))
