"""Skills and portfolios as data: what is read, written and checked."""

import itertools
import random
from collections import Counter
from pathlib import Path

import pytest

import hiveplan
from hiveplan import InputError, ProjectBuilder, Schedule, check
from hiveplan.model.teams import Shortage, find_team

CHECKOUT = Path(__file__).parents[3]
SKILLS = hiveplan.read(CHECKOUT / "tests/samples/skills.dzn")
TEAMS = (
    (),
    (("W1", "S1"), ("W2", "S1")),
    (("W3", "S2"),),
    (("W1", "S1"), ("W2", "S2"), ("W3", "S2")),
    (),
)


def faults(starts=(0, 0, 0, 3, 5), **teams):
    given = [teams.get(f"a{number}", team) for number, team in enumerate(TEAMS, 1)]
    return check(SKILLS, Schedule((0,) * 5, starts, given))


def test_a_staffed_schedule_passes():
    assert faults() == []


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"a3": [("W2", "S2")]}, "resource 'W2' carries 2 at time 0"),
        ({"starts": (0, 0, 0, 2, 4)}, "resource 'W3' carries 2 at time 2"),
        ({"a3": [("W1", "S2")]}, "'W1', who has not the skill 'S2'"),
        ({"a3": []}, "activity '3' needs 1 with the skill 'S2', but has 0"),
        ({"a3": [("W9", "S2")]}, "unknown resource 'W9'"),
        ({"a1": [("W1", "S1")]}, "activity '1' needs 0 with the skill 'S1', but has 1"),
        ({"a4": [("W2", "S1"), ("W2", "S2"), ("W3", "S2")]}, "'W2' more often than"),
    ],
)
def test_each_fault_of_staffing_is_named(changes, fault):
    assert any(fault in each for each in faults(**changes)), faults(**changes)


def test_a_schedule_without_assignments_fails():
    assert "expected the assignments" in check(SKILLS, Schedule((0,) * 5, (0, 0, 0, 3, 5)))[0]


def test_work_pauses_when_its_team_is_off(tmp_path):
    (tmp_path / "plan.yaml").write_text(
        "start: 2027-03-01\ncalendars: {short: {working_days: Mon-Tue}}\n"
        "resources: {Wanda: {skills: weld, calendar: short}, Wilf: {skills: weld}}\n"
        "activities: [{name: Weld, duration: 3, needs: weld}]"
    )
    project = hiveplan.read(tmp_path / "plan.yaml")
    for name, finish in (("Wanda", 8), ("Wilf", 3)):
        teams = [[], [(name, "weld")], []]
        assert check(project, Schedule((0, 0, 0), (0, 0, finish), teams)) == []
        assert check(project, Schedule((0, 0, 0), (0, 0, finish - 1), teams))


def test_a_team_is_found_just_if_there_is_one():
    rng, outcomes = random.Random(1), Counter()
    for _ in range(150):
        builder, people = ProjectBuilder(), []
        for name in "ABC":
            skills, capacity = rng.sample("xyz", rng.randint(1, 2)), rng.randint(1, 2)
            builder.resource(name, capacity=capacity, skills=skills)
            people += [[None, *skills]] * capacity
        needs = Counter(rng.choices("xyz", k=rng.randint(1, 4)))
        builder.activity("Job", 1, needs=needs)
        project = builder.build()
        team = find_team(project, project.activities[1].modes[0])
        possible = any(Counter(filter(None, each)) == needs for each in itertools.product(*people))
        outcomes[possible] += 1
        if possible:
            assert check(project, Schedule((0, 0, 0), (0, 0, 1), ((), team, ()))) == []
        else:
            assert isinstance(team, Shortage)
            assert team.people == sum(not set(each).isdisjoint(team.skills) for each in people)
            assert team.needed == sum(needs[skill] for skill in team.skills) > team.people
    assert min(outcomes[True], outcomes[False]) > 20


def test_a_document_holds_several_projects():
    project = hiveplan.read(CHECKOUT / "fuzz/seeds/plan-portfolio.yaml")
    terms = [(e.name, e.start, e.deadline, e.weight) for e in project.projects]
    assert terms == [("North", 0, 10, 3), ("South", 2, None, 1)]
    names = [[project.activities[n].name for n in each.activities] for each in project.projects]
    assert names == [["Weld", "North: End"], ["Fit", "South: End"]]
    assert [mode.needs for mode in project.activities[2].modes] == [{"fit": 2}, {"fit": 1}]


def test_mplib_lists_each_project_with_its_own_ends():
    project = hiveplan.read(CHECKOUT / "tests/samples/portfolio.rcmp")
    assert [(e.activities, e.start) for e in project.projects] == [
        ((1, 2, 3, 4), 0),
        ((5, 6, 7), 1),
    ]
    assert check(project, Schedule((0,) * 9, (0, 0, 0, 0, 3, 1, 3, 4, 4))) == []
    assert check(project, Schedule((0,) * 9, (0, 0, 1, 0, 4, 0, 0, 1, 4)))


@pytest.mark.parametrize(
    "file",
    ["tests/samples/skills.dzn", "tests/samples/portfolio.rcmp", "fuzz/seeds/plan-portfolio.yaml"],
)
def test_writing_changes_nothing(file, tmp_path):
    project = hiveplan.read(CHECKOUT / file)
    hiveplan.write(project, tmp_path / "again.yaml")
    again = hiveplan.read(tmp_path / "again.yaml")
    assert (again.digest, again.projects) == (project.digest, project.projects)
    assert again.weight == project.weight


@pytest.mark.parametrize(
    ("file", "old", "new", "line", "cause"),
    [
        ("skills.dzn", "2,3,2,0]", "2,3,0]", 3, "expected 5 values in dur, but found 4"),
        ("skills.dzn", "true,true", "true,maybe", 14, "expected true or false"),
        ("skills.dzn", "nActs = 5", "nActs = 99999999", 2, "past the limit"),
        ("skills.dzn", "| 2,0", "| 2,-1", 7, "negative"),
        ("skills.dzn", "4,5,5]", "4,5,6]", 19, "unknown successor 6"),
        ("skills.dzn", "nSkills = 2;", "nSkills = 2", 5, "does not end with ';'"),
        ("portfolio.rcmp", "1 2:3", "1 2:4", 17, "'2:4' is no project:activity"),
        ("portfolio.rcmp", "2 1:2 1:3", "2 1:2", 8, "expected 2 successors"),
        ("portfolio.rcmp", "   3   1\n", "   999999   1\n", 13, "past the limit"),
    ],
)
def test_a_broken_file_names_its_line(file, old, new, line, cause, tmp_path):
    text = (CHECKOUT / "tests/samples" / file).read_text()
    (tmp_path / file).write_text(text.replace(old, new))
    with pytest.raises(InputError, match=cause) as error:
        hiveplan.read(tmp_path / file)
    assert error.value.line == line


def test_a_skill_is_the_same_in_any_case(tmp_path):
    (tmp_path / "plan.yaml").write_text(
        "resources: {Wanda: {skills: [Weld]}, Wilf: {skills: 'fit, weld'}}\n"
        "activities: [{name: Seam, duration: 3, needs: {WELD: 1, weld: 1}}]"
    )
    project = hiveplan.read(tmp_path / "plan.yaml")
    assert project.activities[1].modes[0].needs == {"Weld": 2}
    assert [each.name for each in project.holders["Weld"]] == ["Wanda", "Wilf"]
