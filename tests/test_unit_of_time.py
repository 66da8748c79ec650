"""A plan in minutes gets the schedule that it gets in days, and any time limit gives one."""

import random
from dataclasses import replace

import pytest

import hiveplan
from tests.support.tiny import optimum, stretched, tiny_project
from tests.support.workshop import workshop

MINUTES = 480


def plan(unit):
    draw, builder = random.Random(3), hiveplan.ProjectBuilder(deadline=40 * unit)
    builder.resource("crew", capacity=9, changes=[(5 * unit, 7 * unit, 4)])
    for number in range(10):
        data = {"due": draw.randint(9, 30) * unit, "early_cost": 1, "cash": number - 4}
        builder.activity(
            str(number), draw.randint(1, 6) * unit, {"crew": draw.randint(1, 4)}, data=data
        )
        if number > 3:
            builder.link(str(draw.randrange(number)), str(number))
    return builder.build()


def starts(project, objective, evaluations=1500):
    # The published fitness of `abc` depends on the scale of the costs, and chance follows from it.
    options = {"optimiser": "random", "objective": objective, "evaluations": evaluations}
    return hiveplan.solve(project, "makespan", **options).schedule.starts


@pytest.mark.parametrize("objective", ["investment", "levelling", "earliness_tardiness", "npv"])
def test_an_objective_gets_the_same_schedule(objective):
    def found(unit):
        rate = {"rate": 0.01 / unit} if objective == "npv" else {}
        return starts(plan(unit), {"name": objective, **rate})

    assert found(MINUTES) == tuple(MINUTES * start for start in found(1))


def test_an_exact_search_proves_the_same():
    for seed in range(20):
        days = tiny_project(seed, 5)
        result = hiveplan.solve(stretched(days, MINUTES), "makespan", evaluations=2000)
        if (best := optimum(days)) is not None:
            assert (result.status, result.schedule.makespan) == ("optimal", MINUTES * best), seed


def test_the_bounds_are_the_same():
    settings = {"improvers": ["linear_bounds", "clause_learning"], "optimiser": "random"}
    days, minutes = (
        hiveplan.solve(workshop(period=unit), "makespan", evaluations=6000, settings=settings)
        for unit in (1, MINUTES)
    )
    assert minutes.lower_bound == MINUTES * days.lower_bound
    assert minutes.schedule.makespan == MINUTES * days.schedule.makespan


@pytest.mark.parametrize("with_form", [True, False])
def test_a_best_start_between_two_steps_is_found(with_form):
    builder = hiveplan.ProjectBuilder(deadline=100)
    builder.activity("deliver", 20, data={"due": 57, "early_cost": 1})

    def off_target(problem, modes, starts):
        return abs(starts[:, 1] + 20 - 57)

    assert starts(builder.build(), "earliness_tardiness" if with_form else off_target)[1] == 37


@pytest.mark.parametrize("recipe", ["default", "makespan", "paper", "literature"])
def test_a_plan_with_plain_links_gets_a_schedule_in_no_time(recipe):
    project = replace(plan(1), deadline=None)
    result = hiveplan.solve(project, recipe, time_limit=1e-6)
    assert result.schedule is not None and hiveplan.check(project, result.schedule) == []
