"""Several files as one portfolio."""

import random
from datetime import date, timedelta
from pathlib import Path

import pytest
import yaml

import hiveplan
from hiveplan import InputError, Schedule
from hiveplan.portfolio.extracting import Extract
from hiveplan.sgs import decode_serially

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture
def plan(tmp_path):
    def read(name, **document):
        document.setdefault("activities", [{"name": "Lift", "duration": 2, "uses": {"Crane": 1}}])
        document.setdefault("resources", {"Crane": 1})
        (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(document))
        return hiveplan.read(tmp_path / f"{name}.yaml")

    return read


def random_document(rng):
    """One task after another, so that there is one schedule with no wait."""
    start = date(2027, 3, 1) + timedelta(rng.randrange(9))
    tasks = [
        {"name": f"T{n}", "duration": rng.choice([0.5, 1, 2, 3, 4]), "uses": {"Crew": n % 2}}
        for n in range(4)
    ]
    tasks[2]["earliest_start"] = start + timedelta(rng.randrange(14))
    links = [{"from": f"T{n}", "to": f"T{n + 1}", "lag": rng.randrange(3)} for n in range(3)]
    links[0]["type"] = rng.choice(["FS", "SS", "FF", "SF"])
    document = {
        "start": start,
        "working_days": rng.choice(["Mon-Fri", "Mon-Fri", "Mon-Sat"]),
        "holidays": [date(2027, 3, 11)] * rng.randrange(2),
        "resources": {"Crew": 9},
        "activities": tasks,
        "links": links,
    }
    if rng.random() < 0.3:
        document["working_hours"] = "07:00-17:00"
    if rng.random() < 0.3:
        document["calendars"] = {"own": {"working_days": rng.choice(["Mon-Sun", "Tue-Thu"])}}
        rng.choice([*tasks, *links])["calendar"] = "own"
    return document


def earliest(project):
    problem = hiveplan.Problem(project)
    orders, modes = problem.network.topological_order[None].copy(), problem.mode_counts[None] * 0
    return Schedule(modes[0], decode_serially(problem, orders, modes, 0)[0])


def moments(project, schedule):
    clock, finishes = project.calendar, schedule.finishes(project)
    return {
        each.name: (clock.start_of(start), clock.finish_of(finish))
        for each, start, finish in zip(project.activities, schedule.starts, finishes, strict=True)
        if finish > start
    }


@pytest.mark.parametrize("seed", range(25))
def test_with_enough_to_share_each_project_keeps_its_own_dates(seed, plan):
    rng = random.Random(seed)
    projects = [plan(name, **random_document(rng)) for name in "ABC"]
    portfolio = hiveplan.merge(projects)
    schedule = earliest(portfolio)
    assert hiveplan.check(portfolio, schedule) == []
    for project in projects:
        extract = Extract(portfolio, project.name)
        own = extract.schedule(schedule)
        assert hiveplan.check(extract.project, own) == []
        assert moments(extract.project, own) == moments(project, earliest(project))


def test_two_sites_take_turns_with_one_crane(plan):
    north = plan("North", start=date(2027, 3, 1), weight=1)
    south = plan(
        "South",
        start=date(2027, 3, 2),
        weight=9,
        resources={"crane": 1},
        activities=[{"name": "Lift", "duration": 2, "uses": {"crane": 1}}],
    )
    portfolio = hiveplan.merge([north, south])
    assert [each.name for each in portfolio.resources] == ["Crane"]
    found = {}
    for objective in ("mean_project_delay", "weighted_project_delay"):
        result = hiveplan.solve(portfolio, objective=objective, evaluations=300)
        days = {row["name"]: row["start"].day for row in result.rows()}
        found[objective] = days["North: Lift"], days["South: Lift"], result.stages[0].objective
    assert found["mean_project_delay"] == (1, 3, 0.5)
    assert found["weighted_project_delay"] == (4, 2, pytest.approx(0.3))


