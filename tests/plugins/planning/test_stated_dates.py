"""Dates in a planning file: what is kept, and what is said where ours differ."""

from datetime import date

import pytest

import hiveplan
from hiveplan.report.sentences import sentences
from tests.support.plans import quickly, read_text
from tests.support.project_xml import (
    after,
    calendars,
    crew,
    dated,
    day_off,
    document,
    element,
    task,
)
from tests.support.shared import SHARED, needs_shared

# What the last release made of the file in the test of stored results.
FORMER_DIGEST = "003d57221aa571ea44d5f1eb3e918c154c279f3e88f5e09b784a2ce0367be7b7"
WEEKENDS_TOO = element(
    "WeekDays", *(element("WeekDay", DayType=day, DayWorking=1) for day in (1, 7))
)


def planned(text, **options):
    return quickly(read_text(text), "makespan", **options)


def days(result):
    return {r["name"]: f"{r['start']:%m-%d} {r['finish']:%m-%d}" for r in result.rows()}


def said(result):
    return "\n".join([*result.warnings, *sentences(result)])


def test_a_task_dated_by_hand_stays_and_the_others_work_round_it():
    tasks = (
        dated(1, "Paint", 32, "03-01", "03-04"),
        dated(2, "Visit", 8, "03-02", "03-02", after(1), Manual=1),
    )
    result = planned(document(*tasks, rest=crew(1, 2)))
    assert days(result) == {"Paint": "03-03 03-08", "Visit": "03-02 03-02"}
    assert "task 'Visit': scheduled by hand" in said(result)
    assert result.rows()[1]["predecessors"] == "1"


def test_tasks_dated_by_hand_that_clash_still_give_a_schedule():
    tasks = [dated(n, name, 16, "03-08", "03-09", Manual=1) for n, name in enumerate("AB", 1)]
    result = planned(document(*tasks, rest=crew(1, 2)))
    assert days(result) == {"A": "03-08 03-09", "B": "03-10 03-11"}
    assert "task 'B': its resources are overloaded" in said(result)


def test_a_delay_may_push_a_task_dated_by_hand_with_nothing_broken():
    first = dated(1, "A", 80, "03-01", "03-12", Manual=1)
    second = dated(2, "B", 80, "03-15", "03-26", after(1), Manual=1)
    result = quickly(read_text(document(first, second)), "default")
    assert days(result) == {"A": "03-01 03-12", "B": "03-15 03-26"}
    assert result.confidence >= 0.9


def test_a_date_before_the_start_moves_the_start_and_no_other_task():
    early = task(1, "Permit", 8, ConstraintType=4, ConstraintDate="2027-02-15T08:00:00")
    assert days(planned(document(early, task(2, "Dig")))) == {
        "Permit": "02-15 02-15",
        "Dig": "03-01 03-01",
    }


def test_inactive_tasks_hand_their_links_on():
    tasks = (
        task(1, "A", 16),
        task(2, "Option", 80, after(1), Active=0),
        task(3, "Part", 80, OutlineLevel=2),
        task(4, "Other", 80, after(2), Active=0),
        task(5, "B", 8, after(4)),
    )
    assert days(planned(document(*tasks))) == {"A": "03-01 03-02", "B": "03-03 03-03"}


def test_elapsed_time_runs_through_weekends():
    tasks = task(1, "Pour", 32), task(2, "Cure", 5 * 24, after(1), DurationFormat=8)
    result = planned(document(*tasks, task(3, "Load", 8, after(2, 1, 7 * 14400, 8))))
    assert days(result) == {"Pour": "03-01 03-04", "Cure": "03-05 03-09", "Load": "03-17 03-17"}


def test_a_split_task_takes_its_whole_span():
    result = planned(document(dated(1, "Dig", 16, "03-01", "03-09"), task(2, "B", 8, after(1))))
    assert days(result)["B"] == "03-10 03-10"
    assert "task 'Dig': its dates span more" in said(result)


def test_the_plan_is_counted_on_the_calendar_of_most_tasks():
    tasks = task(1, "A", 48, CalendarUID=2), task(2, "B", 8, after(1), CalendarUID=2)
    assert days(planned(document(*tasks, rest=calendars(WEEKENDS_TOO))))["B"] == "03-07 03-07"


@pytest.mark.parametrize(
    ("fields", "off"),
    [
        ({"Type": 2, "Month": 2, "MonthDay": 10}, ["03-10"]),
        ({"Type": 3, "Month": 4, "MonthItem": 4, "MonthPosition": 4}, ["05-31"]),
        ({"Type": 4, "MonthDay": 31, "Period": 1}, ["03-31", "04-30", "05-31"]),
        ({"Type": 5, "MonthItem": 8, "MonthPosition": 0, "Period": 2}, ["03-05", "05-07"]),
        ({"Type": 6, "DaysOfWeek": 8, "Period": 5}, ["03-03", "04-07", "05-12"]),
        ({"Type": 7, "Period": 42}, ["03-01", "04-12", "05-24"]),
    ],
)
def test_recurring_holidays(fields, off):
    rest = calendars(exceptions=[day_off("2027-03-01", "2027-05-31", **fields)])
    holidays = read_text(document(task(1, "A"), rest=rest)).calendar.holidays
    assert [f"{each:%m-%d}" for each in holidays] == off


