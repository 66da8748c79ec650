"""Files that need Java. One JVM reads them all, and its answers stand in for the script's."""

import importlib.util
import os
from datetime import date

import pytest

import hiveplan
from hiveplan import InputError, limits
from hiveplan_plugins.planning.programs import jvm, through_mpxj
from tests.support import mpxj_judge
from tests.support.java import in_java, needs_java, shared_java
from tests.support.plans import quickly, read_text, typed_links
from tests.support.project_xml import after, calendars, crew, dated, day_off, document, element
from tests.support.shared import SHARED, needs_shared

PLAN = document(
    dated(1, "Groundwork", 64, "03-01", "03-11", Summary=1, OutlineLevel=1, OutlineNumber=1),
    dated(2, "Dig", 40, "03-01", "03-08", OutlineLevel=2, OutlineNumber=1.1),
    dated(
        3, "Café floor", 16, "03-10", "03-11", after(2, 1, 4800), OutlineLevel=2, OutlineNumber=1.2
    ),
    dated(4, "Fence", 48, "03-04", "03-11", after(2, 3, 9600), OutlineLevel=1, OutlineNumber=2),
    dated(5, "Roof", 24, "03-12", "03-16", after(3), after(4, 0), OutlineLevel=1, OutlineNumber=3),
    rest=calendars(exceptions=[day_off("2027-03-03", "2027-03-03")]) + crew(2, 3, 4, Type=1),
    FinishDate="2027-03-16T17:00:00",
    ScheduleFromStart=1,
    StatusDate="2027-03-01T08:00:00",
    MinutesPerDay=480,
    MinutesPerWeek=2400,
    DaysPerMonth=20,
)
GANTT = """<?xml version="1.0" encoding="UTF-8"?>
<project name="Kiosk" view-date="2027-03-01" version="3.2" locale="en_GB">
<calendars><day-types>
<default-week id="1" name="default" sun="1" mon="0" tue="0" wed="0" thu="0" fri="0" sat="1"/>
</day-types><date year="" month="3" date="9" type="HOLIDAY"/></calendars>
<tasks><taskproperties/>
<task id="0" name="Build" start="2027-03-01" duration="9">
 <depend id="7" type="2" difference="0" hardness="Strong"/>
 <task id="4" name="Frame" start="2027-03-01" duration="3" complete="100">
  <depend id="5" type="2" difference="0" hardness="Rubber"/></task>
 <task id="5" name="Clad" start="2027-03-08" duration="4" thirdDate="2027-06-01"
  thirdDate-constraint="0"/>
</task>
<task id="7" name="Open" meeting="true" start="2027-03-15" duration="1"/>
</tasks>
<resources><resource id="0" name="Ann"/></resources>
<allocations><allocation task-id="5" resource-id="0" load="100.0"/></allocations>
<vacations><vacation start="2027-03-11" end="2027-03-12" resourceid="0"/></vacations>
</project>
"""


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    (folder / "first.xml").write_text(PLAN, "utf-8")
    (folder / "kiosk.gan").write_text(GANTT, "utf-8")
    for each in ("MSPDI", "MPX", "XER", "PMXML", "PLANNER", "JSON", "SDEF"):
        in_java(mpxj_judge.write, folder / "first.xml", folder / f"plan.{each.lower()}", each)
    return folder


@pytest.fixture
def folder(written):
    with shared_java():
        yield written


def days(path, **options):
    rows = quickly(hiveplan.read(path), "makespan", **options).rows()
    return {r["name"]: f"{r['start']:%m-%d} {r['finish']:%m-%d}" for r in rows}


@needs_java
@pytest.mark.parametrize("suffix", ["mspdi", "mpx", "xer", "pmxml", "planner", "json"])
def test_every_format_gives_the_same_schedule(folder, suffix):
    assert days(folder / f"plan.{suffix}", ignore_resources=True) == {
        "Dig": "03-01 03-08",
        "Café floor": "03-10 03-11",
        "Fence": "03-04 03-11",
        "Roof": "03-12 03-16",
    }
    assert days(folder / f"plan.{suffix}") == days(folder / "first.xml")