def test_a_deadline_binds_only_its_own_project(plan):
    first, second = plan("A"), plan("B", deadline=2)
    result = hiveplan.solve(hiveplan.merge([first, second]), "makespan", evaluations=300)
    starts = {row["name"]: row["start"] for row in result.rows()}
    assert (starts["A: Lift"], starts["B: Lift"]) == (2, 0)


def test_amounts_and_benchmark_periods_are_converted(plan):
    tasks = [{"name": "Lift", "duration": 0.5, "uses": {"R1": 0.5}}]
    benchmark = hiveplan.read(SAMPLES / "portfolio.rcmp")
    portfolio = hiveplan.merge(
        [plan("A", unit="day", resources={"R1": 3}, activities=tasks), benchmark]
    )
    [mode] = portfolio.activities[portfolio.numbers["portfolio: 1:2"]].modes
    assert (mode.duration, mode.demands, portfolio.resources[0].capacity) == (6, (4, 1), 6)
    assert [(e.name, e.start) for e in portfolio.projects] == [
        ("A", 0),
        ("portfolio: P1", 0),
        ("portfolio: P2", 2),
    ]


def test_what_one_file_says_of_a_resource_holds_for_all(plan):
    away = {"capacity": 1, "changes": [{"from": "2027-03-08", "to": "2027-03-09", "capacity": 0}]}
    early = plan("A", start=date(2027, 3, 1), resources={"Crane": {"skills": "lift"}})
    late = plan("B", start=date(2027, 3, 4), resources={"Crane": away})
    [crane] = hiveplan.merge([early, late]).resources
    assert (crane.steps, crane.skills) == (((0, 1), (5, 0), (7, 1)), ("lift",))


@pytest.mark.parametrize(
    ("one", "other", "cause"),
    [
        (1, 1.5, "its capacity is 1 in the one and 1.5 in the other"),
        (1, {"budget": 1}, "its capacity is 1 in the one and none in the other"),
        (
            {"capacity": 1, "changes": [{"from": 2, "capacity": 2}]},
            {"capacity": 1, "changes": [{"from": 3, "capacity": 2}]},
            "its capacity changes at other times",
        ),
    ],
)
def test_a_disagreement_names_both_files(one, other, cause, plan):
    projects = plan("A", resources={"Crane": one}), plan("B", resources={"Crane": other})
    with pytest.raises(InputError, match=f"a.csv and b.xer disagree .* 'Crane': {cause}"):
        hiveplan.merge(projects, files=["a.csv", "b.xer"])


def test_names_risks_and_progress_come_along(plan):
    tasks = [
        {"name": "Dig", "duration": 2, "actual_start": "2027-03-03", "complete": 1},
        {"name": "Lift", "duration": 2, "after": "Dig", "data": {"due": "2027-03-09"}},
    ]
    risks = [{"name": "Wind", "chance": 0.5, "delays": {"Lift": 3}}]
    late = plan("Site", start=date(2027, 3, 3), activities=tasks, risks=risks)
    portfolio = hiveplan.merge([plan("Site", start=date(2027, 3, 1)), late])
    assert portfolio.record.entry("Site (2): Dig").actual_start == 2
    assert portfolio.activities[portfolio.numbers["Site (2): Lift"]].data == {"due": 7}
    assert portfolio.risks[0].delays[0].activity == "Site (2): Lift"
    assert Extract(portfolio, "Site (2)").project.risks[0].delays == late.risks[0].delays


def test_a_portfolio_can_be_written_and_read(plan, tmp_path):
    rng = random.Random(3)
    portfolio = hiveplan.merge([plan(name, **random_document(rng)) for name in "ABC"])
    hiveplan.write(portfolio, tmp_path / "all.yaml")
    again = hiveplan.read(tmp_path / "all.yaml")
    assert moments(again, earliest(again)) == moments(portfolio, earliest(portfolio))
    assert [e.activities for e in again.projects] == [e.activities for e in portfolio.projects]
