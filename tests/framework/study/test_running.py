"""Real runs in real worker processes. The tests share one pool, as starting it takes a second."""

import json
import shutil
from types import SimpleNamespace

import numpy as np
import pytest

import hiveplan
from hiveplan.study import Comparison
from hiveplan.study.analysis.scores import analyse
from hiveplan.study.analysis.statistics import rank
from hiveplan.study.execution.pools import LocalPool
from hiveplan.study.execution.running import Observer, run_missing
from hiveplan.study.execution.store import Store
from hiveplan.study.report.verdict import cautions, procedure
from hiveplan.study.tasks import Setup
from tests.support.studies import AWKWARD_OPTIMISERS, load, write_instance


@pytest.fixture(scope="module")
def pool():
    pool = LocalPool(1, print)
    methods = {name: getattr(pool, name) for name in ("check", "slots", "submit", "collect")}
    yield SimpleNamespace(**methods, close=lambda: None)
    pool.close()


@pytest.fixture
def run(pool, tmp_path):
    def run(study, retry_failed=False):
        with Store(tmp_path / "out") as store:
            made = run_missing(study, store, lambda runs: pool, Observer(), retry_failed)
            run.analysis = analyse(study, store)
        return Comparison(run.analysis, tmp_path / "out", made)

    return run


def test_a_run_is_what_solve_gives_for_that_seed(run):
    study = load(contenders=["abc", {"optimiser": "ga", "seed_offset": 10}])
    done = run(study)
    for instance in study.instances:
        for name, seed in (("abc", 2), ("ga", 12)):
            alone = hiveplan.solve(
                instance.project, "plain", optimiser=name, seed=seed, evaluations=150
            )
            stored = done.result(instance.name, name, 2)
            assert [each.schedule for each in stored.stages] == [s.schedule for s in alone.stages]
            assert stored.recipe["stages"] == alone.recipe["stages"]
    assert len(done.rows()) == 2 * 2 * 2 * 3


def test_only_what_is_missing_runs(run):
    first = run(load())
    assert first.new_runs == 8
    assert run(load()).new_runs == 0
    assert run(load(seeds=3)).new_runs == 4
    assert run(load(seeds=3, contenders=["random", "ga", "abc"])).new_runs == 6
    assert run(load()).rows() == first.rows()


def test_a_change_never_meets_old_rows(run, tmp_path):
    file, plugin = write_instance(tmp_path / "a.sch"), tmp_path / "plugin.py"
    shutil.copy(AWKWARD_OPTIMISERS, plugin)
    contenders = ["abc", {"optimiser": {"name": "gated", "gate": str(tmp_path)}}]
    keys = {"instances": file, "seeds": 1, "contenders": contenders, "plugins": plugin}
    assert run(load(**keys)).new_runs == 2
    smaller = run(load(**keys, budget={"evaluations": 40}))
    assert smaller.new_runs == 2
    assert max(row["evaluations"] for row in smaller.rows()) <= 40
    assert run(load(**keys, set={"entropy.rounding": "activity"})).new_runs == 2
    plugin.write_text(plugin.read_text() + "# edited\n")
    assert run(load(**keys)).new_runs == 1
    write_instance(file, seed=2)
    changed = run(load(**keys))
    assert (changed.new_runs, len(changed.rows())) == (2, 6)


def test_failures_are_recorded_and_ranked_last(run, tmp_path):
    once = {"optimiser": {"name": "dies_once", "marker": str(tmp_path / "died")}}
    contenders = ["raises", "hangs", "dies", once, "dawdles"]
    study = load(1, contenders=contenders, seeds=1, plugins=AWKWARD_OPTIMISERS, timeout=1)
    done = run(study)
    ended = {row["optimiser"]: (row["status"], row["cause"]) for row in done.rows()}
    assert ended["raises"][1].startswith("RuntimeError: no luck <b>today</b> (awkward_optimisers")
    assert ended["hangs"] == ("failed", "hung: timed out after 1 s without an evaluation")
    assert ended["dies"] == ("failed", "the worker process died with exit status 7")
    assert {ended["dies_once"][0], ended["dawdles"][0]} <= {"feasible", "optimal"}
    assert [done.mean_ranks[name] for name in ("raises", "hangs", "dies")] == [4, 4, 4]
    assert "3 of 5 runs gave no schedule: 3 failed" in next(cautions(run.analysis))
    assert done.result("n8_1.sch", "raises", 1) is None
    assert run(study).new_runs == 0
    fewer = load(1, contenders=["raises", "dawdles"], seeds=1, plugins=AWKWARD_OPTIMISERS)
    assert run(fewer, retry_failed=True).new_runs == 1


