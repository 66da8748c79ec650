"""Members that break a budget: priced, never feasible, and never the answer."""

import numpy as np
import pytest

import hiveplan
import hiveplan.sgs
from hiveplan import Schedule


def tight_project(budget=40, seed=3, period=1, **link):
    """The quicker a mode, the more it costs. The cheapest modes need 20, and the dearest 80."""
    rng, plan = np.random.default_rng(seed), hiveplan.ProjectBuilder()
    plan.resource("crew", capacity=6)
    plan.resource("cash", budget=budget)
    for number in range(20):
        plan.activity(name := f"task {number}")
        for cash, duration in zip((4, 2, 1), np.sort(rng.choice(9, 3, False) + 1), strict=True):
            plan.mode(name, period * int(duration), {"crew": int(rng.integers(1, 5)), "cash": cash})
        if number > 2:
            plan.link(f"task {rng.integers(number)}", name, **(link if number == 19 else {}))
    return plan.build()


def drawn(search, count=200):
    """Candidates with any modes at all, once the search has a schedule."""
    orders = search.express(search.evaluate(search.sample(count)).genes)[0]
    modes = search.rng.integers(search.problem.mode_counts, size=orders.shape)
    return search.encode(orders, modes)


def opened(project, **settings):
    settings = {"bounds": [], "preprocessors": [], **settings}
    return hiveplan.open_search(project, evaluations=5000, settings=settings)


def test_an_overspender_has_a_sound_schedule_and_pays_for_each_unit():
    project, rich = tight_project(), tight_project(budget=80)
    with opened(project) as search:
        search.allow_overspending()
        members = search.evaluate(drawn(search))
    over = np.maximum(0, np.array([4, 2, 1])[members.modes[:, 1:-1]].sum(axis=1) - 40)
    assert 0 < np.count_nonzero(over) < len(members)
    assert members.scheduled.all()
    assert (members.feasible == (over == 0)).all()
    for modes, starts in zip(members.modes.tolist(), members.starts.tolist(), strict=True):
        assert hiveplan.check(rich, Schedule(tuple(modes), tuple(starts))) == []
    paid = members.fine_costs - members.tie_breaks - members.starts[:, -1]
    assert paid[over > 0].min() > 0
    assert paid == pytest.approx(over * paid.max() / over.max())
    assert hiveplan.check(project, search.result.schedule) == []


def test_the_price_rises_while_most_members_overspend_and_falls_while_few_do():
    with opened(tight_project()) as search:
        search.allow_overspending()
        members = search.evaluate(drawn(search))
        spender, keeper = members[~members.feasible][0], members[members.feasible][0]
        first = spender.penalties[0]
        raised = search.improve(spender + spender + keeper).penalties[0]
        lowered = search.improve(spender + keeper + keeper).penalties[0]
    assert lowered < first < raised


def test_a_member_that_is_replaced_takes_its_penalty_with_it():
    with opened(tight_project()) as search:
        plain = search.evaluate(search.sample(2))
        search.allow_overspending()
        members = search.evaluate(drawn(search))
    spender = members[~members.feasible][0]
    plain[0] = spender
    assert plain.penalties.tolist() == [spender.penalties[0], 0]
    plain[0] = plain[1]
    assert plain.feasible.all()
    assert not plain.penalties.any()


def own_decoder(problem, orders, modes):
    assert (problem.chosen(problem.network.consumption, modes).sum(axis=1) <= 40).all()
    return hiveplan.sgs.decode_serially(problem, orders, modes, 0)


@pytest.mark.parametrize(
    ("project", "settings", "asks"),
    [
        (tight_project(), {}, False),
        (tight_project(max_lag=30), {}, True),
        (tight_project(), {"decoder": own_decoder}, True),
        (tight_project(), {"objective": lambda problem, modes, starts: starts.sum(axis=1)}, True),
    ],
    ids=["not asked", "a maximum lag", "a user's decoder", "another objective"],
)
def test_elsewhere_an_overspender_is_not_decoded(project, settings, asks):
    with opened(project, **settings) as search:
        if asks:
            search.allow_overspending()
        members = search.evaluate(drawn(search))
    assert not members.feasible.all()
    assert (members.scheduled == members.feasible).all()


@pytest.mark.parametrize("optimiser", ["ga", "abc"])
@pytest.mark.parametrize("seed", range(3))
def test_the_answer_keeps_the_budget_starts_early_and_is_the_same_in_any_unit(optimiser, seed):
    days, hours = (
        hiveplan.solve(tight_project(30, seed, period), optimiser=optimiser, schedules=1500)
        for period in (1, 8)
    )
    assert hiveplan.check(days.project, days.schedule) == []
    assert hours.schedule.makespan == 8 * days.schedule.makespan
    modes, starts = days.schedule.modes, np.array(days.schedule.starts)
    for activity in np.flatnonzero(starts):
        sooner = starts - (np.arange(len(starts)) == activity)
        assert hiveplan.check(days.project, Schedule(modes, tuple(sooner.tolist())))
