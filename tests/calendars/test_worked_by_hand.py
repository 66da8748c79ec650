"""Small plans whose dates were worked out by hand. 1 March 2027 is a Monday."""

from datetime import date

import pytest

import hiveplan
from hiveplan import Calendar, InputError, ProjectBuilder, Schedule
from tests.support.plans import read_text
from tests.support.shared import CHECKOUT


def plan(text):
    return read_text(
        f"start: 2027-03-01\n{text}" if "start: " not in text[:8] else text, "plan.yaml"
    )


def dates(project, **options):
    result = hiveplan.solve(project, "makespan", evaluations=100, **options)
    stage = result.to_dict()["stages"][0]
    rows = zip(project.activities, stage["start_dates"], stage["finish_dates"], strict=True)
    return {each.name: (start[5:], finish[5:]) for each, start, finish in list(rows)[1:-1]}


def test_curing_takes_its_days_wherever_levelling_moves_the_pour():
    found = dates(
        plan("""
resources: {gang: 1}
activities:
  - {name: Slab, duration: 2, uses: {gang: 1}, latest_finish: 2027-03-02}
  - {name: Wall, duration: 5, uses: {gang: 1}}
  - {name: Strike, duration: 1}
links: [{from: Wall, to: Strike, lag: 2, calendar: elapsed}]
""")
    )
    assert (found["Wall"], found["Strike"]) == (("03-03", "03-09"), ("03-12", "03-12"))


def test_the_manuals_plan_has_the_dates_that_it_states():
    page = (CHECKOUT / "docs" / "calendars.md").read_text("utf-8")
    project = plan(page.split("```yaml\n")[1].split("```")[0])
    assert dates(project) == {"Pour": ("03-01", "03-06"), "Survey": ("03-09", "03-12")}


@pytest.mark.parametrize(
    ("cure", "dated"),
    [("3", ("03-06", "03-08")), ("66h", ("03-05 17:00", "03-08 11:00"))],
)
def test_a_plan_stays_in_whole_days_unless_elapsed_work_ends_inside_one(cure, dated):
    found = dates(
        plan(f"""
activities:
  - {{name: Pour, duration: 5}}
  - {{name: Cure, duration: {cure}, calendar: elapsed, after: Pour}}
  - {{name: Strike, duration: 1, after: Cure}}
""")
    )
    assert (found["Cure"], found["Strike"][1][:5]) == (dated, "03-09")


def test_lags_that_fit_on_no_date_are_proven_to():
    project = plan("""
calendars: {early: Mon-Tue, late: Fri-Sat}
activities: {Mix: {duration: 1, calendar: early}, Lay: {duration: 1, calendar: late}}
links: [{from: Mix, to: Lay, max_lag: 1}]
""")
    assert hiveplan.solve(project, "makespan", evaluations=50).status == "infeasible"


def test_work_pauses_over_leave_with_resources_ignored_too():
    project = plan("""
calendars: {Ann: {holidays: [2027-03-03, 2027-03-15]}}
resources: {Ann: {capacity: 1, calendar: Ann}}
activities: {Draw: {duration: 10, uses: {Ann: 1}}}
""")
    assert dates(project) == dates(project, ignore_resources=True) == {"Draw": ("03-01", "03-16")}


@pytest.mark.parametrize(
    ("held", "swap"), [(False, ("03-06", "03-07")), (True, ("03-13", "03-14"))]
)
def test_weekend_work_uses_what_paused_work_does_not_hold(held, swap):
    found = dates(
        plan(f"""
calendars: {{week: Mon-Fri, weekend: Sat-Sun, any: Mon-Sun}}
resources: {{bay: {{capacity: 1, calendar: any, held: {held}}}}}
activities:
  - {{name: Fit, duration: 7, calendar: week, uses: {{bay: 1}}, latest_start: 2027-03-01}}
  - {{name: Swap, duration: 2, calendar: weekend, uses: {{bay: 1}}}}
""")
    )
    assert found == {"Fit": ("03-01", "03-09"), "Swap": swap}


