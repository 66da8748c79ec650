import json
import re
from dataclasses import replace
from datetime import date, datetime

import pytest
import yaml
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import hiveplan
from hiveplan import Calendar, InputError, ProjectBuilder
from tests.support.plans import (
    EXAMPLES,
    awkward_project,
    durations,
    early_starts,
    quickly,
    read_text,
)
from tests.support.samples import SAMPLES
from tests.support.tiny import tiny_project
from tests.support.variants import SAVED_AS

EXAMPLE = (EXAMPLES / "footbridge.yaml").read_text().replace("Survey", "Relevé")
TWO = "activities:\n- {name: A, duration: 1}\n- {name: B, duration: 1}\n"


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_encodings_and_line_ends_change_nothing(saved):
    assert read_text(saved(EXAMPLE)) == read_text(EXAMPLE)


def test_tabs_may_indent_it():
    tabbed = re.sub(r"(?m)^(  )+", lambda indent: indent[0].replace("  ", "\t"), EXAMPLE)
    assert "\n\t\t" in tabbed
    assert read_text(tabbed) == read_text(EXAMPLE)


def test_json_is_the_same_format():
    text = json.dumps(yaml.safe_load(EXAMPLE), default=str, indent="\t")
    assert read_text(text) == read_text(EXAMPLE)


def test_json_may_escape_any_character():
    text = json.dumps({"activities": [{"name": "Dig 🚧", "duration": 1}]})
    assert durations(read_text(text)) == {"Dig 🚧": 1}


def test_yaml_changes_no_value():
    project = read_text("activities: {no: 1e1, 1.10: 010, 2027-01-01: 1.10}")
    assert durations(project) == {"no": 10, "1.10": 10, "2027-01-01": 1.1}


def test_time_windows_count_working_days():
    project = read_text(
        "start: 2027-03-04\nholidays: [2027-03-08 to 2027-03-09]\nactivities:\n"
        "- {name: A, duration: 2, earliest_start: 2027-03-10, latest_finish: 2027-03-11}"
    )
    assert early_starts(project) == {"A": 2}
    assert quickly(project).rows()[0]["finish"] == date(2027, 3, 11)


def test_one_short_task_changes_no_other_estimate_or_buffer():
    plan = "activities:\n- {name: A, duration: 13}\n- {name: B, duration: [7, 9, 14], after: A}\n"
    frames = []
    for text in (plan, plan + "- {name: C, duration: 10min}"):
        result = quickly(read_text(text), settings={"entropy.rounding": "activity"})
        frames.append([end / result.project.periods_per_unit for end in result.time_frame])
    # A: 12, 13, 16 gives 3/4 ln 4 = 1.04. B gives 5/7 ln 7 = 1.39. Each rounds up to 2.
    assert frames == [[22, 26], [22, 26]]


def test_a_plan_of_short_tasks_thinks_in_hours():
    project = read_text("activities: {A: 3h, B: 90min, C: 2d}")
    assert (project.calendar.unit, durations(project)) == ("hour", {"A": 3, "B": 1.5, "C": 16})


