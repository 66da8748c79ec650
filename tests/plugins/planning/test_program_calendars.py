"""Task, resource and lag calendars of planning files. The plans start on Monday 1 March 2027."""

from datetime import date, datetime

import pytest

import hiveplan
from tests.support import mpxj_judge, xer
from tests.support.java import in_java, needs_java, shared_java
from tests.support.plans import quickly, read_text
from tests.support.project_xml import (
    after,
    assignment,
    calendars,
    crew,
    dated,
    day_off,
    document,
    element,
    task,
)
from tests.support.shared import SHARED, needs_shared


def week(*worked):
    """Project counts the days from Sunday as 1."""
    days = (element("WeekDay", DayType=day, DayWorking=int(day in worked)) for day in range(1, 8))
    return element("WeekDays", *days)


EVERY_DAY, WEEKENDS = week(*range(1, 8)), week(1, 7)
LEAVE = element("Exceptions", day_off("2027-03-03", "2027-03-04"))


def planned(text, **options):
    with shared_java():
        return quickly(read_text(text), "makespan", **options)


def days(result):
    return {r["name"]: f"{r['start']:%m-%d} {r['finish']:%m-%d}" for r in result.rows()}


def test_weekend_work_waits_for_the_next_weekend_once_it_is_pushed():
    tasks = (
        dated(1, "Pack", 40, "03-01", "03-05"),
        dated(2, "Label", 16, "03-01", "03-02"),
        dated(3, "Move", 16, "03-06", "03-07", after(1), after(2), CalendarUID=2),
    )
    text = document(*tasks, rest=calendars(WEEKENDS) + crew(1, 2))
    plain = planned(text, ignore_resources=True)
    assert (days(plain)["Move"], plain.warnings) == ("03-06 03-07", ())
    assert days(planned(text))["Move"] == "03-13 03-14"


@pytest.mark.parametrize(
    ("fields", "finish"),
    [
        ({}, "03-05"),
        ({"CalendarUID": 1}, "03-05"),
        ({"IgnoreResourceCalendar": 1}, "03-05"),
        ({"IgnoreResourceCalendar": 1, "CalendarUID": 1}, "03-03"),
        ({"Type": 1}, "03-03"),
    ],
)
@pytest.mark.parametrize("ignored", [False, True])
def test_work_pauses_for_leave_unless_project_says_otherwise(fields, finish, ignored):
    text = document(task(1, "A", 24, **fields), rest=calendars(LEAVE) + crew(1, CalendarUID=2))
    assert days(planned(text, ignore_resources=ignored)) == {"A": f"03-01 {finish}"}


def test_resources_that_share_no_time_follow_one_calendar_with_a_warning():
    people = [element("Resource", UID=n, Name=f"R{n}", CalendarUID=n) for n in (1, 2)]
    given = element("Assignments", assignment(1, 1), assignment(1, 2))
    rest = calendars(WEEKENDS) + element("Resources", *people) + given
    result = planned(document(dated(1, "A", 8, "03-06", "03-06"), rest=rest))
    assert days(result) == {"A": "03-06 03-06"}
    assert "task 'A': its resources work it at different times" in result.warnings[0]


def test_a_yearly_holiday_overrides_a_weekly_exception_that_is_listed_after_it():
    yearly = day_off("2026-03-06", "2029-03-06", Type=2, Month=2, MonthDay=6)
    saturdays = day_off("2027-03-01", "2027-03-31", Type=6, DaysOfWeek=64, DayWorking=1)
    text = document(task(1, "A"), rest=calendars(exceptions=[yearly, saturdays]))
    worked = [day for day, _ in read_text(text).calendar.special_days]
    assert worked == [date(2027, 3, day) for day in (13, 20, 27)]


def test_a_lag_in_elapsed_per_cent_runs_on_the_clock():
    tasks = task(1, "A", 40), task(2, "B", 8, after(1, 1, 100, 20))
    assert days(planned(document(*tasks)))["B"] == "03-08 03-08"


def test_a_finish_link_is_met_by_a_task_that_is_off_until_then(tmp_path):
    tasks = task(1, "Dry", 56, CalendarUID=2), task(2, "Watch", 16, after(1, 0)), task(3, "Other")
    result = planned(document(*tasks, rest=calendars(EVERY_DAY)))
    assert (days(result)["Dry"], days(result)["Watch"]) == ("03-01 03-07", "03-04 03-05")
    hiveplan.write(result.project, tmp_path / "plan.yaml")
    assert hiveplan.read(tmp_path / "plan.yaml").digest == result.project.digest


@pytest.mark.parametrize(("hours", "day"), [(40, "03-05"), (48, "03-08")])
def test_a_milestone_may_end_its_own_week_but_waits_after_that(hours, day):
    tasks = task(1, "Dry", hours, CalendarUID=2), task(2, "Ready", 0, after(1)), task(3, "Other")
    assert days(planned(document(*tasks, rest=calendars(EVERY_DAY))))["Ready"] == f"{day} {day}"


def test_with_links_into_finishes_every_task_still_starts_as_early_as_it_can():
    long = task(1, "Long", 400, CalendarUID=2)
    tasks = task(2, "A", 8), task(3, "B", 40, after(2, 0, 48000)), task(4, "C", 80, after(3, 0))
    assert days(planned(document(long, *tasks, rest=calendars(EVERY_DAY))))["A"] == "03-01 03-01"