@needs_java
@pytest.mark.parametrize("suffix", ["mspdi", "mpx", "xer", "pmxml", "planner", "json", "sdef"])
def test_every_format_gives_the_links_units_and_calendar_themselves(folder, suffix):
    project = hiveplan.read(folder / f"plan.{suffix}")
    floor = "Caf? floor" if suffix == "sdef" else "Café floor"
    # Planner counts a lag on the clock: 39 hours from Monday evening, and 72 across a holiday.
    lags = (39 / 24, 3) if suffix == "planner" else (1, 2)
    assert typed_links(project) == {
        ("Dig", floor, "FS", lags[0]),
        ("Dig", "Fence", "SS", lags[1]),
        (floor, "Roof", "FS", 0),
        ("Fence", "Roof", "FF", 0),
    }
    assert (project.own_calendar.week, project.own_calendar.holidays) == (
        hiveplan.Calendar().week,
        (date(2027, 3, 3),),
    )
    if suffix != "sdef":
        [ann] = project.resources
        used = {each.name: each.modes[0].demands[0] / ann.scale for each in project.activities}
        assert [used[name] for name in ("Dig", floor, "Fence", "Roof")] == [1, 1, 1, 0]
        assert ann.capacity == ann.scale
    assert not [each for each in project.warnings if "held" in each]


@needs_java
def test_sdef_which_has_no_resources_gives_the_plain_plan(folder):
    plain = days(folder / "first.xml", ignore_resources=True)
    assert list(days(folder / "plan.sdef").values()) == list(plain.values())


@needs_java
def test_ganttproject(folder):
    path = folder / "kiosk.gan"
    assert days(path, ignore_resources=True) == {
        "Frame": "03-01 03-03",
        "Clad": "03-08 03-12",
        "Open": "03-15 03-15",
    }
    assert days(path)["Clad"] == "03-08 03-15"
    assert [each.id for each in hiveplan.read(path).activities[1:-1]] == ["4", "5", "7"]


@needs_java
@pytest.mark.parametrize(("code", "kind"), [(1, "SS"), (2, "FS"), (3, "FF"), (4, "SF")])
def test_links_from_ganttprojects_subtasks(folder, code, kind):
    text = GANTT.replace('id="5" type="2" difference="0"', f'id="5" type="{code}" difference="2"')
    text = text.replace(' complete="100"', "")
    assert typed_links(read_text(text)) >= {("Frame", "Clad", kind, 2), ("Clad", "Open", "FS", 0)}


@needs_java
def test_a_hammock_in_sdef_is_left_out(folder):
    lines = (folder / "plan.sdef").read_bytes().split(b"\n")
    marked = [
        e[:64] + b"Y" + e[65:] if e.startswith(b"ACTV") and b"Fence" in e else e for e in lines
    ]
    project = read_text(b"\n".join(marked))
    assert [each.name for each in project.activities[1:-1]] == ["Dig", "Caf? floor", "Roof"]


@needs_java
def test_what_mpxjs_json_writes_oddly(folder):
    """It has no unit for a duration, a per cent in seconds, and nothing for a zero."""
    periods = [
        element("AvailabilityPeriod", AvailableFrom=first, AvailableTo=last, AvailableUnits=units)
        for first, last, units in (
            ("2027-01-01T00:00:00", "2027-03-14T23:59:00", 0),
            ("2027-03-15T00:00:00", "2049-12-31T23:59:00", 1),
        )
    ]
    rest = crew(3, Type=1, AvailabilityPeriods="".join(periods))
    tasks = (
        dated(1, "Dry", 48, "03-01", "", Finish="2027-03-03T08:00:00", DurationFormat=8),
        dated(2, "Seal", 32, "03-03", "03-08", after(1)),
        dated(3, "Buff", 8, "03-10", "03-10", after(2, 1, 25, 19)),
    )
    (folder / "odd.xml").write_text(document(*tasks, rest=calendars() + rest))
    in_java(mpxj_judge.write, folder / "odd.xml", folder / "odd.json", "JSON")
    plain = days(folder / "odd.json", ignore_resources=True)
    assert (plain["Seal"], plain["Buff"]) == ("03-03 03-08", "03-10 03-10")
    assert days(folder / "odd.json")["Buff"] == "03-15 03-15"


