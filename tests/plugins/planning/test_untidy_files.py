"""Random Project files, whose dates, progress and constraints contradict each other freely."""

import os
import random
from datetime import date, timedelta

import pytest

import hiveplan
from hiveplan.model.timeline import Timeline
from tests.support.plans import quickly, read_text
from tests.support.project_xml import after, assignment, calendars, day_off, document, element, task

SEEDS = range(int(os.environ.get("UNTIDY_FILES", "12")))
SEVEN_DAYS = element("WeekDays", *(element("WeekDay", DayType=d, DayWorking=1) for d in (1, 7)))


def day(offset):
    return date(2027, 3, 1) + timedelta(offset)


def untidy_task(rng, number, level):
    first, length = 2 * number + rng.randint(-6, 6), rng.choice([0, 1, 2, 3, 5, 8])
    start, finish = f"{day(first)}T08:00:00", f"{day(first + length + rng.randint(0, 2))}T17:00:00"
    fields = {"Start": start, "Finish": finish if length else start, "OutlineLevel": level}
    oddities = [
        {"Manual": 1},
        {"Active": 0},
        {"CalendarUID": 2},
        {"DurationFormat": 8},
        {"LevelingDelay": 4800},
        {"Deadline": start},
        {"ConstraintType": rng.randint(1, 7), "ConstraintDate": rng.choice([start, finish])},
        {"PercentComplete": rng.choice([10, 33, 50, 100])},
        {"ActualStart": start, "PercentComplete": 25, "Resume": f"{day(first + 1)}T13:00:00"},
        {"ActualStart": start, "ActualFinish": finish},
    ]
    for each in rng.sample(oddities, rng.choice([0, 1, 1, 2])):
        fields |= each
    # Every sixth task is a summary, and links run only from earlier sections or siblings.
    earlier = [n for n in range(1, number) if n % 6 != 1 or n + 6 <= number]
    links = [
        after(
            n, rng.choice([1, 1, 1, 0, 2, 3]), rng.choice([0, 0, 4800, -2400]), rng.choice([7, 8])
        )
        for n in rng.sample(earlier, min(len(earlier), rng.randint(0, 2)))
    ]
    return task(number, f"T{number}", 8 * length, *links, **fields)


def untidy_file(seed):
    rng = random.Random(seed)
    tasks = [untidy_task(rng, n, 1 + (n % 6 != 1)) for n in range(1, 19)]
    leave = element("Exceptions", day_off(day(away := rng.randint(0, 30)), day(away + 3)))
    people = [element("Resource", UID=n, Name=f"R{n}", CalendarUID=n + 2) for n in (1, 2)]
    given = [assignment(n, rng.randint(1, 2), rng.choice([0.5, 1])) for n in range(2, 19, 2)]
    rest = calendars(SEVEN_DAYS, leave, "")
    rest += element("Resources", *people) + element("Assignments", *given)
    status = {"StatusDate": f"{day(rng.randint(0, 20))}T17:00:00"} if seed % 2 else {}
    return document(*tasks, rest=rest, HonorConstraints=0, **status)


@pytest.mark.parametrize("seed", SEEDS)
def test_there_is_a_schedule_and_no_difference_goes_unexplained(seed, tmp_path):
    project = read_text(untidy_file(seed))
    stated, status = project.record.stated_finish, project.record.status or 0
    plain = quickly(project, "makespan", ignore_resources=True)
    assert Timeline(plain.project, plain.schedule).last_finish == stated.plain
    for result in (plain, quickly(project, "makespan", evaluations=3000)):
        finish = result.to_dict()["stages"][0]["finish_date"][:10]
        explained = any("file finishes on" in each for each in result.warnings)
        assert explained or finish == str(stated.moment)
        for activity, start in zip(
            project.activities[1:-1], result.schedule.starts[1:], strict=False
        ):
            assert start >= status or project.record.entry(activity.name).done == 1
    result.export(tmp_path / "plan.xml")
    again = quickly(hiveplan.read(tmp_path / "plan.xml"), "makespan")
    assert again.to_dict()["stages"][0]["finish_date"][:10] == finish
