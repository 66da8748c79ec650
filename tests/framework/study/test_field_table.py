"""The table of mean excesses, against values worked out by hand."""

import csv

import pytest

import hiveplan
from hiveplan.study.analysis.critical_path import critical_path
from hiveplan.study.analysis.excess import excesses
from tests.support.cli import hiveplan as command
from tests.support.cli import refusal
from tests.support.samples import scheduled_tiny_projects
from tests.support.studies import analysis_of, load, stored_runs, write_instance

pytestmark = pytest.mark.usefixtures("no_figures")

RUNS = "instance,optimiser,seed,budget,makespan\n" + "".join(
    f"{name}.rcp,tabu_2,{seed},{budget},{makespan}\n"
    for (budget, seed), makespans in {
        (100, 1): (15, 30),
        (100, 2): (15, 30),
        (500, 1): (10, 24),
        (500, 2): (12, 24),
    }.items()
    for name, makespan in zip("ab", makespans, strict=True)
)
BUSY_IMPROVER = """
import hiveplan

def busy(search):
    return lambda member, effort: search.charge(screened=50)

busy.counts_schedules = True

@hiveplan.hookimpl
def hiveplan_improvers():
    return {"busy": busy}
"""


@pytest.fixture
def folder(tmp_path):
    """A set of two projects, whose critical paths are 10 and 20."""
    (tmp_path / "pair").mkdir()
    for name, length in (("a", 10), ("b", 20)):
        text = f"4 1\n1\n0 0 2 2 3\n{length} 1 1 4\n2 0 1 4\n0 0 0\n"
        (tmp_path / "pair" / f"{name}.rcp").write_text(text)
    (tmp_path / "runs.csv").write_text(RUNS)
    return tmp_path


def test_another_tools_results_alone_make_the_table(folder):
    (folder / "papers.csv").write_text("Method;Set;100;500\nLee & Kim;PAIR;40,5;12\nX;j30;1;1\n")
    files = {"results": [folder / "runs.csv"], "published": [folder / "papers.csv"]}
    done = hiveplan.compare(instances=[folder / "pair"], contenders=[], out=folder / "out", **files)
    assert done.new_runs == stored_runs(folder / "out") == 0
    assert {row["optimiser"] for row in done.rows()} == {"tabu_2"}
    with (folder / "out" / "table.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    columns = ("method", "schedules", "mean", "sd", "best", "worst", "at_bound", "published")
    # At 500 the seeds' means are (0 + 20) / 2 and (20 + 20) / 2.
    assert [[row[key] for key in columns] for row in rows] == [
        ["tabu_2", "100", "50.0", "0.0", "50.0", "50.0", "0.0", "no"],
        ["tabu_2", "500", "15.0", "7.0711", "10.0", "20.0", "0.5", "no"],
        ["Lee & Kim", "100", "40.5", "", "", "", "", "yes"],
        ["Lee & Kim", "500", "12.0", "", "", "", "", "yes"],
    ]
    assert [row["at_best_known"] for row in rows[:2]] == ["0.0", "1.5"]
    markdown, latex = ((folder / "out" / f"table.{kind}").read_text() for kind in ("md", "tex"))
    assert "| 50.00 | 15.00 |" in markdown and "(published) | 40.50 | 12.00 |" in markdown
    assert r"tabu\_2 & 50.00 & 15.00" in latex and r"Lee \& Kim" in latex


def test_nothing_to_compare_is_refused():
    with pytest.raises(hiveplan.InputError, match="there is nothing to compare"):
        load(contenders=[])


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """The output and the folder of a study in which only `helped` has an improver."""
    folder = tmp_path_factory.mktemp("study")
    for number in (1, 2):
        write_instance(folder / "set" / f"p{number}.sch", number)
    (folder / "busy.py").write_text(BUSY_IMPROVER)
    (folder / "study.yaml").write_text(
        "instances: [set]\nplugins: [busy.py]\nset: {bounds: []}\n"
        "contenders: [ga, {name: helped, set: {improvers: [busy]}}]\n"
    )
    flags = ["--schedules", "90,20", "--seeds", 1, "--out", folder / "out"]
    return command("compare", folder / "study.yaml", *flags).out, folder / "out"


def test_one_command_runs_each_budget(compared):
    printed, out = compared
    assert "Mean excess in per cent" in printed
    with (out / "runs.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["optimiser"] == "ga"]
    assert [row["budget"] for row in rows] == ["20", "20", "90", "90"]
    assert all(0 < float(row["schedules"]) <= int(row["budget"]) for row in rows)
    mean = sum(int(row["makespan"]) / int(row["critical_path"]) - 1 for row in rows[2:]) * 50
    assert f" {mean:.2f} |" in (out / "table.md").read_text()


def test_a_thousands_separator_is_not_taken_for_two_budgets(folder):
    message = refusal("compare", folder / "pair", "--schedules", "5,000", "--out", folder / "out")
    assert "whole numbers such as 1000,5000" in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("method,set,mean\nA,pair,3\n", "line 1: expected the columns schedules and excess"),
        ("method,set,500\nA,pair,3\nA,pair,4\n", "line 3: 'A' already has a figure"),
        ("method,set,500\nA,pair,-3\n", "line 2: an excess runs from 0"),
        ("method,set,over,500\nA,pair,bound,3\n", "line 2: unknown reference 'bound'"),
    ],
)
def test_a_fault_in_published_figures_is_located(folder, text, message):
    (file := folder / "papers.csv").write_text(text)
    with pytest.raises(hiveplan.InputError, match=message):
        load(instances=[folder / "pair"], budget={"schedules": 500}, published=[file])


def test_the_critical_path_is_no_longer_than_any_schedule_and_keeps_every_lag():
    for project, schedule in scheduled_tiny_projects(10):
        starts = [0] * len(project.activities)
        for arc in project.arcs * len(starts):
            least = min(min(row) for row in arc.lags)
            starts[arc.target] = max(starts[arc.target], starts[arc.source] + least)
        assert critical_path(project) == starts[-1] <= schedule.makespan


def test_a_report_warns_when_the_improvers_did_nearly_all_the_work(compared):
    printed, out = compared
    warning = "The improvers did nearly all the work for helped: at least 9"
    assert warning in printed and warning in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("second_row", "over"),
    [("b,22,22\n", "optimum"), ("b,20,22\n", "critical path"), ("", "critical path")],
)
def test_a_set_has_one_baseline_whatever_the_sample(folder, second_row, over):
    (folder / "pair" / "bounds.csv").write_text(f"instance,lower,upper\na,12,12\n{second_row}")
    for number, path in enumerate([folder / "pair", folder / "pair" / "a.rcp"]):
        study = load(instances=[path], contenders=["ga"], budget={"schedules": 500})
        analysis = analysis_of(study, folder / str(number), lambda *_: 24)
        assert {each.over for each in excesses(analysis)} == {over}