@needs_java
@pytest.mark.parametrize("to", ["MSPDI", "XER", "PMXML"])
@pytest.mark.parametrize("seed", [0, 1])
def test_stale_dates_give_way_to_those_of_mpxjs_schedulers(tmp_path, to, seed):
    source, out = tmp_path / "plan", tmp_path / f"out.{'xer' if to == 'XER' else 'xml'}"
    in_java(mpxj_judge.generate, source, to, seed, size=20, resource_calendars=True, stale=True)
    planned(source.read_bytes(), ignore_resources=True).export(out)
    theirs = in_java(mpxj_judge.dates, source, scheduled=True)
    assert in_java(mpxj_judge.dates, out) == theirs != in_java(mpxj_judge.dates, source)


@needs_java
@pytest.mark.parametrize(
    ("rule", "start"),
    [
        ("Predecessor", "03-08"),
        ("Successor", "03-12"),
        ("ProjDefault", "03-12"),
        ("24Hour", "03-08"),
    ],
)
def test_p6_says_whose_calendar_a_lag_counts_on(rule, start):
    text = xer.xer(
        CALENDAR=[xer.calendar(1, "Five days"), xer.calendar(2, "Every day", "1234567")],
        SCHEDOPTIONS=[{"proj_id": 1, "sched_calendar_on_relationship_lag": f"rcal_{rule}"}],
        TASK=[
            xer.activity(1, "Pour", 5, "03-01", "03-01", clndr_id=2),
            xer.activity(2, "Strike", 1, "03-02", "03-02"),
        ],
        TASKPRED=[xer.link(1, 2, days=2 if start == "03-08" else 4)],
    )
    assert days(planned(text))["Strike"] == f"{start} {start}"


@needs_java
@pytest.mark.parametrize(("kind", "finish"), [("TT_Task", "03-08"), ("TT_Rsrc", "03-06")])
def test_only_a_resource_dependent_activity_follows_its_resource(kind, finish):
    text = xer.xer(
        CALENDAR=[xer.calendar(1, "Five days"), xer.calendar(2, "Six days", "234567")],
        TASK=[xer.activity(1, "Lay", 6, "03-01", "03-01", task_type=kind)],
        RSRC=[xer.resource(5, "Gang", calendar=2)],
        TASKRSRC=[xer.assigned(1, 5)],
    )
    assert days(planned(text)) == {"Lay": f"03-01 {finish}"}


@needs_java
def test_a_start_milestone_waits_for_its_calendar_and_finished_work_keeps_its_days():
    text = xer.xer(
        CALENDAR=[xer.calendar(1, "Five days"), xer.calendar(2, "Every day", "1234567")],
        TASK=[
            xer.finished(1, "Clear", 1, "02-28", "02-28"),
            xer.activity(2, "Dig", 5, "03-01", "03-01"),
            xer.activity(3, "Go", 0, "03-02", "03-02", task_type="TT_Mile"),
            xer.activity(4, "Pump", 1, "03-02", "03-02", clndr_id=2),
        ],
        TASKPRED=[xer.link(2, 3), xer.link(3, 4)],
    )
    assert days(planned(text)) == {
        "Clear": "02-28 02-28",
        "Dig": "03-01 03-05",
        "Go": "03-08 03-08",
        "Pump": "03-08 03-08",
    }


SHIFTS = """
start: 2027-03-01
holidays: [2027-03-03]
calendars:
  nights: {working_days: Mon-Sat, working_hours: [20:00-04:00]}
  rota: {rota: "4 on, 4 off", rota_start: 2027-03-01}
  six days: {working_days: Mon-Sat}
resources: {Fitters: {capacity: 1, calendar: nights}, Crane: {capacity: 1, calendar: rota}, Ann: 1}
activities:
- {name: Strip, duration: 24h, uses: {Fitters: 1}}
- {name: Lift, duration: 24h, uses: {Crane: 1, Ann: 1}, after: Strip}
- {name: Cure, duration: 60h, calendar: elapsed, after: Lift}
- {name: Test, duration: 16h, calendar: six days}
- {name: Sign, duration: 8h}
- {name: Done, duration: 0, after: Cure}
links:
- {from: Cure, to: Test, lag: 30h, calendar: elapsed}
- {from: Test, to: Sign, lag: 40h, calendar: six days}
"""


@needs_java
@pytest.mark.parametrize("suffix", ["xml", "xer"])
def test_a_new_file_carries_the_calendars(tmp_path, suffix):
    result, path = planned(SHIFTS), tmp_path / f"new.{suffix}"
    with shared_java():
        warnings = result.export(path)
    ours = {row["name"]: (row["start"], row["finish"]) for row in result.rows()}
    assert ours["Strip"] == (datetime(2027, 3, 1, 20), datetime(2027, 3, 4, 4))
    assert in_java(mpxj_judge.dates, path, scheduled=True) == ours
    again = planned(path.read_bytes()).rows()
    assert {row["name"]: (row["start"], row["finish"]) for row in again} == ours
    assert "no rotas" in warnings[0] and "'Sign'" in warnings[-1]


@needs_shared
@pytest.mark.parametrize(
    ("case", "finish"),
    [
        ("weekend-task", "03-16"),
        ("ignore-resource-calendar", "03-02"),
        ("exception-order", "03-08"),
        ("elapsed-percent", "03-08"),
    ],
)
def test_the_shared_cases(case, finish):
    result = quickly(hiveplan.read(SHARED / "cases" / "calendars" / f"{case}.xml"), "makespan")
    assert result.to_dict()["stages"][0]["finish_date"][5:10] == finish
    assert result.project.warnings == ()
