"""The count of generated schedules, against a plain decoder that counts each start it assigns."""

import re
from collections import defaultdict

import pytest

import hiveplan
from hiveplan.sgs import passes
from hiveplan.study.definition.generator import Family
from hiveplan.testing import sample_project
from hiveplan_plugins.decoders.serial import serial
from tests.support.cli import hiveplan as command
from tests.support.cli import refusal
from tests.support.samples import MULTI
from tests.support.single_mode import single_mode_project

[(WITH_LAGS, _)] = Family(activities=12, tightness=0.7, max_lags=0.6, seed=3)


class Plain:
    """The serial scheme, period by period. It shares no code with the engine."""

    def __init__(self, project):
        self.project, self.placements = project, 0

    def place(self, activity, earliest, starts, chosen):
        self.placements += 1
        loads = defaultdict(int)
        for other, begin in starts.items():
            for period in range(begin, begin + chosen[other].duration):
                for resource, demand in enumerate(chosen[other].demands):
                    loads[resource, period] += demand
        mode = chosen[activity]
        while any(
            loads[number, period] + mode.demands[number] > resource.capacity
            for number, resource in enumerate(self.project.resources)
            if resource.capacity is not None
            for period in range(earliest, earliest + mode.duration)
        ):
            earliest += 1
        return earliest

    def one_pass(self, order, backwards=False):
        """The finishes of a single-mode project, in a time that may run backwards."""
        chosen, starts = [each.modes[0] for each in self.project.activities], {}
        links = [(arc.source, arc.target)[:: -1 if backwards else 1] for arc in self.project.arcs]
        for activity in order:
            ends = [starts[one] + chosen[one].duration for one, two in links if two == activity]
            starts[activity] = self.place(activity, max(ends, default=0), starts, chosen)
        return {each: start + chosen[each].duration for each, start in starts.items()}

    def with_lags(self, order, modes, retries):
        """A missed maximum lag delays the activities that it refers to, and places again."""
        chosen = [e.modes[mode] for e, mode in zip(self.project.activities, modes, strict=True)]
        arcs = self.project.arcs
        lags = [(e.source, e.target, e.lags[modes[e.source]][modes[e.target]]) for e in arcs]
        heads, starts, before, broken = [0] * len(order), {}, self.placements, False
        for one, two, lag in lags * len(order):
            heads[two] = max(heads[two], heads[one] + lag)
        while len(starts) < len(order):
            activity = order[len(starts)]
            after = [
                starts[one] + lag for one, two, lag in lags if two == activity and one in starts
            ]
            start = self.place(activity, max([heads[activity], *after]), starts, chosen)
            missed = [
                (two, start + lag)
                for one, two, lag in lags
                if one == activity and starts.get(two, start + lag) < start + lag
            ]
            movable = [(two, needed) for two, needed in missed if two != 0]
            repeats = self.placements - before - len(starts)
            if movable and not broken and repeats <= retries * len(order):
                for two, needed in movable:
                    heads[two] = max(heads[two], needed)
                kept = min(order.index(two) for two, _ in movable)
                starts = {each: starts[each] for each in order[:kept]}
            else:
                starts[activity], broken = start, broken or bool(missed)
        return [starts[each] for each in range(len(order))]


def watched(project, evaluations, **settings):
    """A run of `literature`, and each list, mode vector and schedule of its decoder."""
    decoded = []

    def decoder(problem, orders, modes, tally):
        starts = serial(problem, orders, modes, tally, retries=2)
        decoded.extend(zip(orders.tolist(), modes.tolist(), starts.tolist(), strict=True))
        return starts

    decoder.unrestricted = True
    settings = {"decoder": decoder, "bounds": [], "preprocessors": [], **settings}
    return hiveplan.solve(
        project, "literature", evaluations=evaluations, settings=settings
    ), decoded


@pytest.mark.parametrize("optimiser", ["ga", "abc"])
def test_passes_in_either_direction_and_near_a_cutoff_are_all_counted(optimiser, monkeypatch):
    project, kernel = single_mode_project(12), passes.vector_passes
    plain, directions = Plain(project), set()

    def replayed(scheme, orders, modes, starts, rows, backwards, unmoved):
        kernel(scheme, orders, modes, starts, rows, backwards, unmoved)
        for row in rows:
            finishes = plain.one_pass(orders[row, :: -1 if backwards else 1].tolist(), backwards)
            assert max(finishes.values()) == starts[row, -1]
            directions.add((backwards, len(unmoved) > 0))

    monkeypatch.setattr(passes, "vector_passes", replayed)
    result = hiveplan.solve(project, optimiser=optimiser, schedules=300, settings={"bounds": []})
    assert result.schedules * len(project.activities) == plain.placements > 298 * 14
    assert len(directions) == 4