def test_a_worked_saturday_counts_and_is_saved(tmp_path):
    rest = calendars(exceptions=[day_off("2027-03-06", "2027-03-06", DayWorking=1)])
    result = planned(document(task(1, "A", 56), rest=rest))
    assert days(result) == {"A": "03-01 03-08"}
    hiveplan.write(result.project, tmp_path / "plan.yaml")
    result.export(tmp_path / "plan.xml")
    for name in ("plan.yaml", "plan.xml"):
        assert hiveplan.read(tmp_path / name).calendar == result.project.calendar


def test_availability_by_date():
    text = document(task(1, "A"), rest=crew(1, AvailableFrom="2027-03-10T08:00:00"))
    assert days(planned(text)) == {"A": "03-10 03-10"}


def test_an_overload_explains_a_later_finish_and_ignoring_it_gives_the_files():
    tasks = dated(1, "A", 24, "03-01", "03-03"), dated(2, "B", 16, "03-01", "03-02")
    text = document(*tasks, rest=crew(1, 2))
    printed = planned(text).to_dict()
    assert (printed["stated_finish"]["date"], printed["stated_finish"]["later"]) == (
        "2027-03-03",
        2,
    )
    [warning] = printed["warnings"]
    assert "2 working days later, on Fri 5 Mar 2027" in warning and "overloads 'Ann'" in warning
    plain = planned(text, ignore_resources=True).to_dict()
    assert (plain["stages"][0]["finish_date"], plain["warnings"]) == ("2027-03-03", [])
    assert hiveplan.read_result(plain, read_text(text)).project.resources == ()
    assert hiveplan.solve(read_text(text), plain).stages[0].makespan == 3


def test_a_levelling_delay_is_kept_only_when_resources_are_ignored():
    tasks = task(1, "A"), dated(2, "B", 8, "03-10", "03-10", LevelingDelay=129600)
    text = document(*tasks, rest=crew(1, 2))
    assert days(planned(text, ignore_resources=True))["B"] == "03-10 03-10"
    assert planned(text).stages[0].makespan == 2


@pytest.mark.parametrize(
    ("tasks", "fields", "cause"),
    [
        (
            [dated(1, "A", 24, "03-01", "03-03"), dated(2, "B", 16, "03-03", "03-04", after(1))],
            {},
            "1 working day later: the file's dates break the link from 'A' to 'B'",
        ),
        (
            [dated(1, "A", 56, "03-01", "03-07")],
            {},
            "'A' takes 7 working days, but its dates in the file span",
        ),
        (
            [dated(1, "A", 16, "03-01", "03-02")],
            {"StatusDate": "2027-03-05T17:00:00"},
            "5 working days later: 'A' is behind",
        ),
        (
            [task(1, "A")],
            {"FinishDate": "2027-03-03T17:00:00"},
            "2 working days earlier: no task that is planned here ends on the file's date",
        ),
    ],
)
def test_a_finish_that_differs_by_links_alone_is_explained(tasks, fields, cause):
    assert cause in read_text(document(*tasks, **fields)).warnings[0]


def test_a_conflict_names_the_task_its_date_and_the_amount():
    late = task(2, "Move in", 16, after(1), ConstraintType=5, ConstraintDate="2027-03-03T08:00:00")
    result = planned(document(task(1, "Build", 40), late))
    assert result.status == "infeasible"
    assert result.reason == (
        "'Move in' must finish by Thu 4 Mar 2027, and so start by Wed 3 Mar 2027, "
        "but its links and dates make it 3 working days late"
    )


def test_a_missed_deadline_is_given_with_its_date():
    text = "start: 2027-03-01\ndeadline: 2027-03-03\nactivities: {A: 5}"
    assert planned(text).reason.endswith("2 working days. The deadline is Wed 3 Mar 2027")


def test_a_conflict_with_resources_is_named_too():
    limit = {"ConstraintType": 7, "ConstraintDate": "2027-03-04T17:00:00"}
    tasks = [task(n, name, 24, **limit) for n, name in enumerate("AB", 1)]
    reason = planned(document(*tasks, rest=crew(1, 2))).reason
    assert "must finish by Thu 4 Mar 2027" in reason
    assert "the resources make it 2 working days late" in reason
    # Project schedules such a file all the same, and so do we if Project saved it.
    result = planned(document(*tasks, rest=crew(1, 2), HonorConstraints=0))
    assert "'B' is due on Thu 4 Mar 2027, and misses that by 2 working days." in result.warnings


