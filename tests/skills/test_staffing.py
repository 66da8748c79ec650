"""Staffing with each kind of component, and what a plan that cannot be staffed says."""

import pytest

import hiveplan
from hiveplan import Outcome, ProjectBuilder, Schedule
from tests.support.plans import EXAMPLES

BOATYARD = hiveplan.read(EXAMPLES / "boatyard.yaml")


def plan(people, tasks):
    builder = ProjectBuilder()
    for name, skills in people.items():
        builder.resource(name, capacity=1, skills=list(skills))
    for name, (duration, needs, *window) in tasks.items():
        dates = dict(zip(("earliest_start", "latest_start"), window, strict=False))
        builder.activity(name, duration, needs=needs, **dates)
    return builder.build()


def handover(*fixed):
    """At each moment there are enough people, but only if Long changes hands half way."""
    tasks = {"Long": (4, {"x": 1}), "First": (2, {"y": 1}, 0, 0), "Second": (2, {"z": 1}, 2, 2)}
    tasks["Long"] += fixed
    return plan({"A": "xy", "B": "xz"}, tasks)


def who(result):
    return {row["name"]: row["assigned"] for row in result.rows()}


@pytest.mark.parametrize(
    "options",
    [
        {"optimiser": "ga"},
        {"optimiser": "de"},
        {"settings": {"decoder": "parallel"}},
        {"jobs": 2},
        {"objective": "mean_project_delay"},
    ],
    ids=str,
)
def test_a_person_stays_for_the_whole_activity(options):
    result = hiveplan.solve(handover(), "makespan", evaluations=200, **options)
    assert (result.schedule.makespan, result.status) == (6, "feasible")
    assert who(result)["Long"] == "A (x)"


def test_what_only_the_relaxation_allows_is_not_called_a_schedule():
    result = hiveplan.solve(handover(0, 0), "makespan", evaluations=200)
    assert (result.status, result.schedule) == ("unknown", None)


def test_a_budget_of_schedules_pays_for_placing_again():
    result = hiveplan.solve(handover(), schedules=40)
    assert (result.schedule.makespan, result.schedules) == (6, 40)


def test_each_point_of_a_front_is_staffed():
    result = hiveplan.solve(BOATYARD, objective=["makespan", "levelling"], evaluations=600)
    assert len(result.front) > 1
    assert not any(hiveplan.check(BOATYARD, each.schedule) for each in result.front)
    assert hiveplan.read_result(result.to_dict(), BOATYARD).front == result.front


def test_a_stage_that_makes_its_own_schedule_has_it_staffed():
    def own(run):
        return Outcome(Schedule((0,) * 5, (0, 0, 0, 2, 4)))

    tasks = {"Long": (4, {"x": 1}), "First": (2, {"y": 1}), "Second": (2, {"z": 1})}
    project = plan({"A": "xy", "B": "xz"}, tasks)
    result = hiveplan.solve(project, {"stages": [{"name": own, "share": 1}]}, evaluations=1)
    assert result.schedule.makespan == 6
    assert hiveplan.check(project, result.schedule) == []


@pytest.mark.parametrize("name", "ABC")
def test_an_optimiser_can_steer_who_is_chosen(name):
    def partial(search):
        search.staffing.prefer([[], [name], []])
        search.evaluate(search.sample(1))

    project = plan(dict.fromkeys("ABC", "x"), {"Job": (1, {"x": 1})})
    assert who(hiveplan.solve(project, "makespan", optimiser=partial)) == {"Job": f"{name} (x)"}


def test_a_replan_keeps_its_people_where_it_can(tmp_path):
    def solved(extra, **options):
        tasks = "".join(f"- {{name: T{n}, duration: 3, needs: x}}\n" for n in range(4))
        people = ", ".join(f"{name}: {{skills: x}}" for name in "ABCDE")
        text = f"start: 2027-03-01\nresources: {{{people}}}\nactivities:\n{extra}{tasks}"
        (tmp_path / "plan.yaml").write_text(text)
        return hiveplan.solve(hiveplan.read(tmp_path / "plan.yaml"), evaluations=300, **options)

    before = solved("").to_dict()
    for stage in before["stages"]:
        stage["assignments"][1:-1] = [[{"resource": name, "skill": "x"}] for name in "DAEB"]
    after = who(solved("- {name: New, duration: 2, needs: x}\n", start_from=before))
    assert "".join(each[0] for each in after.values()) == "CDAEB"


@pytest.mark.parametrize(
    ("needs", "reason"),
    [
        ({"x": 3}, "activity 'Job' needs 3 with the skill 'x', but only 2 can be had with it"),
        ({"w": 1, "x": 2, "y": 1}, "needs 3 with the skills 'x' and 'y', but only 2 can be had"),
        ({"xx": 1}, "activity 'Job' needs the unknown skill 'xx'. Did you mean 'x'?"),
    ],
)
def test_a_plan_that_cannot_be_staffed_names_the_skills(needs, reason):
    result = hiveplan.solve(plan({"A": "xy", "B": "x", "C": "w"}, {"Job": (1, needs)}))
    assert result.status == "infeasible"
    assert reason in result.reason


def test_a_team_of_three_from_ten_with_leave_of_their_own(tmp_path):
    """There are more such teams than an activity can have modes, so nothing may be proven."""
    lines = ["start: 2027-03-01", "calendars:"]
    lines += [f"  c{n}: {{holidays: [2027-03-{n + 1 + 2 * (n > 4):02}]}}" for n in range(10)]
    lines += ["resources:", *(f"  P{n}: {{skills: x, calendar: c{n}}}" for n in range(10))]
    lines += ["activities: [{name: Job, duration: 3, needs: {x: 3}}]"]
    (tmp_path / "plan.yaml").write_text("\n".join(lines))
    result = hiveplan.solve(hiveplan.read(tmp_path / "plan.yaml"), "makespan", evaluations=300)
    assert (result.schedule.makespan, result.status, result.lower_bound) == (3, "feasible", 0)
    assert "nothing is proven" in result.notes[0]
