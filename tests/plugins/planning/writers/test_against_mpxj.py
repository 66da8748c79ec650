"""MPXJ, which shares no code with Hiveplan, reads Project's files and our exports."""

from dataclasses import replace

import pytest

import hiveplan
from hiveplan.files.text import plain
from tests.support import mpxj_judge, mpxj_tasks
from tests.support.java import in_java, needs_java, shared_java
from tests.support.plans import awkward_project, footbridge, quickly, read_text, typed_links
from tests.support.shared import SHARED, needs_shared

SAVED_BY_PROJECT = sorted((SHARED / "project-xml").glob("*.xml"))
HOURS = """\
start: 2027-03-05 13:00
working_hours: [07:00-15:00, Fri 07:00-14:00]
holidays: 2027-03-08
resources: {Ann: 1, Sand: {budget: 9}}
activities:
- {name: A, duration: 90min, uses: {Ann: 50%, Sand: 2.5}}
- {name: B, duration: 3h, uses: {Ann: 1}, after: A FS-0.5h}
- {name: C, duration: 2d, after: [A SF+20h, B FF+1h]}
- {name: D, duration: 0, after: C}
"""


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    projects = [read_text(HOURS), awkward_project(), *map(hiveplan.read, SAVED_BY_PROJECT)]
    # Without its origin, a plan is written as a new file.
    projects = [replace(each, record=replace(each.record, origin=None)) for each in projects]
    results = [footbridge(), *map(quickly, projects)]
    for number, result in enumerate(results):
        result.export(folder / f"{number}.xml")
    return {folder / f"{number}.xml": result for number, result in enumerate(results)}


@pytest.fixture(scope="module")
def mpxj(exported):
    return {path: in_java(mpxj_tasks.tasks, str(path)) for path in (*exported, *SAVED_BY_PROJECT)}


def their_links(tasks, project):
    names = {
        task["id"]: each.name for task, each in zip(tasks, project.activities[1:], strict=False)
    }
    unit = (project.calendar or hiveplan.Calendar()).period_minutes * project.periods_per_unit
    return {
        (names[predecessor], names[task["id"]], kind, minutes / unit)
        for task in tasks
        for predecessor, kind, minutes in task["links"]
    }


@needs_shared
def test_every_file_that_project_saved_is_scheduled():
    results = [quickly(hiveplan.read(path), "default") for path in SAVED_BY_PROJECT]
    # Project's own durations for these: 80, 0, 0 and 96 hours.
    assert [each.stages[0].makespan for each in results] == [10, 0, 0, 12]


@needs_java
@needs_shared
@pytest.mark.parametrize("path", SAVED_BY_PROJECT, ids=[path.stem for path in SAVED_BY_PROJECT])
def test_we_read_what_mpxj_reads(mpxj, path):
    project, tasks = hiveplan.read(path), mpxj[path]
    period = project.calendar.period_minutes
    # The activity of a task in hand is only its remainder.
    spans = [row["finish_period"] - row["start_period"] for row in quickly(project).rows()]
    assert [(task["id"], task["name"], task["minutes"]) for task in tasks] == [
        (int(each.id), each.name.split(" (#")[0], span * period)
        for each, span in zip(project.activities[1:-1], spans, strict=True)
    ]
    assert their_links(tasks, project) == typed_links(project)


@needs_java
def test_mpxj_reads_our_exports(mpxj, exported):
    for path, result in exported.items():
        project, tasks, rows = result.project, mpxj[path], result.rows()
        calendar = project.calendar
        assert [task["name"] for task in tasks] == [row["name"].split(" (#")[0] for row in rows]
        for task, row, mode in zip(
            tasks, rows, result.schedule.chosen_modes(project)[1:], strict=False
        ):
            assert (
                task["minutes"]
                == (row["finish_period"] - row["start_period"]) * calendar.period_minutes
            )
            # MPXJ counts the working time itself, on the calendar that we exported.
            assert task["minutes_from_start"] == row["start_period"] * calendar.period_minutes
            assert task["minutes_to_finish"] == task["minutes"]
            if calendar.start:
                assert task["start"].replace("T", " ").startswith(plain(row["start"]))
            pairs = zip(project.resources, mode.demands, strict=True)
            assert task["uses"] == {each.name: used / each.scale for each, used in pairs if used}
        minimum = {link for link in typed_links(project) if not link[2].startswith("max")}
        theirs = their_links(tasks, project)
        assert theirs <= minimum
        assert {link[:2] for link in theirs} == {link[:2] for link in minimum}


@needs_java
@pytest.mark.parametrize("suffix", ["xml", "xer", "pmxml"])
def test_mpxjs_schedulers_give_the_dates_of_a_new_file(tmp_path, suffix):
    result, path = footbridge(), tmp_path / f"new.{suffix}"
    with shared_java():
        result.export(path)
    scheduled = in_java(mpxj_judge.dates, path, scheduled=True)
    assert {name: (start.date(), finish.date()) for name, (start, finish) in scheduled.items()} == {
        row["name"]: (row["start"], row["finish"]) for row in result.rows()
    }