@pytest.mark.parametrize(("first", "outcome"), [("03-03", "link gives way"), ("03-08", "is due")])
def test_the_files_dates_show_what_gives_way_in_a_conflict(first, outcome):
    fixed = {"ConstraintType": 2, "ConstraintDate": "2027-03-03T08:00:00"}
    tasks = dated(1, "A", 40, "03-01", "03-05"), dated(2, "B", 8, first, first, after(1), **fixed)
    result = planned(document(*tasks, HonorConstraints=1))
    assert days(result)["B"] == f"{first} {first}"
    [warning] = result.warnings
    assert "Wed 3 Mar 2027, and misses that by 3 working days" in warning and outcome in warning


def test_the_dates_that_links_do_not_explain_are_counted():
    tasks = (
        dated(1, "A", 8, "03-01", "03-01"),
        dated(2, "B", 8, "03-02", "03-02"),
        dated(3, "C", 8, "03-04", "03-04", after(2)),
        dated(4, "D", 8, "03-05", "03-05", after(3)),
    )
    assert read_text(document(*tasks)).warnings == (
        "2 of 4 tasks are held to their dates in the file, later than the links need: 'B', 'C' "
        "(1 with no predecessor)",
    )


def test_finished_work_remembers_the_duration_of_its_baseline():
    actual = {"ActualStart": "2027-03-01T08:00:00", "ActualFinish": "2027-03-03T17:00:00"}
    baseline = element("Baseline", Number=0, Duration="PT16H0M0S")
    project = read_text(document(dated(1, "A", 24, "03-01", "03-03", baseline, **actual)))
    assert project.record.entry("A").outturn == (2, 3)


def test_a_milestone_keeps_its_morning():
    morning = {"Finish": "2027-03-08T08:00:00", "Milestone": 1}
    tasks = dated(1, "A", 40, "03-01", "03-05"), dated(2, "M", 0, "03-08", "", after(1), **morning)
    assert planned(document(*tasks)).to_dict()["stages"][0]["finish_date"] == "2027-03-08"


def test_odd_fields_refuse_nothing():
    tasks = (
        dated(
            1,
            "A",
            16,
            "03-01",
            "03-02",
            after(9),
            Deadline="soon",
            Notes="\x07&#x1B;",
            PercentComplete="n/a",
        ),
        dated(2, "B", 8, "03-03", "03-03", after(1), Duration="?", ActualStart="1970-01-01T00:00"),
    )
    work = element("Assignment", TaskUID=1, ResourceUID=1, Units="0." + "3" * 70, Work="PT-1H")
    rest = element("Resources", element("Resource", UID=1, Name="Ann", MaxUnits=10**12))
    result = planned(document(*tasks, rest=rest + element("Assignments", work)))
    assert days(result) == {"A": "03-01 03-02", "B": "03-03 03-03"}
    for part in ("Deadline", "PercentComplete", "Duration", "Work", "not in the file"):
        assert part in said(result)


@needs_shared
@pytest.mark.parametrize(
    ("case", "name", "start", "finish"),
    [
        ("manual", "Plant", (9, 6), (9, 10)),
        ("split", "Dig", (3, 1), (3, 19)),
        ("before-start", "Dig", (2, 1), (2, 5)),
        ("elapsed", "Load", (4, 5), (4, 5)),
        ("done", "Pour", (3, 1), (3, 3)),
        ("inactive", "C", (3, 8), (3, 8)),
        ("long-decimal", "Dig", (3, 1), (3, 5)),
        ("negative-work", "Dig", (3, 1), (3, 5)),
    ],
)
def test_the_shared_cases(case, name, start, finish):
    rows = quickly(hiveplan.read(SHARED / "cases" / "plans" / f"{case}.xml"), "makespan").rows()
    [row] = [each for each in rows if each["name"] == name]
    assert (row["start"], row["finish"]) == (date(2027, *start), date(2027, *finish))


def test_a_result_stored_before_dates_counted_still_opens(tmp_path):
    tasks = (
        dated(1, "A", 16, "03-01", "03-02", PercentComplete=50),
        dated(2, "B", 8, "03-15", "03-15", after(1), Manual=1),
    )
    project = read_text(document(*tasks, rest=crew(1, 2)))
    stage = {"name": "makespan", "makespan": 3, "modes": [1] * 4, "starts": [0, 0, 2, 3]}
    stored = {"stages": [stage], "project": {"sha256": FORMER_DIGEST}}
    result = hiveplan.read_result(stored, project)
    assert days(result) == {"A": "03-01 03-02", "B": "03-03 03-03"}
    assert "without the dates" in result.warnings[0]
