"""Each improver does its own job better than the colony does without it."""

from dataclasses import replace

import pytest

import hiveplan
from hiveplan.study.definition.generator import Family
from tests.support.drawn import KINDS, drawn_file
from tests.support.shared import BENCHMARKS, needs_shared, referee_faults
from tests.support.workshop import batches, workshop


def solve(project, improvers, evaluations=4000, **settings):
    """Beside the paper's colony, which leaves the improvers something to do."""
    colony = {"name": "abc", "population": 10, "phases": ["employed", "onlooker", "scout"]}
    recipe = {"stages": [{"name": "makespan", "optimiser": colony, "repair": "bare"}]}
    settings = {"improvers": improvers, **settings}
    return hiveplan.solve(project, recipe, evaluations=evaluations, settings=settings)


@pytest.mark.parametrize(
    "project", [workshop(modes=1, activities=60), workshop(), workshop(period=480)]
)
def test_list_annealing_beats_the_colony_alone(project):
    helped, alone = (solve(project, each).stages[0] for each in (["list_annealing"], []))
    assert helped.makespan < alone.makespan
    assert sum(helped.evaluation_split["list_annealing"].values()) > 0


def test_annealing_modes_beats_changing_them_one_by_one():
    project = workshop(activities=200, capacity=1500)
    annealing = {"name": "anneal_modes", "plain_share": 0.7}
    helped, alone = (
        solve(project, [], operators=["change_mode", *each]).stages[0] for each in ([annealing], [])
    )
    assert helped.makespan < alone.makespan
    assert sum(helped.evaluation_split["anneal_modes"].values()) > helped.evaluations / 2


def test_clause_learning_proves_what_the_colony_can_only_find():
    project = workshop(activities=10)
    helped, alone = (solve(project, each, 8000) for each in (["clause_learning"], []))
    assert (helped.status, alone.status) == ("optimal", "feasible")
    assert helped.schedule.makespan <= alone.schedule.makespan


def test_blocks_schedule_windows_with_no_time_to_spare():
    project = batches()
    work = sum(activity.modes[0].duration for activity in project.activities)
    result = solve(
        project,
        ["cycle_blocks"],
        **{"decoder.retries": 0, "priority_rules": [], "optimiser.population": 1},
    )
    assert result.schedule.makespan == work
    assert "cycle_blocks" in result.stages[0].evaluation_split


def test_blocks_name_a_cycle_that_is_too_tight():
    result = solve(batches(count=2, size=4, slack=-1), ["cycle_blocks"], preprocessors=[])
    assert result.status == "infeasible"
    assert "'open " in result.reason
    assert "too tight for the resources" in result.reason


def stretched(project, factor):
    """Durations one period short of a multiple, so that no grid fits them exactly."""
    activities = [
        replace(
            each,
            modes=tuple(
                replace(mode, duration=max(0, mode.duration * factor - 1)) for mode in each.modes
            ),
        )
        for each in project.activities
    ]
    arcs = [
        replace(arc, lags=tuple(tuple(lag * factor for lag in row) for row in arc.lags))
        for arc in project.arcs
    ]
    return replace(project, activities=tuple(activities), arcs=tuple(arcs))


def with_deadline(project, deadline):
    end = len(project.activities) - 1
    return replace(
        project, arcs=(*project.arcs, hiveplan.Arc(end, 0, ((-deadline,),), maximum=True))
    )


@pytest.mark.parametrize("kind", ["several modes", "one mode", "minutes", "deadline"])
def test_easing_and_blocks_find_a_schedule_where_decoding_does_not(kind):
    modes = 1 if kind == "one mode" else 3
    ((project, witness),) = Family(activities=400, modes=modes, tightness=0.8, max_lags=0.3)
    if kind == "minutes":
        project = stretched(project, 480)
    if kind == "deadline":
        project = with_deadline(project, witness.makespan)
    settings = {"decoder.retries": 1, "optimiser.population": 4}
    helped, alone = (
        solve(project, each, 6000, **settings) for each in (["ease_lags", "cycle_blocks"], [])
    )
    assert (helped.status, alone.status) == ("feasible", "unknown")
    assert not hiveplan.check(project, helped.schedule)


def test_improvers_leave_another_objective_alone():
    def late_starts(problem, modes, starts):
        return starts.sum(axis=1)

    result = hiveplan.solve(
        workshop(activities=8), "makespan", evaluations=600, settings={"objective": late_starts}
    )
    spenders = {spender for stage in result.stages for spender in stage.evaluation_split}
    assert spenders == {"optimiser", "retime"}


def test_an_optimiser_that_never_asks_still_gains():
    def blind(search):
        while True:
            search.evaluate(search.sample(20, guided=False))

    helped, alone = (
        solve(workshop(), each, optimiser=blind).schedule for each in (["list_annealing"], [])
    )
    assert helped.makespan < alone.makespan


@pytest.mark.parametrize("kind", KINDS)
def test_drawn_instances_are_proven_at_what_cp_sat_finds(kind, tmp_path):
    pytest.importorskip("ortools")
    path, instance = drawn_file(tmp_path, kind, 12)
    result = hiveplan.solve(project := hiveplan.read(path), "makespan", evaluations=500_000)
    exact = hiveplan.solve(project, {"stages": ["makespan"]}, optimiser="cpsat", time_limit=60)
    assert (result.status, result.lower_bound) == ("optimal", exact.schedule.makespan)
    assert instance.faults_of(result) == []


@needs_shared
@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("mm30/psp1.sch", 38),
        ("mm_j10/psp5.sch", 38),
        ("j30mm/j309_1.mm", 31),
        ("mm_j30/psp1.sch", None),
        ("ubo100/psp1.sch", None),
    ],
)
def test_public_instances_are_proven(name, best):
    result = hiveplan.solve(hiveplan.read(BENCHMARKS / name), "makespan", evaluations=500_000)
    assert (result.status, result.lower_bound) == (
        "infeasible" if best is None else "optimal",
        best,
    )
    assert not referee_faults(BENCHMARKS / name, result)