def test_rounding_is_reported():
    [warning] = read_text("activities: {A: 1.333, B: 1}").warnings
    assert warning == "task 'A': a time was rounded to the nearest working minute"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "empty"),
        ("- 1", 1, "a project is a mapping"),
        ("name: x", 1, "needs a list of 'activities'"),
        ("stages: [makespan]", 1, "a recipe or a result"),
        ("format: 3\nnovelty: 1\n" + TWO, 1, "Upgrade Hiveplan"),
        (TWO + "- {name: C, duraton: 1}", 4, "Did you mean 'duration'"),
        (TWO + "- {name: A, duration: 1}", 4, "'A' is repeated; it is also on line 2"),
        (TWO + "- {name: C}", 4, "'C' has no duration"),
        (TWO + "- {duration: 1}", 4, "needs a name"),
        (TWO + "- {name: C, duration: .nan}", 4, "not a number"),
        (TWO + "- {name: C, duration: [1, 2]}", 4, "one estimate or three"),
        (TWO + "- {name: C, duration: [3, 2, 4]}", 4, "out of order"),
        (TWO + "- {name: C, duration: [[1]]}", 4, "a list of values"),
        (TWO + "- name: C\n  duration: 1\n  after: D", 6, "unknown predecessor 'D'"),
        (TWO + "- name: C\n  duration: 1\n  uses: {crew: 1}", 6, "unknown resource 'crew'"),
        (TWO + "- {name: C, duration: 1, latest_finish: 2027-01-01}", 4, "a start date"),
        (TWO + "- {name: C, duration: 1, modes: [{duration: 2}]}", 4, "belong in those"),
        (TWO + "links:\n- {from: A, to: B, type: XS}", 5, "unknown link type"),
        (TWO + "links:\n- {from: A, to: B, lag: [[1, 2]]}", 5, "each pair of modes"),
        (TWO + "links:\n- {from: A}", 5, "needs 'to'"),
        (TWO + "resources:\n  crew: -1", 5, "cannot be negative"),
        (TWO + "resources:\n  crew:", 5, "needs a capacity"),
        (TWO + "working_hours: 08:00-17:00 09:00-10:00", 4, "in order"),
        (TWO + "- {name: C, dur", 5, "not valid YAML"),
    ],
)
def test_broken_documents(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_text(text, "plan.yaml")
    assert caught.value.line == line


@st.composite
def projects(draw):
    office = Calendar().week
    calendars = st.builds(
        Calendar,
        start=st.sampled_from([None, date(2027, 3, 6), datetime(2027, 3, 2, 13, 30)]),
        week=st.sampled_from([office, (((0, 1440),),) * 7, (*office[:4], ((480, 720),), (), ())]),
        holidays=st.sampled_from([(), (date(2027, 3, 9),)]),
        unit=st.sampled_from(["hour", "day", "week"]),
        periods_per_unit=st.sampled_from([1, 2, 3, 60]),
    )
    text, small = st.text(min_size=1, max_size=6), st.integers(0, 9)
    builder = ProjectBuilder(draw(text), draw(st.none() | calendars))
    builder.resource(resource := draw(text), capacity=9, budget=draw(st.none() | small))
    names = draw(st.lists(text | st.sampled_from(["no", "~", "End"]), max_size=4, unique=True))
    for name in names:
        builder.activity(name, earliest_start=draw(small), latest_finish=draw(st.none() | small))
        for _ in range(draw(st.integers(1, 2))):
            duration = draw(small | st.lists(small, min_size=3, max_size=3).map(sorted))
            builder.mode(name, duration, {resource: draw(small)}, name=draw(st.text(max_size=2)))
    for _ in names[1:]:
        first, second, *_ = draw(st.permutations(names))
        kind, lag = draw(st.sampled_from(["FS", "SS", "FF", "SF"])), draw(st.integers(-3, 3))
        builder.link(first, second, kind, lag=lag, max_lag=draw(st.none() | st.integers(3, 9)))
    return builder.build()


@settings(phases=[Phase.generate])  # Shrinking a whole project takes minutes.
@given(projects() | st.builds(tiny_project, st.integers(0, 99)), st.sampled_from(["yaml", "json"]))
def test_writing_then_reading_changes_nothing(tmp_path_factory, project, suffix):
    path = tmp_path_factory.mktemp("written") / f"plan.{suffix}"
    hiveplan.write(project, path)
    assert hiveplan.read(path) == project


def test_any_format_can_be_written(tmp_path):
    halves = read_text("Name,Duration,Resources\nA,1,Ann[50%]")
    others = map(hiveplan.read, [EXAMPLES / "small.sch", EXAMPLES / "footbridge.csv"])
    for project in (halves, awkward_project(), *others):
        hiveplan.write(project, tmp_path / "plan.yaml")
        assert hiveplan.read(tmp_path / "plan.yaml") == replace(project, warnings=())


def test_a_stored_project_of_format_1_still_opens():
    project = hiveplan.read(SAMPLES / "project-format-1.yaml")
    assert durations(project) == {
        "Survey": 2,
        "Dig": 6,
        "Order materials": 5,
        "Pour": 2,
        "Handover": 0,
    }
    assert project.calendar.holidays == (date(2027, 3, 26), date(2027, 3, 29))
