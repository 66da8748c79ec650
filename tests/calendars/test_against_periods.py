"""Decoders, `check`, slack and proofs, against a plain model that goes period by period."""

from collections import Counter

import numpy as np
import pytest

import hiveplan
from hiveplan import Problem, Schedule, check, sgs
from tests.support.shifts import ShiftPlan


def candidates(plan, count=4):
    problem, rng = Problem(plan.project), np.random.default_rng(0)
    orders = problem.orders_from_keys(rng.random((count, problem.size)))
    return problem, orders, rng.integers(0, problem.mode_counts, orders.shape)


def feasible_schedules(plan):
    problem, orders, modes = candidates(plan)
    starts = sgs.decode_serially(problem, orders, modes, 10)
    kept = [plan.feasible(*row) for row in zip(modes, starts, strict=True)]
    return problem, orders[kept], modes[kept], starts[kept]


def test_the_serial_scheme_gives_each_activity_its_first_possible_start():
    compared = 0
    for seed in range(24):
        plan = ShiftPlan(seed, max_lags=False, changes=seed % 3 == 0)
        problem, _, modes = candidates(plan, 2)
        orders = np.tile(np.arange(problem.size), (2, 1))
        starts = sgs.decode_serially(problem, orders, modes, 0)
        for chosen, found in zip(modes, starts, strict=True):
            assert found[1:-1].tolist() == plan.serial(range(plan.size), chosen[1:-1]), seed
            compared += 1
    assert compared == 48


@pytest.mark.parametrize("decode", [sgs.decode_serially, sgs.decode_in_parallel])
def test_check_and_the_model_agree_on_decoded_and_on_disturbed_schedules(decode):
    verdicts, rng = Counter(), np.random.default_rng(1)
    for seed in range(24):
        plan = ShiftPlan(seed, changes=seed % 3 == 0)
        problem, orders, modes = candidates(plan)
        for chosen, starts in zip(modes, decode(problem, orders, modes, 10), strict=True):
            for disturbed in (False, True):
                if disturbed:
                    moved = rng.integers(1, problem.size)
                    starts[moved] = max(0, starts[moved] + rng.choice((-2, -1, 1, 2)))
                faults = check(plan.project, Schedule(chosen, starts))
                assert plan.feasible(chosen, starts) == (not faults), (seed, faults)
                assert disturbed or all("lag" in each for each in faults), (seed, faults)
                verdicts[disturbed, not faults] += 1
    assert verdicts[False, True] > 60
    assert min(verdicts[True, True], verdicts[True, False]) > 5


def test_justification_keeps_schedules_feasible_and_never_lengthens_them():
    later = shorter = 0
    for seed in range(24):
        plan = ShiftPlan(seed, 9, max_lags=seed % 4 < 2, changes=seed % 3 == 0)
        problem, orders, modes, starts = feasible_schedules(plan)
        first = starts.copy()
        for backwards in (True, False):
            rows = np.arange(len(starts))
            sgs.make_pass(problem, orders, modes, starts, rows, backwards, rows.copy())
            assert all(map(plan.feasible, modes, starts)), seed
            assert (starts[:, -1] <= first[:, -1]).all()
            later += backwards * (starts > first).any(axis=1).sum()
        shorter += (starts[:, -1] < first[:, -1]).sum()
    assert later > 40
    assert shorter > 5


def test_every_activity_can_use_its_total_slack_at_once():
    used = 0
    for seed in range(24):
        plan = ShiftPlan(seed, changes=seed % 3 == 0)
        problem, _, modes, starts = feasible_schedules(plan)
        for chosen, times, slack in zip(modes, starts, problem.slack(modes, starts), strict=True):
            late = [
                plan.periods(task, chosen[task + 1], times[task + 1], spare + 1)[0][-1]
                for task, spare in enumerate(slack[1:-1])
            ]
            assert plan.feasible(chosen, [0, *late, times[-1]]), seed
            used += slack.sum()
    assert used > 200


def test_free_slack_is_the_longest_overrun_that_moves_nothing():
    for seed in range(16):
        plan = ShiftPlan(seed)
        problem, _, modes, starts = feasible_schedules(plan)
        slacks = problem.slack(modes, starts, "free")
        for chosen, times, slack in zip(modes[:1, 1:], starts[:, 1:], slacks[:, 1:], strict=False):
            for task in range(plan.size):
                if work := plan.modes[task][chosen[task]][0]:
                    overruns = (work + slack[task] + more for more in (0, 1))
                    fits = [may_take(plan, chosen, times, task, each) for each in overruns]
                    assert fits == [True, False], (seed, task)


def may_take(plan, modes, starts, task, work):
    works = [work if each == task else None for each in range(plan.size)]
    rows = list(zip(range(plan.size), modes, starts, works, strict=False))
    spans = [(row[2], plan.periods(*row)[1]) for row in rows]
    # As with one calendar, a minimum lag to its finish only gains by an overrun.
    links = all(plan.link_holds(link, spans) for link in plan.links)
    load = sum((plan.load(*row) for row in rows), Counter())
    return links and plan.fits(Counter(), load) and spans[task][1] <= starts[-1]


def test_no_proof_is_false_on_tiny_plans():
    statuses = Counter()
    for seed in range(40):
        plan = ShiftPlan(seed, 4, changes=seed % 3 == 0)
        result = hiveplan.solve(plan.project, "makespan", evaluations=300)
        statuses[result.status] += 1
        if result.status == "infeasible":
            assert not plan.ends_by(40), seed
        elif result.schedule:
            assert plan.feasible(result.schedule.modes, result.schedule.starts), seed
            assert not plan.ends_by(result.lower_bound - 1), seed
            assert (result.status == "optimal") == (result.lower_bound == result.schedule.makespan)
    assert statuses["optimal"] > 10
    assert statuses["feasible"] > 3


def test_a_written_plan_reads_back_the_same(tmp_path):
    for seed in range(6):
        project = ShiftPlan(seed, changes=True).project
        hiveplan.write(project, tmp_path / "plan.yaml")
        assert hiveplan.read(tmp_path / "plan.yaml").digest == project.digest, seed