def test_an_optimiser_that_only_evaluates_has_a_diversity_and_counted_schedules(run, tmp_path):
    keys = {"recipe": "literature", "budget": {"schedules": 60}, "set": {"bounds": []}}
    gated = {"optimiser": {"name": "gated", "gate": str(tmp_path)}}
    done = run(study := load(1, contenders=[gated], plugins=AWKWARD_OPTIMISERS, **keys))
    [stage] = done.result("n8_1.sch", "gated", 1).stages
    assert len(stage.series["diversity"]) > 1 and stage.operators["initialiser"]["trials"] == 10
    with Store(tmp_path / "out") as store:
        for finished in store.runs(study.instances[0].project.digest).values():
            counts = [point[4] for point in json.loads(finished.traces)[0]]
            assert counts == sorted(counts) and 1 <= counts[0] <= counts[-1] <= 60


def test_shared_stages_give_everyone_the_same_time_frame(run):
    study = load(shared={"stages": 2, "budget": {"evaluations": 300}})
    done = run(study)
    assert done.new_runs == 4 + 8
    for instance in study.instances:
        abc, ga = (done.result(instance.name, name, 1) for name in ("abc", "ga"))
        assert abc.stages[:2] == ga.stages[:2]
        assert abc.time_frame[1] == ga.time_frame[1]
        assert abc.stages[2].evaluations == ga.stages[2].evaluations == 150
        best = max(abc.stages[2].robustness, ga.stages[2].robustness)
        [case] = [each for each in run.analysis.cases if each.instance is instance]
        assert case.gaps[0][0] == pytest.approx(100 * (1 - abc.stages[2].robustness / best))
    assert "on robustness" in done.verdict
    assert "Stage 3 is compared alone" in " ".join(procedure(run.analysis))


@pytest.mark.parametrize("shared", [None, {"stages": 2}])
def test_an_infeasible_instance_keeps_its_rows(run, tmp_path, shared):
    file = write_instance(tmp_path / "a.sch")
    file.write_text("\n".join([*file.read_text().splitlines()[:-1], "0 0 0 0"]))
    done = run(load(instances=file, seeds=1, shared=shared))
    assert [(row["status"], row["makespan"]) for row in done.rows()] == [("infeasible", None)] * 6
    assert done.verdict.startswith("No run gave a schedule")


def test_a_plugin_file_travels_to_a_worker_that_cannot_see_it(run, tmp_path):
    plugin = tmp_path / "plugin.py"
    plugin.write_text(AWKWARD_OPTIMISERS.read_text() + "# travels\n")
    contender = {"optimiser": {"name": "gated", "gate": str(tmp_path)}}
    study = load(1, contenders=[contender], seeds=1, plugins=plugin)
    plugin.unlink()
    assert all(row["makespan"] for row in run(study).rows())


def test_a_worker_with_another_version_is_refused(pool):
    setup = Setup(load().contenders[0].setup.recipe, ("hiveplan 0.0.0",))
    with pytest.raises(hiveplan.HiveplanError, match=r"another version than hiveplan 0\.0\.0"):
        pool.check([setup])


def test_two_copies_of_one_optimiser_differ_no_more_often_than_the_level_allows(run):
    instances = [{"generate": {"activities": 14, "count": 12, "max_lags": 0}}]
    recipe = {"stages": [{"name": "makespan", "optimiser": "random"}]}
    budget = {"evaluations": 20}
    run(load(instances=instances, recipe=recipe, contenders=["random"], seeds=24, budget=budget))
    gaps = np.array([case.gaps[0] for case in run.analysis.cases], float)
    rng = np.random.default_rng(0)

    def alarms(handicap):
        """Each trial gives the copies three seeds each, and none in common."""
        trials = (rng.permuted(gaps, axis=1)[:, :6].reshape(-1, 2, 3) for _ in range(1000))
        return np.mean([rank(each.mean(2) + handicap).pairs[0].different for each in trials])

    # The margin is two standard errors of a share of 5% in 1,000 trials.
    assert 0 < alarms([0, 0]) <= 0.05 + 0.014
    assert alarms([0, 20]) > 0.8


def test_cp_sat_is_not_taken_for_hung_between_two_schedules(run, tmp_path, monkeypatch):
    solver = pytest.importorskip("ortools.sat.python.cp_model").CpSolver
    # The plugin is imported here too, and must not slow the solver down for later tests.
    monkeypatch.setattr(solver, "solve", solver.solve)
    (plugin := tmp_path / "brooding.py").write_text(
        "import time\n"
        "from ortools.sat.python.cp_model import CpSolver\n"
        "def solve(*arguments, usual=CpSolver.solve):\n"
        f"    open({str(tmp_path / 'asked')!r}, 'w').close()\n"
        "    time.sleep(1.8)\n"
        "    return usual(*arguments)\n"
        "CpSolver.solve = solve\n"
    )
    stage = {"name": "makespan", "bounds": [], "optimiser": {"name": "cpsat", "warm_up": 0}}
    keys = {"recipe": {"stages": [stage]}, "contenders": [{"name": "alone"}], "seeds": 1}
    [row] = run(load(1, **keys, plugins=plugin, timeout=1)).rows()
    assert (tmp_path / "asked").exists()
    assert row["status"] in ("feasible", "optimal"), row["cause"]
