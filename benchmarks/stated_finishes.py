"""How many planning files finish on the date that they state, with resources ignored.

    python benchmarks/stated_finishes.py FILE...
    python benchmarks/stated_finishes.py --generate 40

`--generate` makes that many plans for each of MPXJ's two schedulers, which imitate Microsoft
Project and Primavera P6 and share no code with Hiveplan, and saves them with their dates.
"""

import argparse
import json
import random
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from unittest import mock

import hiveplan
from hiveplan_plugins.planning.programs import mpxj_script, through_mpxj
from hiveplan_plugins.planning.programs.mpxj_script import java

KINDS = ["FINISH_START"] * 6 + ["START_START"] * 2 + ["FINISH_FINISH"]
CONSTRAINTS = ["START_NO_EARLIER_THAN", "FINISH_NO_EARLIER_THAN", "FINISH_NO_LATER_THAN"]
FORMATS = {"MicrosoftScheduler": ["MSPDI"], "PrimaveraScheduler": ["XER", "PMXML"]}


def days(count, unit="DAYS"):
    return java("Duration").getInstance(float(count), java("TimeUnit").valueOf(unit))


def calendars(project, start, rng):
    """Five days with holidays, six days, and seven."""
    found = [project.addDefaultBaseCalendar() for _ in range(3)]
    project.setDefaultCalendar(found[0])
    for number, calendar in enumerate(found):
        calendar.setName(f"{5 + number} days")
        for name in ("SATURDAY", "SUNDAY")[:number]:
            day = java("java.time.DayOfWeek").valueOf(name)
            calendar.setWorkingDay(day, True)
            calendar.addDefaultCalendarHours(day)
    for offset in rng.sample(range(1, 150), 6):
        found[0].addCalendarException(start.toLocalDate().plusDays(offset))
    return found


def generated(rng, primavera):
    """40 tasks with lags, constraints and three calendars."""
    project, start = java("ProjectFile")(), java("java.time.LocalDateTime").of(2027, 3, 1, 8, 0)
    project.getProjectProperties().setStartDate(start)
    project.getProjectProperties().setStatusDate(start if primavera else None)
    known, tasks = calendars(project, start, rng), []
    for number in range(40):
        task = project.addTask()
        length = rng.choice([0, 0.5, 1, 2, 3, 5, 8, 10, 15])
        task.setName(f"Task {number}")
        task.setDuration(days(length))
        task.setActualDuration(days(0))
        task.setRemainingDuration(days(length))
        task.setMilestone(not length)
        task.setCalendar(rng.choices(known, [7, 1, 2])[0])
        if primavera:
            kind = "TASK_DEPENDENT" if length else "FINISH_MILESTONE"
            task.setActivityType(java("ActivityType").valueOf(kind))
        if rng.random() < 0.1:
            kind = rng.choice(CONSTRAINTS)
            task.setConstraintType(java("ConstraintType").valueOf(kind))
            task.setConstraintDate(
                start.plusWeeks(rng.randint(3, 12)).plusHours(9 * (kind[0] == "F"))
            )
        for before in rng.sample(tasks[-8:], min(len(tasks), rng.randint(1, 2))):
            unit = "ELAPSED_DAYS" if not primavera and rng.random() < 0.1 else "DAYS"
            link = java("Relation$Builder")().predecessorTask(before)
            link.type(java("RelationType").valueOf(rng.choice(KINDS)))
            task.addPredecessor(link.lag(days(rng.choice([0, 0, 0, 1, 3, 7]), unit)))
        tasks.append(task)
    return project, start


def generate(count, folder):
    for scheduler, formats in FORMATS.items():
        for seed in range(count):
            project, start = generated(random.Random(seed), scheduler[0] == "P")
            java(f"cpm.{scheduler}")().schedule(project, start)
            name, path = formats[seed % len(formats)], folder / f"{scheduler}-{seed}"
            path = path.with_suffix(f".{name.lower()}")
            writer = java("writer.UniversalProjectWriter")(java("writer.FileFormat").valueOf(name))
            writer.write(project, str(path))
            yield path


def in_this_process(data):
    """One JVM serves every file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plan").write_bytes(data)
        try:
            return 0, json.dumps(mpxj_script.saved_file(str(Path(folder, "plan"))))
        except java("java.lang.Exception") as error:
            return mpxj_script.UNREADABLE, str(error)


def outcome(path):
    try:
        project = hiveplan.read(path)
    except hiveplan.InputError as error:
        print(error, file=sys.stderr)
        return "refused"
    if (stated := project.record.stated_finish) is None:
        return "no date"
    result = hiveplan.solve(project, "makespan", evaluations=200, ignore_resources=True)
    if result.stages and result.to_dict()["stages"][0]["finish_date"][:10] == str(stated.moment):
        held = any("later than its links need" in each for each in project.warnings)
        return "same, with a start held" if held else "same"
    print(path, result.reason or project.warnings[:1], file=sys.stderr)
    return "explained" if any("the file finishes" in e for e in project.warnings) else "silent"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--generate", type=int, default=0)
    arguments = parser.parse_args()
    mpxj_script.start_java()
    outcomes = defaultdict(list)
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(through_mpxj, "run_mpxj", in_this_process),
    ):
        for path in (*arguments.files, *generate(arguments.generate, Path(folder))):
            outcomes[path.suffix].append(outcome(path))
    columns = ["same", "same, with a start held", "explained", "silent", "no date", "refused"]
    print(f"| Format | Files | {' | '.join(each.capitalize() for each in columns)} |")
    print("|---" * (len(columns) + 2) + "|")
    for suffix, found in outcomes.items():
        print(f"| {suffix} | {len(found)} | {' | '.join(str(found.count(e)) for e in columns)} |")


if __name__ == "__main__":
    main()