@pytest.mark.parametrize("always", [False, True])
def test_every_forward_and_backward_pass_is_counted(always):
    project, settings = single_mode_project(12), {"justification.always_return": always}
    result, decoded = watched(
        project, 60, optimiser={"name": "random", "population": 1}, **settings
    )
    plain, best = Plain(project), float("inf")
    for order, _, starts in decoded:
        finishes = plain.one_pass(order)
        assert finishes[order[-1]] == starts[-1]
        back_order = sorted(order, key=finishes.get)[::-1]
        back = plain.one_pass(back_order, backwards=True)
        if always or back[0] < best:
            ahead = plain.one_pass(sorted(back_order, key=back.get)[::-1])
            best = min(best, ahead[order[-1]])
    assert len(decoded) == 60
    assert result.schedule.makespan == best
    assert result.schedules * len(project.activities) == plain.placements


def test_a_partial_pass_counts_as_its_share():
    result, decoded = watched(
        WITH_LAGS, 300, justification=None, optimiser="random", repair="bare", mode_rules=[]
    )
    plain, size = Plain(WITH_LAGS), len(WITH_LAGS.activities)
    for order, modes, starts in decoded:
        assert plain.with_lags(order, modes, retries=2) == starts
    assert plain.placements > 1.1 * size * len(decoded)
    assert result.schedules == pytest.approx(plain.placements / size, abs=1e-5)


@pytest.mark.parametrize("optimiser", ["ga", "abc", "annealing", "cuckoo", "de", "eda", "random"])
def test_one_stage_gets_the_whole_budget_and_no_more(optimiser):
    project, passes = single_mode_project(), []

    def decoder(problem, orders, modes):
        passes.extend(orders)
        return serial(problem, orders, modes, retries=0)

    settings = {"optimiser": optimiser, "decoder": decoder, "justification": None, "bounds": []}
    assert hiveplan.solve(project, schedules=137, settings=settings).schedules == len(passes) == 137


@pytest.mark.parametrize("budget", [1, 2, 3, 41])
@pytest.mark.parametrize(
    "settings", [{}, {"decoder": "parallel"}, {"repair": "best_modes"}], ids=str
)
def test_a_run_never_exceeds_its_budget(budget, settings):
    result = hiveplan.solve(WITH_LAGS, schedules=budget, settings={"bounds": [], **settings})
    assert budget - 1 < result.schedules <= budget


@pytest.mark.parametrize("jobs", [1, 2])
def test_stages_and_jobs_share_the_budget(jobs):
    result = hiveplan.solve(sample_project(), "plain", schedules=200, jobs=jobs)
    assert len(result.stages) == 3
    assert 190 < result.schedules <= 200
    assert sum(stage.schedules for stage in result.stages) == pytest.approx(result.schedules)


def test_what_cannot_be_counted_is_refused_by_name():
    def polish(search):
        return lambda member, effort: None

    with pytest.raises(hiveplan.InputError, match="cannot count the work of improver 'polish'"):
        hiveplan.solve(sample_project(), schedules=50, settings={"improvers": [polish]})
    assert "optimiser 'cpsat'" in refusal("solve", MULTI, "--schedules", 50, "--optimiser", "cpsat")
    assert "improver '" in refusal("solve", MULTI, "--schedules", 50, "--recipe", "makespan")


def test_an_improver_that_counts_is_charged_and_cannot_overspend():
    def run(passes):
        def polish(search):
            def step(member, effort):
                search.charge(screened=1, placements=passes * search.problem.size)
                turns.append(passes)

            return step

        polish.counts_schedules, turns = True, []
        settings = {"improvers": [polish], "improver_share": 0.2, "justification": None}
        result = hiveplan.solve(single_mode_project(), schedules=200, settings=settings)
        return result, sum(turns)

    result, charged = run(1)
    assert 0 < charged == 200 - result.stages[0].evaluation_split["optimiser"]["decoded"]
    with pytest.raises(hiveplan.PluginError, match=r"polish made 500 schedules with \d+ left"):
        run(500)


def test_the_terminal_shows_what_the_budget_is_counted_in():
    printed = command("solve", MULTI, "--schedules", 40, "--set", "bounds=[]").out
    assert re.search(r"Schedules +Seconds\s+─+\s+makespan +\d +[\d.]+ +(39|40) ", printed)


def test_the_count_is_unknown_once_something_uncounted_has_worked():
    assert hiveplan.solve(sample_project(), "makespan", evaluations=300).schedules is None


def test_repeating_a_result_takes_its_seed(tmp_path):
    def solved(*flags):
        result = command("solve", file, *flags, "--json").json
        return result["seed"], result["stages"][0]["starts"]

    file, stored = tmp_path / "project.sch", tmp_path / "result.json"
    command("generate", "--activities", 20, "--out", file)
    stored.write_text(command("solve", file, "--schedules", 200, "--seed", 7, "--json").out)
    first = solved("--schedules", 200, "--seed", 7)
    assert solved("--recipe", stored) == first
    assert solved("--recipe", stored, "--seed", 0) == solved("--schedules", 200)
    assert solved("--schedules", 200)[1] != first[1]
    assert hiveplan.solve(hiveplan.read(file), stored).seed == 7