def test_a_night_belongs_to_the_day_on_which_it_begins():
    project = plan("""start: 2027-03-01 21:00
working_hours: [21:00-01:00 02:00-05:00]
holidays: [2027-03-03]
activities: {Grind: 4}
""")
    assert not project.has_calendars
    assert dates(project) == {"Grind": ("03-01 21:00", "03-06 05:00")}


def test_a_rota_recurs_for_ever():
    found = dates(
        plan("""
unit: hour
calendars: {watch: {rota: "2 on 06:00-18:00, 2 on 18:00-06:00, 4 off", rota_start: 2027-02-27}}
activities: {Monitor: {duration: 4806, calendar: watch}}
""")
    )
    # Two nights, 99 whole turns of 48 hours from 7 March, two days and half a night.
    assert found == {"Monitor": ("03-01 18:00", "05-10 00:00")}


def test_calendars_that_make_no_difference_leave_the_plan_as_it_was():
    tasks = (
        "activities: {A: {duration: 3, earliest_start: 2027-03-06%s}, B: {duration: 2, after: A}}"
    )
    named = plan("calendars: {same: Mon-Fri, unused: Sat-Sun}\n" + tasks % ", calendar: same")
    assert (named.digest, named.calendar) == (plan(tasks % "").digest, plan(tasks % "").calendar)


def test_a_buffer_is_working_time():
    project = plan("""
calendars: {six days: Mon-Sat}
activities:
  - {name: Dig, duration: [2, 5, 10], calendar: six days}
  - {name: Fill, duration: [1, 1, 1], after: Dig}
""")
    result = hiveplan.solve(project, "paper", evaluations=300)
    # Saturday and Sunday leave Dig a day of slack: 4/8 * ln(8) rounds up to 2 days, to Monday.
    assert result.stage("entropy").details["buffers"][1] == 2
    assert result.time_frame == (8, 9)


def test_the_builder_takes_calendars_and_check_names_the_faults():
    builder = ProjectBuilder(calendar=Calendar(date(2027, 3, 1)))
    builder.calendar("weekends", Calendar(week=((),) * 5 + Calendar().week[:2]))
    builder.activity("Close", 3, calendar="weekends")
    builder.activity("Open", 1)
    builder.link("Close", "Open", lag=1, max_lag=1)
    project = builder.build()
    assert dates(project) == {"Close": ("03-06", "03-13"), "Open": ("03-16", "03-16")}
    assert hiveplan.check(project, Schedule((0,) * 4, (0, 4, 16, 17))) == [
        "activity 'Close' starts at 4, in its time off",
        "the maximum lag from 'Close' to 'Open' is exceeded by 1",
    ]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (
            "calendars: {nights: Mon}\nactivities: {A: {duration: 1, calendar: night}}",
            3,
            "'nights'",
        ),
        ("calendars: {a: {rota: 4 of}}\nactivities: {A: 1}", 2, "not a rota such as"),
        ("calendars: {a: {rota: 9999 on}}\nactivities: {A: 1}", 2, "days in a rota"),
        ("calendars: {a: {rota: 3 off}}\nactivities: {A: 1}", 2, "at least one day"),
        ("resources: {r: {capacity: 1, held: maybe}}\nactivities: {A: 1}", 2, "true or false"),
        ("start: \ncalendars: {a: Sat}\nactivities: {A: 1}", 2, "start date"),
        (
            "calendars: {a: Sat}\nresources: {r: 1}\nactivities:\n- name: A\n  duration: 1\n"
            "  calendar: a\n  uses: {r: 1}",
            8,
            "'A': the calendars the plan's own and 'a' have no working time in common",
        ),
        ("calendars: {a: Sat}\nactivities: {A: {duration: 9999999, calendar: a}}", 3, "year 9999"),
    ],
)
def test_broken_calendars(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        plan(text)
    assert caught.value.line == line
