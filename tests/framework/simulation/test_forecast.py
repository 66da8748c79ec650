"""Risks, criticality, the tornado and milestones, against values worked out by hand."""

import json
import random
from datetime import date, timedelta
from xml.etree import ElementTree

import numpy as np
import pytest

import hiveplan
from hiveplan import ProjectBuilder
from hiveplan.report.promise import lead, milestone_table
from tests.support import stepwise
from tests.support.plans import read_text

TENDER = """
start: 2027-03-01
activities:
  - {name: Tender, duration: [10, 10, 10]}
  - {name: Award, duration: 0, after: Tender, latest_finish: 12}
  - {name: Fit out, duration: [20, 20, 20], after: Award}
  - {name: Signs, duration: [2, 2, 2]}
risks:
  - {name: Protest, chance: 15%, delays: {Tender: 5, Fit out: 2}}
  - {name: Flood, chance: 2%, delays: {Signs: [1, 2, 3]}}
"""


def solve(project, confidence=0.9, **settings):
    return hiveplan.solve(project, evaluations=600, confidence=confidence, settings=settings)


def coin(shares, shortest, probable, longest):
    return np.where(shares < 0.5, shortest, longest)


def test_a_risk_reaches_the_frame_the_tornado_and_simulate():
    result = solve(read_text(TENDER.replace(", latest_finish: 12", "")))
    assert (result.time_frame, result.schedule.makespan) == ((30, 37), 30)
    assert result.forecast.percentiles == {0.5: 30, 0.8: 30, 0.9: 37}
    ((name, kind, saving, mean),) = result.forecast.tornado
    assert (name, kind, saving, mean) == ("Protest", "risk", 7, pytest.approx(1.05, abs=0.12))
    simulated = hiveplan.simulate(result, deadline=30).stages[-1]
    assert simulated.on_time.value == pytest.approx(0.85, abs=0.012)
    assert simulated.criticality == result.forecast.criticality == (1, 1, 1, 1, 0, 1)
    assert "Risk: Protest" in "".join(
        ElementTree.fromstring(result.plots()["tornado"].svg).itertext()
    )
    stored = hiveplan.read_result(result.to_dict(), result.project)
    assert stored.forecast == result.forecast
    assert result.to_dict()["forecast"]["p90_date"] == "2027-04-20"


def test_a_risk_steers_the_search():
    """Either order takes 12 periods as planned, but only one leaves room behind the risky task."""
    builder = ProjectBuilder()
    builder.resource("rig", capacity=1)
    for name in "AB":
        builder.activity(name, (4, 4, 4), {"rig": 1})
        builder.activity(f"Dry {name}", (4, 4, 4))
        builder.link(name, f"Dry {name}")
    builder.risk("Damp", 0.5, {"Dry B": 4})
    result = hiveplan.solve(builder.build(), evaluations=9000)
    assert (result.time_frame, result.schedule.starts[3]) == ((12, 12), 0)


def test_each_deadline_has_its_own_chance():
    result = solve(read_text(TENDER + "deadline: 40"))
    award, end = result.forecast.milestones
    assert (award.name, award.due, award.p80, award.p90) == ("Award", 12, 10, 15)
    assert (award.chance, end.due, end.chance) == (pytest.approx(0.85, abs=0.012), 40, 1)
    assert any(each.startswith("'Award' is due by Tue 16 Mar 2027, which") for each in lead(result))
    assert [row[0] for row in milestone_table(result)] == ["Milestone", "Award", "The project"]


@pytest.mark.parametrize("policy", ["partial_order", "priority_list"])
def test_criticality_follows_links_and_resources(policy):
    """Hoist and Set share the crane, and take 6 to 10 against Wait's 9."""
    project = read_text("""
        unit: period
        resources: {crane: 1}
        activities:
          - {name: Hoist, duration: [2, 4, 6], uses: {crane: 1}}
          - {name: Set, duration: [4, 4, 4], uses: {crane: 1}, earliest_start: 1}
          - {name: Wait, duration: [9, 9, 9]}
    """)
    result = solve(project, distribution="uniform", policy=policy, **{"robustness.share": 0})
    stage = hiveplan.simulate(result).to_dict()["stages"][1]
    assert stage["criticality"] == pytest.approx([1, 0.25, 0.25, 0.75, 1], abs=0.01)
    (driver,) = result.forecast.tornado
    assert (driver.name, driver.saving) == ("Hoist", pytest.approx(0.6, abs=0.05))


def test_no_padding_goes_before_a_milestone():
    project = read_text("""
        activities:
          - {name: Dig, duration: [4, 5, 15]}
          - {name: Dug, duration: 0, after: Dig}
          - {name: Pour, duration: [2, 2, 2], after: Dug}
    """)
    starts = hiveplan.solve(project, evaluations=6000).schedule.starts
    assert starts[2] == 5 < starts[3]


def tiny_plan(seed, weekends):
    """From a Monday, in days. With `weekends` the crew rests then, but curing goes on."""
    draw = random.Random(seed)
    fall, first, second = draw.randint(2, 8), *draw.sample("ABCD", 2)
    day = lambda number: str(date(2027, 3, 1) + timedelta(number))  # noqa: E731
    changes = [
        {"from": day(fall), "to": day(fall + draw.randint(0, 4)), "capacity": draw.randint(0, 1)}
    ]
    tasks = {
        name: {
            "duration": [
                (probable := draw.randint(2, 4)) - 1,
                probable,
                probable + draw.randint(1, 4),
            ],
            "uses": {"crew": draw.randint(1, 2)},
        }
        for name in "ABCD"
    }
    tasks["D"] |= {"uses": {}, "calendar": "every day"}
    plan = {
        "start": day(0),
        "working_days": "Mon-Fri" if weekends else "Mon-Sun",
        "calendars": {"every day": {"working_days": "Mon-Sun"}},
        "resources": {
            "crew": {
                "capacity": 2,
                "changes": changes + [{"from": day(24), "capacity": 1}] * (seed % 2),
            }
        },
        "activities": tasks,
        "links": [{"from": first, "to": second}],
        "risks": [
            {"name": "One", "chance": 0.3, "delays": {draw.choice("ABCD"): 3}},
            {"name": "Two", "chance": 0.1, "delays": dict.fromkeys(draw.sample("ABCD", 2), 2)},
        ],
    }
    return read_text(json.dumps(plan))


@pytest.mark.parametrize("weekends", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_with_risks_and_falls_the_stated_chance_is_that_of_exact_enumeration(seed, weekends):
    def works(activity, day):
        return not weekends or activity == 4 or day % 7 < 5

    project = tiny_plan(seed, weekends)
    assert project.has_calendars == weekends
    result = solve(project, 0.7, distribution=coin)
    chances, durations = zip(*stepwise.outcomes(project), strict=True)
    ends = np.array(
        [stepwise.finishes(project, result.promise.rules, e, works)[-1] for e in durations]
    )
    assert hiveplan.execute(result, durations)[:, -1].tolist() == ends.tolist()
    assert result.confidence == pytest.approx(
        np.dot(chances, ends <= result.time_frame[1]), abs=0.015
    )
    assert result.forecast.never == pytest.approx(np.dot(chances, np.isinf(ends)), abs=0.015)
