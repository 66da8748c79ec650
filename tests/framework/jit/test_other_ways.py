"""Kernels as plain Python, and through numba's public API, give what the usual way gives."""

import gc
import json
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from hiveplan import solve
from hiveplan.jit import backend, compiler, public_backend, uncompiled
from hiveplan.kernels import FixedInts, Ints, State, below, ints, kernel, subroutine, uniform
from hiveplan.simulation import promising
from tests.support.cli import hiveplan, in_a_process
from tests.support.crowded import crowded_project
from tests.support.samples import SAMPLES

SOURCE = """
@subroutine
def draw(urn: Urn, stream: Ints) -> int:
    urn.tally.draws += 1
    return urn.balls[below(stream, len(urn.balls))]

@kernel
def play(game: Game, stream: Ints, last: Ints) -> tuple[int, float]:
    for _ in range(game.rounds):
        last[0] = draw(game.urn, stream)
        game.urn.tally.total += game.stake * last[0]
    return last[0], uniform(stream)
"""

UNDER_AN_UNKNOWN_NUMBA = """
import runpy, sys, numba

numba.__version__ = "1.0.0"
sys.modules["hiveplan.jit.backend"] = None
runpy.run_module("hiveplan", run_name="__main__")
"""


class Tally(State):
    draws: int
    total: float


class Urn(NamedTuple):
    balls: FixedInts
    tally: Tally


class Game(NamedTuple):
    urn: Urn
    rounds: int
    stake: float


@pytest.fixture
def choose(monkeypatch):
    monkeypatch.setattr(compiler, "_plugin_kernels", [])
    monkeypatch.setattr(compiler, "backend", compiler.backend.__wrapped__)

    def forget_compiled_subroutines():
        for each in (*below.with_callees(), uniform):
            vars(each).pop("_numba_type_", None)

    def choose(way):
        forget_compiled_subroutines()
        monkeypatch.setattr(numba.config, "DISABLE_JIT", way is uncompiled)
        monkeypatch.setattr(numba, "__version__", "1.0.0" if way is public_backend else "0.68.0")
        assert compiler.backend() is way

    yield choose
    forget_compiled_subroutines()


def splitmix(state):
    """Vigna's SplitMix64 in unbounded integers, cut to 53 bits."""
    while True:
        bits = state = (state + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        yield (bits ^ bits >> 31) >> 11


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", [backend, public_backend, uncompiled])
def test_bundles_states_subroutines_and_random_streams(way, choose):
    choose(way)
    scope = {**globals(), "kernel": kernel, "subroutine": subroutine, "Ints": Ints}
    exec(compile(SOURCE, __file__, "exec"), scope)
    tally, bits = Tally(), splitmix(2**62)
    answer = scope["play"](Game(Urn(np.arange(7) * 3, tally), 50, 2), np.array([2**62]), ints(1))
    drawn = [3 * ((next(bits) >> 22) * 7 >> 31) for _ in range(50)]
    assert answer == (drawn[-1], next(bits) / 2**53)
    assert list(map(type, answer)) == [int, float]
    assert (tally.draws, tally.total) == (50, 2 * sum(drawn))
    with pytest.raises(TypeError, match="balls must be a contiguous int64"):
        scope["play"](Game(Urn(np.zeros(7), tally), 1, 1.0), ints(1), ints(1))


@pytest.mark.parametrize(("recipe", "activities"), [("default", 4), ("classic", 30)])
def test_a_recipe_gives_the_same_schedules_uncompiled(recipe, activities, choose, monkeypatch):
    monkeypatch.setattr(promising, "_FEWEST_SCENARIOS", 100)
    monkeypatch.setattr(promising, "_MOST_SCENARIOS", 100)

    def stages():
        result = solve(crowded_project(activities), recipe, evaluations=200)
        return [(each.schedule, each.robustness, each.evaluations) for each in result.stages]

    compiled = stages()
    choose(uncompiled)
    for each in gc.get_objects():
        if type(each) is compiler.Kernel:
            monkeypatch.setattr(each, "_callable", None)
    assert stages() == compiled


def test_a_recipe_gives_the_same_schedules_on_the_public_api(monkeypatch):
    # Helpers would see the true release, and compile for the other backend.
    monkeypatch.setenv("HIVEPLAN_COMPILE_AHEAD", "0")

    def stages(ran):
        assert ran.status == 0, ran.err
        wanted = ("name", "starts", "modes", "objective", "evaluations")
        return [[stage[key] for key in wanted] for stage in json.loads(ran.out)["stages"]]

    arguments = [
        "solve",
        SAMPLES / "single.sch",
        "--recipe",
        "paper",
        "--evaluations",
        300,
        "--json",
    ]
    public = in_a_process(*arguments, command=[sys.executable, "-c", UNDER_AN_UNKNOWN_NUMBA])
    assert len(stages(public)) == 3
    assert stages(public) == stages(hiveplan(*arguments))
