from datetime import date, datetime

import pytest

from hiveplan import InputError
from tests.support.plans import durations, early_starts, quickly, read_text, typed_links
from tests.support.project_xml import after, assignment, day_off, document, element, task
from tests.support.variants import SAVED_AS


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_encodings_and_line_ends_change_nothing(saved):
    text = document(task(1, "Café"), task(2, "B", 16, after(1)))
    assert read_text(saved(text)) == read_text(text)


def test_a_declared_encoding_is_honoured():
    text = document(task(1, "基礎")).replace("UTF-8", "Shift_JIS")
    assert durations(read_text(text.encode("shift_jis"))) == {"基礎": 1}


def test_link_types_and_lag_units():
    project = read_text(
        document(
            task(1, "A", 32),
            element("Task", UID=9, ID=2, IsNull=1),
            task(2, "B", 8, after(1, 0, 1200, 5)),
            task(3, "C", 8, after(1, 2, -4800)),
            task(4, "D", 8, after(1, 3, 50, 19)),
            task(5, "E", 0, after(1, 1, 28800, 8), Milestone=1),
        )
    )
    assert typed_links(project) == {
        ("A", "B", "FF", 0.25),
        ("A", "C", "SF", -1),
        ("A", "D", "SS", 2),
        ("A", "E", "FS", 2),
    }
    assert (project.calendar.period_minutes, project.warnings) == (120, ())
    # Two days on the clock from Thursday evening end on Saturday, so it waits for Monday.
    assert quickly(project, "makespan").rows()[-1]["finish"] == datetime(2027, 3, 8, 8)


def test_links_and_constraints_of_summaries_pass_to_their_subtasks():
    project = read_text(
        document(
            task(0, "Whole", Summary=1, OutlineLevel=0),
            task(1, "First", 8),
            task(2, "Phase", 40, after(1), Summary=1),
            task(3, "Inner", 24, Summary=1, OutlineLevel=2),
            task(4, "A", 24, OutlineLevel=3),
            task(5, "B", 8, OutlineLevel=2, ConstraintType=4, ConstraintDate="2027-03-08T08:00:00"),
            task(6, "Last", 8, after(2)),
            task(7, "Beside", 8, after(2, 3)),
        )
    )
    assert early_starts(project) == {"First": 0, "A": 1, "B": 5, "Last": 6, "Beside": 5}
    assert "task 'Phase': a link binds each of its first subtasks" in project.warnings[-1]


@pytest.mark.parametrize(
    ("kind", "moment", "start"),
    [(2, "03T08", 2), (3, "03T17", 1), (4, "03T08", 2), (5, "03T08", 0), (6, "03T17", 1)],
)
def test_constraints(kind, moment, start):
    one = task(1, "A", 16, ConstraintType=kind, ConstraintDate=f"2027-03-{moment}:00:00")
    assert early_starts(read_text(document(one))) == {"A": start}


def test_resources_calendars_and_what_cannot_be_honoured():
    holidays = day_off("2027-03-02", "2027-03-03"), day_off("2027-01-01", "2030-01-01", Type=2)
    leave = element("Exceptions", day_off("2027-03-09", "2027-03-09"))
    calendars = element(
        "Calendars",
        element("Calendar", element("Exceptions", *holidays), UID=1, Name="Site"),
        element("Calendar", leave, UID=2, BaseCalendarUID=1),
        element("Calendar", UID=3, BaseCalendarUID=1),
    )
    resources = element(
        "Resources",
        element("Resource", UID=1, Name="Ann", Type=1, MaxUnits=1, CalendarUID=2),
        element("Resource", UID=2, Name="Bob", Type=1, MaxUnits=1, CalendarUID=3),
        element("Resource", UID=3, Name="Sand", Type=0),
        element("Resource", UID=4, Name="Travel", Type=0, IsCostResource=1),
    )
    given = [(1, 1, 0.5), (2, 1, 0.75), (2, 2, 2), (1, 3, 2.5), (2, 3, 4), (2, 4), (1, -65535)]
    assignments = element("Assignments", *(assignment(*each) for each in given))
    tasks = task(1, "A", CalendarUID=2), task(2, "B"), task(3, "C", Active=0)
    project = read_text(document(*tasks, rest=calendars + resources + assignments))
    assert [(each.name, each.capacity, each.budget, each.scale) for each in project.resources] == [
        ("Ann", 4, None, 4),
        ("Bob", 2, None, 1),
        ("Sand", None, 14, 2),
    ]
    assert {row["start"] for row in quickly(project, "makespan").rows()} == {
        date(2027, 3, 1),
        date(2027, 3, 4),
    }
    for part in (
        "task 'C': inactive",
        "resource 'Bob': one task needs more than its capacity",
        "resource 'Travel': a cost limits nothing",
    ):
        assert part in "\n".join(project.warnings)
    ann, bob = (project.calendars.get(each.calendar) for each in project.resources[:2])
    assert (set(ann.holidays) - set(project.own_calendar.holidays), bob) == (
        {date(2027, 3, 9)},
        None,
    )


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (document(task(1, "A"))[:-15], 4, "not valid XML"),
        ('<!DOCTYPE x [<!ENTITY a "b">]>\n<Project>&a;</Project>', 1, "DOCTYPE or an entity"),
        ("<?xml version='1.0'?>\n<svg/>", 2, "not a Microsoft <Project>"),
        ("<Project>" + "<a>" * 99, 1, "nesting"),
        (document(task(1, "A"), task(2, "B", 8, after(7))), 4, "task 'B': unknown predecessor"),
        (document(task(1, "A"), task(2, "B", 8, after(1, 9))), 4, "link type"),
        (document(task(1, "A"), task(2, "B", 8, after(1, 1, "NaN"))), 4, "not a number"),
        (document(task(1, "A"), task(1, "B")), 4, "UID 1 of 'B' is repeated"),
        (document(task(1, "A", Duration="-PT8H")), 3, "cannot be negative"),
        (document(task(1, "A", Duration="soon")), 3, "not a duration"),
        (document(task(1, "A"), task(2, "B", 8, after(1), OutlineLevel=2)), 4, "holds the other"),
        (document(task(1, "A"), rest=element("Assignments", assignment(1, 5))), 4, "unknown res"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_broken_files(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_text(text)
    assert caught.value.line == line
