"""Time off and pauses in the Gantt chart, on its axis of real dates."""

import itertools
from xml.etree import ElementTree

import pytest

import hiveplan
from hiveplan.report.svg import LEFT, PAUSE, RIGHT, TIME_OFF
from tests.support.plans import read_text


def chart(text):
    result = hiveplan.solve(read_text(text, "plan.yaml"), "makespan", evaluations=20)
    return ElementTree.fromstring(result.plots()["gantt"].svg)


def stripes(svg, colour, days):
    """For each path, its dashes in days from the start."""
    found = []
    for path in svg.findall(f"{{*}}path[@stroke='{colour}']"):
        first = float(path.get("d")[1:].split()[0]) - LEFT
        edges = itertools.accumulate(
            map(float, path.get("stroke-dasharray").split()), initial=first
        )
        found.append([round(edge * days / (RIGHT - LEFT), 2) for edge in edges][:-1])
    return found


def test_each_row_shows_its_own_time_off_and_a_bar_its_pauses():
    svg = chart("""
start: 2027-03-01
calendars: {six days: Mon-Sat}
activities: {Dig: 10, Haul: {duration: 7, calendar: six days}}
""")
    assert sorted(stripes(svg, TIME_OFF, 12)) == [[5, 7], [6, 7]]
    assert sorted(stripes(svg, PAUSE, 12)) == [[5, 7], [6, 7]]


def test_night_shifts_are_drawn_by_the_hour():
    svg = chart("{start: 2027-03-01 18:00, working_hours: [18:00-06:00], activities: {Tamp: 2}}")
    assert stripes(svg, PAUSE, 1.5) == [[0.5, 1]]


@pytest.mark.parametrize(
    ("days", "labels"),
    [(30, ["Dec 2027", "Jan 2028", "13", "3"]), (300, ["2028", "Feb"]), (1500, ["2031", "Q3"])],
)
def test_the_axis_names_real_weeks_months_and_years(days, labels):
    svg = chart(f"{{start: 2027-12-06, activities: {{Build: {days}}}}}")
    assert set(labels) <= {each.text for each in svg.iter("{http://www.w3.org/2000/svg}text")}
