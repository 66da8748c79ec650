"""Given durations, stored policies, and results that an earlier release stored."""

import itertools
import json
import re

import numpy as np
import pytest

import hiveplan
from hiveplan import InputError, PluginError, Result, StageResult, hookimpl
from hiveplan.report.instructions import instructions
from hiveplan.simulation import Promise, Rules
from hiveplan.study.execution.store import Store
from hiveplan.study.tasks import Key
from tests.support.cli import hiveplan as run
from tests.support.cli import refusal
from tests.support.crowded import crowded_project
from tests.support.plans import EXAMPLES
from tests.support.samples import SAMPLES, plan, starting_at
from tests.support.studies import analysis_of, load

FOOTBRIDGE = EXAMPLES / "footbridge.yaml"
OLD_RESULT = SAMPLES / "footbridge-result-format-1.json"
SITE = """
resources: {crew: 1}
activities:
  - {name: Shutter, duration: [2, 3, 6], uses: {crew: 1}}
  - {name: Pour, duration: [1, 2, 3], uses: {crew: 1}}
  - {name: Cure, duration: [9, 9, 9]}
links:
  - {from: Shutter, to: Cure, type: SS, max_lag: 4}
  - {from: Shutter, to: Cure}
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (file := folder / "site.yaml").write_text(SITE)
    result = hiveplan.solve(hiveplan.read(file), "assured", evaluations=500)
    result.export(folder / "result.json")
    return file, folder / "result.json", result


def test_the_rules_are_told_in_words_and_carried_out(site):
    file, stored, result = site
    assert instructions(result).particular == ["Do not start 'Pour' until 'Shutter' has finished."]
    again = hiveplan.read_result(stored, hiveplan.read(file))
    assert again.promise == result.promise
    assert hiveplan.execute(again, [0, 2.5, 1, 9, 0]).tolist() == [0, 0, 2.5, 2.5, 11.5]


def test_the_rules_name_only_the_starts_that_differ_from_the_plan():
    project = plan(dict.fromkeys("ABCDE", 2), itertools.pairwise("ABCDE"))
    rules = {"order": list(range(7)), "releases": [0, 0, 3, 6, 9, 11, 0]}
    promise = Promise("mine", 14, 0.9, 1000, rules=rules)
    stage = StageResult("only", starting_at(0, 3, 6, 9, 12, 14), 0, 0, 0, promise=promise)
    said = instructions(Result(project, "feasible", (stage,), 0, None, {}, 0))
    assert "start no task before its planned start" in said.general[0]
    assert said.particular == ["'E' may start early, from period 11."]


def test_starts_are_returned_where_a_lag_breaks(site):
    durations = [[0, 7, 2, 9, 0], [0, 3, 2, 9, 0]]
    assert hiveplan.execute(site[2], durations).tolist() == [[0, 0, 7, 7, 16], [0, 0, 3, 3, 12]]
    assert hiveplan.simulate(site[2], durations=durations).stages[-1].max_lag_broken.value == 0.5


@pytest.mark.parametrize(
    ("durations", "cause"),
    [
        ([1, 2, 3], "expected 5 durations in each scenario"),
        ([0, -1, 2, 9, 0], "gives 'Shutter' the duration -1"),
        ([0, 1, np.nan, 9, 0], "gives 'Pour' the duration nan"),
        ([0, "long", 2, 9, 0], "must be numbers"),
    ],
)
def test_bad_durations_are_refused(site, durations, cause):
    with pytest.raises(InputError, match=cause):
        hiveplan.execute(site[2], durations)


@pytest.mark.parametrize(
    "text",
    ["0,2.5,1,9,0\n", "2.5,1,9", "Pour,Shutter\n1,2.5\n", "\ufeffShutter;Pour;Cure\r\n2,5;1;\r\n"],
)
def test_the_command_executes_a_csv(site, text, tmp_path):
    (csv := tmp_path / "actual.csv").write_text(text, "utf-8")
    printed = run("simulate", *site[:2], "--durations", csv, "--json").json
    assert printed["starts"] == [[0, 0, 2.5, 2.5, 11.5]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("Pour,Shuter\n1,2", "1: .*Did you mean 'Shutter'"), ("1,2,3\n1,-2,3", "2: .*-2 is negative")],
)
def test_a_bad_csv_is_refused_with_its_line(site, text, cause, tmp_path):
    (csv := tmp_path / "actual.csv").write_text(text)
    assert re.search(cause, refusal("simulate", *site[:2], "--durations", csv))


def test_the_command_takes_a_correlation(site):
    assert (
        run("simulate", *site[:2], "--set", "correlation=0.3", "--json").json["correlation"] == 0.3
    )
    assert "from 0 to 1, not 'high'" in refusal("simulate", *site[:2], "--set", "correlation=high")


def test_stored_rules_that_make_no_sense_are_refused(site):
    stored = json.loads(site[1].read_text())
    stored["stages"][-1]["promise"]["rules"]["waits"] = [[1, 99, 0, -1]]
    with pytest.raises(InputError, match="can only wait for one that comes before it"):
        hiveplan.execute(hiveplan.read_result(stored, site[2].project), [0, 3, 2, 9, 0])


def test_a_policy_is_a_plugin_and_its_result_runs_without_it():
    def late_riser(problem, schedule, durations):
        return Rules(np.arange(3), np.array([0, 4, 0]), priorities=np.arange(3))

    class Plugin:
        @hookimpl
        def hiveplan_policies(self):
            return {"mine": late_riser}

    project, settings = plan({"A": ((1, 2, 3), {})}), {"policy": "mine"}
    result = hiveplan.solve(project, evaluations=200, settings=settings, plugins=[Plugin()])
    stored = hiveplan.read_result(result.to_dict(), project)
    assert (stored.promise.policy, stored.time_frame[1]) == ("mine", 7)
    assert hiveplan.execute(stored, [0, 1.5, 0]).tolist() == [0, 4, 5.5]


def test_a_policy_that_overloads_a_resource_is_refused(site):
    def reckless(problem, schedule, durations):
        return Rules(np.arange(problem.size), np.zeros(problem.size, int))

    with pytest.raises(PluginError, match="policy 'reckless' overloads the resource 'crew'"):
        hiveplan.simulate(site[2], policy=reckless)


@pytest.mark.parametrize(
    ("options", "on_time"),
    [((), [0.9956, 0.9135, 0.7958]), (("--policy", "asap"), [0.9961, 0.9784, 0.8239])],
)
def test_an_old_result_simulates_as_its_own_release_did(options, on_time):
    stages = run("simulate", FOOTBRIDGE, OLD_RESULT, *options, "--json").json["stages"]
    assert [stage["on_time"]["value"] for stage in stages] == on_time


def test_an_old_result_gets_its_chance_and_repeats_with_its_own_recipe():
    old = hiveplan.read_result(OLD_RESULT, hiveplan.read(FOOTBRIDGE))
    assert old.confidence == pytest.approx(0.7958, abs=0.03)
    again = hiveplan.solve(old.project, OLD_RESULT)
    assert again.time_frame[1] == again.stages[1].makespan
    assert again.stages[1].promise is None


def test_the_paper_gives_the_schedules_of_the_last_release():
    result = hiveplan.solve(crowded_project(10), "paper", seed=3)
    buffered = (0, 25, 10, 0, 0, 5, 20, 20, 5, 25, 2, 28)
    shortest = (0, 24, 10, 0, 0, 5, 19, 19, 5, 24, 2, 27)
    assert [stage.schedule.starts for stage in result.stages] == [shortest, buffered, buffered]


def test_a_study_keeps_the_runs_of_the_two_defaults_apart(tmp_path):
    old, new = (load(recipe=name) for name in ("classic", "default"))
    analysis_of(old, tmp_path, lambda instance, contender, seed: 30)
    with Store(tmp_path) as store:
        for study, found in ((old, True), (new, False)):
            key = Key(study.instances[0].project.digest, study.contenders[0].setup.digest, 1)
            assert store.has(key) == found
