"""A rule about time is kept in execution, or the result says that its chance does not cover it."""

import json
from itertools import pairwise

import numpy as np
import pytest

import hiveplan
from hiveplan.report.promise import lead
from hiveplan.report.risk import headline
from tests.docs.test_plugin_pages import blocks
from tests.support.shared import CHECKOUT

SHOP = hiveplan.read(CHECKOUT / "examples" / "paint-shop.yaml")
COLOURS = {n: each.data["colour"] for n, each in enumerate(SHOP.activities) if each.data}
GUIDE = {}
exec(blocks("constraints.md", "python")[0].partition("\nproject = ")[0], GUIDE)


class PlannedOnly(GUIDE["Setups"]):
    links = None


def solve(constraint, recipe="default", **options):
    settings = {"constraints": [constraint]}
    return hiveplan.solve(SHOP, recipe, evaluations=1500, settings=settings, **options)


def runs(result):
    """Whether the booth is cleaned, and the finish, in scenarios that the solver has not drawn."""
    rng, durations = np.random.default_rng(1), np.zeros((400, len(SHOP.activities)))
    for number, activity in enumerate(SHOP.activities[1:-1], 1):
        low, mode, high = (
            getattr(activity.modes[0], k) for k in ("shortest", "duration", "longest")
        )
        shape = 4 * (mode - low) / (high - low)
        durations[:, number] = low + (high - low) * rng.beta(1 + shape, 5 - shape, len(durations))
    starts = hiveplan.execute(result, durations)

    def cleaned(start, finish):
        line = pairwise(sorted(COLOURS, key=start.__getitem__))
        setups = SHOP.data["setups"]
        return all(start[b] - finish[a] > setups[COLOURS[a]][COLOURS[b]] - 1e-9 for a, b in line)

    return np.array(list(map(cleaned, starts, starts + durations))), starts[:, -1]


@pytest.mark.parametrize("recipe", ["default", "paper", "classic", "assured", "makespan"])
def test_links_keep_the_rule_in_every_run_and_the_chance_is_true(recipe):
    solved = solve(GUIDE["Setups"], recipe)
    assert (solved.constraints_covered, solved.constraints_not_covered) == (("Setups",), ())
    assert "not cover" not in " ".join(lead(solved))
    result = hiveplan.read_result(json.loads(json.dumps(solved.to_dict())), SHOP)
    cleaned, finishes = runs(result)
    assert cleaned.all()
    share = np.mean(finishes <= result.promise.end + 1e-9)
    assert share == pytest.approx(solved.promise.confidence, abs=0.07)
    assert len(hiveplan.simulate(result, scenarios=20).stages) == len(result.stages)


@pytest.mark.parametrize("recipe", ["default", "paper", "makespan"])
def test_without_links_the_headline_says_so(recipe):
    result = hiveplan.read_result(solve(PlannedOnly, recipe).to_dict(), SHOP)
    assert not runs(result)[0].all()
    assert result.to_dict()["constraints_not_covered"] == ["PlannedOnly"]
    for said in (" ".join(lead(result)[:3]), headline(hiveplan.simulate(result, scenarios=20))):
        assert "The chance does not cover the constraint 'PlannedOnly'" in said


def test_a_stage_taken_from_another_result_gets_its_links():
    result = solve(GUIDE["Setups"], after=solve(PlannedOnly, "makespan"))
    assert result.constraints_covered == ("Setups",) and runs(result)[0].all()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(1, 2)], "must be rows"),
        ([(1, 99, 0)], "must be rows"),
        ([(1, 2, 0.5)], "must be rows"),
        (None, "must be rows"),
        ([(9, 3, 0)], "do not hold"),
    ],
)
def test_faulty_links_are_named(rows, cause):
    class Faulty(GUIDE["Setups"]):
        def links(self, problem, schedule):
            return rows

    with pytest.raises(hiveplan.PluginError, match=f"links of constraint 'Faulty' {cause}"):
        solve(Faulty, "plain")