@pytest.mark.skipif(os.name == "nt", reason="needs a shell")
def test_java_is_found_behind_a_wrapper_on_the_path(monkeypatch, tmp_path):
    (tmp_path / "java").write_text("#!/bin/sh\necho '    java.home = /opt/my java' >&2")
    (tmp_path / "java").chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert jvm.java_on_path() == "/opt/my java"


@needs_java
@needs_shared
@pytest.mark.parametrize(
    ("name", "finish"),
    [
        ("PredecessorCalendar.xer", "2019-06-12"),
        ("percent-complete-8.4.pmxml", "2015-07-13"),
        ("percent-complete-8.4.xer", "2015-07-13"),
        ("task-links-project2016-mpp14.mpp", "2016-02-23"),
    ],
)
def test_files_that_the_programs_saved_finish_on_their_own_dates(folder, name, finish):
    project = hiveplan.read(SHARED / "cases" / "formats" / name)
    printed = quickly(project, "makespan").to_dict()
    assert (printed["stages"][0]["finish_date"][:10], printed["warnings"]) == (finish, [])


@needs_java
@needs_shared
def test_an_mpp_file_is_the_same_problem_as_its_xml(folder):
    mpp = hiveplan.read(SHARED / "cases" / "formats" / "task-links-project2016-mpp14.mpp")
    assert (
        mpp.digest == hiveplan.read(SHARED / "project-xml/task-links-project2016-mspdi.xml").digest
    )


def test_without_the_extra_the_message_gives_the_command(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(
        InputError, match=r"GanttProject file needs.*pip install 'hiveplan\[mpxj\]'"
    ):
        read_text(GANTT)


@pytest.mark.skipif(not importlib.util.find_spec("mpxj"), reason="needs mpxj")
def test_without_java_the_message_gives_the_command(monkeypatch, tmp_path):
    (tmp_path / "jpype.py").write_text("raise OSError('no JVM was found')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(InputError, match=r"needs Java.*no JVM was found.*as with `.*install"):
        read_text("ERMHDR\t8.2\n%E\n")


def test_xml_that_is_cut_short_is_refused_with_its_line():
    with pytest.raises(InputError, match="not valid XML") as caught:
        read_text(GANTT[:-12])
    assert caught.value.line == 18


@pytest.mark.parametrize(
    ("opening", "task", "other"),
    [
        ("ERMHDR\t8.0\r\n%T\tTASK\r\n%F\ttask_id\r\n", "%R\t1\r\n", "%T\tTASKPRED\r\n%R\t1\r\n"),
        ("MPX;Program;4.0;ANSI\n", "70;1\n", "75;1\n"),
        ("VOLM  1\nPROJ\n", "ACTV 1\n", "PRED 1\n"),
        ('<project view-date="2027-03-01">', "<task/>", "<taskproperty/></project>"),
    ],
    ids=["XER", "MPX", "SDEF", "GanttProject"],
)
def test_too_many_tasks_are_refused_before_java_starts(opening, task, other, tmp_path, monkeypatch):
    def java(*arguments):
        raise InputError("Java was asked")

    monkeypatch.setattr(through_mpxj, "_answer", java)
    monkeypatch.setattr(limits, "ACTIVITIES", 3)
    for count, message in (3, "Java was asked"), (4, "more activities than the limit of 3"):
        (file := tmp_path / "plan").write_bytes((opening + task * count + other).encode())
        with pytest.raises(InputError, match=message):
            hiveplan.read(file)
