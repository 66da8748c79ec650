"""Why a contender wins, against values worked out by hand."""

import re

import pytest

import hiveplan
from hiveplan.study.analysis.features import Features, features
from hiveplan.study.report import reasons
from hiveplan.study.report.exports import COLUMNS, run_rows
from hiveplan.study.report.fairness import fairness_warnings
from hiveplan.study.report.figures import pictures
from tests.support.samples import plan
from tests.support.shared import instances, needs_shared
from tests.support.studies import analysis_of, load, named

AB = named("a", "b")


def rows_of(analysis):
    return [dict(zip(COLUMNS, row, strict=True)) for row in run_rows(analysis)]


def test_the_features_of_a_small_project():
    work = {"A": (2, {"crew": 4}), "B": (3, {"crew": 2, "crane": 1}), "C": (1, {"crew": 1}), "D": 1}
    links = [("A", "C"), ("C", "D"), ("A", "D", {"kind": "SS", "lag": None, "max_lag": 12})]
    # The crew's peak is 6 and its largest demand 4, and the crane is ample. A and C take 3 of 12.
    assert features(plan(work, links, crew=5, crane=2)) == (0.75, 0.5, 0.5, None, 0.25)


def test_a_budget_is_measured_between_the_cheapest_modes_and_the_dearest():
    builder = hiveplan.ProjectBuilder()
    builder.resource("cash", budget=3)
    builder.activity("A")
    for duration, cash in ((1, 10), (2, 0)):
        builder.mode("A", duration, {"cash": cash})
    assert features(builder.build()) == Features(budget_tightness=0.7)


@needs_shared
def test_the_features_are_those_that_psplib_was_made_with():
    for path in instances("j120")[::4]:
        design = int(path.stem[4:].partition("_")[0]) - 1
        found = features(hiveplan.read(path))
        assert found.resource_strength == pytest.approx((design % 5 + 1) / 10, abs=0.02)
        assert found.resource_factor == pytest.approx((design // 5 % 4 + 1) / 4, abs=0.01)


def test_each_contender_is_shown_to_win_on_its_kind_of_instance(tmp_path):
    sets = [{"activities": 12, "tightness": t, "count": 4, "seed": 9 * t + 1} for t in (0, 1)]
    study = load(instances=[{"generate": each} for each in sets], contenders=AB)
    analysis = analysis_of(study, tmp_path, lambda n, name, _: 10 + ((n < 4) == (name == "b")))
    rows = [row[1:] for row in reasons.regions_table(analysis).rows if row[0] == "Budget tightness"]
    assert rows == [["0.00", "a", "4", "1.00", "4"], ["1.00", "b", "4", "1.00", "4"]]
    assert [row["budget_tightness"] for row in rows_of(analysis)[:: 4 * 12]] == [0, 1]


@pytest.mark.parametrize(
    ("budget", "trace", "area"),
    [
        # The gap is 100% until the second point, and 10% from there on.
        ({"evaluations": 1000}, [(10, 0.1, 200, 200), (100, 0.5, 110, 110)], 19),
        ({"time_limit": 1}, [(10, 0.1, 200, 200), (100, 0.5, 110, 110)], 55),
        ({"schedules": 500}, [(10, 0.1, 200, 200, 20), (100, 0.5, 110, 110, 200)], 46),
        # A store of format 1 has no schedules in its traces.
        ({"schedules": 500}, [(10, 0.1, 200, 200), (100, 0.5, 110, 110)], 19),
    ],
)
def test_the_area_and_the_curves_are_in_the_unit_of_the_budget(tmp_path, budget, trace, area):
    (tmp_path / "known.csv").write_text("instance,upper\nn8_1,100\n")
    study = load(1, contenders=["ga"], budget=budget, bounds=tmp_path / "known.csv")
    analysis = analysis_of(study, tmp_path, lambda *_: 110, lambda *_: {"traces": [trace]})
    assert reasons.areas_table(analysis).rows == [["ga", f"{area}.00%"]]
    assert [row["area"] for row in rows_of(analysis)[:2]] == [area, None]
    assert analysis.convergence.axes[0] == ("schedules" if "schedules" in budget else "evaluations")


def test_series_and_operators_are_means_over_the_runs(tmp_path):
    def inside(instance, name, seed):
        return {
            "evaluations": 1000 // seed,
            "series": {"heat": [[10, 4 * seed], [100, 2 * seed]]},
            "operators": {"swap": {"trials": 100 * seed, "successes": 30}},
        }

    analysis = analysis_of(load(1, contenders=["ga"]), tmp_path, lambda *_: 10, inside)
    headings, *points = reasons.series_rows(analysis)
    assert headings[3:] == ("evaluations", "mean", "runs")
    assert (points[0][3], points[-1][3]) == (10, 1000)
    for *_, spent, mean, runs in points:
        # The second run ends at 500, which lies just under a point of the grid.
        assert (mean, runs) == ((6, 2) if spent < 100 else (3, 2) if spent < 502 else (2, 1))
    assert reasons.operators_table(analysis).rows == [["ga", "swap", "150.0", "30.0", "20.00%"]]


def test_a_contender_keeps_its_colour_in_every_figure_whatever_its_rank(tmp_path):
    for winner in "ab":
        study = load(1, contenders=AB)
        analysis = analysis_of(study, tmp_path / winner, lambda _, n, s, w=winner: 11 - (n == w))
        for picture in pictures(analysis).values():
            before = picture.svg.decode().rpartition(". a")[0]
            # The last line that is drawn before a's name is its key, or its elbow.
            lines = re.findall(r'id="line2d_\d+">\s*<path [^>]*stroke: (#\w+)', before)
            assert "#0072b2" in lines[-2 if picture.name == "critical-difference" else -1 :]


@pytest.mark.parametrize(
    ("inside", "warning"),
    [
        ({}, ""),
        ({"evaluations": 400}, "a spent 400 evaluations on average, where b spent 1,000."),
        ({"evaluations": 400, "status": "optimal"}, ""),
        ({"schedules": 2000}, "b spent 1,000 passes on average, where a spent 2,000, since"),
        (
            {"evaluation_split": {"initialiser": {"screened": 800}, "optimiser": {"decoded": 200}}},
            "The initialiser did most of the work for a: at least 80%",
        ),
        (
            {"evaluation_split": {"anneal": {"screened": 950}, "optimiser": {"decoded": 50}}},
            "The improvers did nearly all the work for a: at least 95%",
        ),
    ],
)
def test_an_unfair_contest_gets_a_warning(tmp_path, inside, warning):
    def own(instance, name, seed):
        return inside if name == "a" else {}

    said = list(fairness_warnings(analysis_of(load(contenders=AB), tmp_path, lambda *_: 10, own)))
    assert len(said) == bool(warning) and warning in "".join(said)


def test_only_the_first_stage_can_be_optimal(tmp_path):
    study = load(1, contenders=["ga"], seeds=1)
    analysis = analysis_of(study, tmp_path, lambda *_: 10, lambda *_: {"status": "optimal"})
    assert [row["status"] for row in rows_of(analysis)] == ["optimal", "feasible", "feasible"]
