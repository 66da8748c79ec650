"""What the report says, read as text."""

import functools
import html
import re

import pytest

import hiveplan
from hiveplan.report.instructions import instructions
from hiveplan.report.look_ahead import look_ahead
from hiveplan.report.page import report_html
from hiveplan.report.stage_view import StageView
from tests.support.plans import quickly, read_text

HALL = """\
Project,Village hall
Start,2027-03-01
Deadline,2027-06-30
Capacity,Masons,2
Capacity,Roofers,1
ID,Task,Optimistic,Duration,Pessimistic,Predecessors,Resource Names,Deadline,Colour
1,Dig,2,3,6,,Masons[2],,red
2,Pour,1,2,4,1FS max 2d,Masons[2],,
3,Walls,8,10,16,2,Masons[2],,
4,Porch,2,3,5,2,Masons[2],,
5,Roof,6,8,14,3,Roofers,,
6,Dry,,0,,5,,2027-04-09,
7,Order doors,4,5,6,,,,
8,Doors,2,2,4,"6,7",Masons,,
"""


@functools.cache
def hall(recipe="default"):
    return quickly(read_text(HALL, "hall.csv"), recipe, evaluations=3000)


def text(page, tag="body"):
    inside = re.search(rf"<{tag}[ >].*?</{tag.split()[0]}>", page, re.DOTALL)[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", inside)).split())


@pytest.mark.parametrize("recipe", ["default", "makespan", "classic"])
def test_the_first_page_is_in_a_planners_words(recipe):
    page = report_html(hall(recipe))
    first = text(page, "header")
    assert not re.search(r"makespan|entropy|estimator|robustness|stage|pert|--\w", first, re.I)
    for part in ("As planned", "80% likely", "Dry", "Link from 'Roof'", "sets the finish"):
        assert part in first
    assert "makespan" in text(page, 'section id="method"') and "--column" in text(page)


def test_without_a_time_frame_it_leads_with_the_finish():
    first = text(report_html(hall("makespan")), "header")
    assert first.startswith("Village hall The plan finishes on Fri 2 Apr 2027")


def test_one_chance_has_one_value():
    result = hall()
    simulation = hiveplan.simulate(result, scenarios=300, seed=9)
    page = report_html(result, simulation)
    stated = set(re.findall(r"is finished by (.*?) with a chance of (\d+)%", text(page)))
    assert [int(chance) for _, chance in stated] == [int(100 * result.confidence + 1e-9)]
    dates = re.findall(r"80% by (\w+ \d+ \w+ \d+)", text(page))
    assert len(dates) >= 2 and len(set(dates)) == 1 and dates[0] in text(page, 'table id="dates"')
    assert "robustness" not in page[page.index('id="simulation"') :]


def test_no_padding_goes_before_a_milestone():
    rows = {row["name"]: row for row in hall().rows()}
    assert rows["Dry"]["finish_period"] == rows["Roof"]["finish_period"]


def test_the_table_has_predecessors_resources_and_drivers():
    table = text(report_html(hall("makespan")), 'section id="schedule"')
    assert re.search(r"8 Doors 1 Apr 2027 2 Apr 2027 2 6, 7 Masons 0 0 .*? Link from 'Dry'", table)
    assert "Masons, after 'Walls'" in table


def test_each_persons_work_is_listed_and_drawn():
    result = quickly(
        read_text(
            "start: 2027-03-01\nresources: {Ann: {skills: [weld, fit]}, Bob: {skills: [weld]}}\n"
            "activities:\n- {name: Seam, duration: 2, needs: {weld: 2}}\n"
            "- {name: Hang, duration: 3, needs: {fit: 1}, after: Seam}"
        ),
        "makespan",
    )
    assert text(report_html(result), 'section id="people"').endswith(
        "Ann 5 1 Seam weld Mon 1 Mar 2027 Tue 2 Mar 2027 2 2 Hang fit Wed 3 Mar 2027 Fri 5 Mar 2027"
        " 3 Bob 2 1 Seam weld Mon 1 Mar 2027 Tue 2 Mar 2027 2"
    )
    assert result.plots()["people"].svg.count("Seam (weld)") == 2


def test_a_portfolio_opens_with_its_projects_and_what_they_share():
    shed = "Project,Shed\nStart,2027-03-01\nTask,Duration,Resource Names\nRoof,2,Roofers"
    both = hiveplan.merge([read_text(HALL, "hall.csv"), read_text(shed, "shed.csv")])
    page = report_html(quickly(both, "makespan"))
    assert re.search(r"Village hall Fri 2 Apr 2027 .* Shed \w+", text(page, 'table id="projects"'))
    shared = text(page, 'figure class="shared"')
    assert "Roofers" in shared and "Masons" not in shared
    assert page.index('class="shared"') < page.index('id="milestones"')


def test_the_look_ahead_has_three_weeks_by_trade_and_their_rules():
    result = hall("makespan")
    ahead = look_ahead(StageView(result), instructions(result))
    assert ahead.period == "Mon 1 Mar 2027 to Sun 21 Mar 2027"
    assert {
        trade: {job.bar.name: "".join(".#"[day] for day in job.worked) for job in jobs}
        for trade, jobs in ahead.trades.items()
    } == {
        "Masons": {
            "Dig": "###..................",
            "Pour": "...##................",
            "Walls": ".......#####..#####..",
        },
        "": {"Order doors": "#####................"},
    }
    assert ahead.trades["Masons"][1].rules == ["Start at most 2 working days after 'Dig' finishes."]
