import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy import stats

from hiveplan.files.source import Source
from hiveplan.files.tables import read_csv
from hiveplan.study.definition.study import load_study
from hiveplan.study.report.exports import resolved_study
from hiveplan.study.report.grid import Grid, latex_text
from hiveplan.study.report.page import write_report
from hiveplan.study.report.paper import paper_tables
from hiveplan.study.report.tables import ranking_table, stage_tables
from hiveplan.study.report.verdict import verdict
from tests.support.browser import evaluate, needs_browser
from tests.support.studies import AWKWARD_OPTIMISERS, analysis_of, load, named, write_instance

NAMES = [
    "<script>document.title='x'</script>",
    "=SUM(A1)",
    r"$\frac{1}{$ 50% a_b & c",
    "'); DROP TABLE runs; --",
    "[bold]_rich",
    "_蜂群",
    "annealing with a very long name and temperature=0.25 cooling=0.999",
    "{{ 7 * 7 }}",
]
FIGURES = ("critical-difference", "convergence", "target")
FIGURES += ("features", "instance-space", "series", "operators")

# Draws each figure's own SVG at the size of its image, and measures its text.
MEASURE_FIGURES = """
return [...document.images].map(image => {
  const holder = document.createElement("div"), width = image.getBoundingClientRect().width;
  const bytes = Uint8Array.from(atob(image.src.split(",")[1]), each => each.charCodeAt(0));
  holder.innerHTML = new TextDecoder().decode(bytes);
  document.body.append(holder);
  const svg = holder.querySelector("svg");
  svg.style = `width: ${width}px; height: auto`;
  const box = each => (({left, top, right, bottom}) => [left, top, right, bottom])(
    each.getBoundingClientRect());
  const texts = [...svg.querySelectorAll("text")].map(each => ({
    text: each.textContent, box: box(each),
    pixels: parseFloat(getComputedStyle(each).fontSize) * width / svg.viewBox.baseVal.width}));
  return {loaded: image.naturalWidth > 0, frame: box(svg), texts};
});
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("report"), np.random.default_rng(0)

    def outcome(instance, name, seed):
        place = NAMES.index(name)
        return "failed" if place == 7 and seed == 1 else int(50 + place + rng.integers(6))

    def inside(instance, name, seed):
        points = [[at, rng.random() * 1e6 / at] for at in (10, 200, 900)]
        counts = {"trials": 100, "successes": int(rng.integers(40))}
        return {
            "series": dict.fromkeys(("diversity", NAMES[2], NAMES[6]), points),
            "operators": {f"op {each[::-1]}": counts for each in NAMES},
        }

    study = load(14, contenders=named(*NAMES), description="<i>Eight</i>")
    write_report(analysis_of(study, folder, outcome, inside), folder)
    return folder


@needs_browser
def test_the_page_opens_with_its_verdict_and_shows_names_as_typed(report):
    page = evaluate(
        report / "report.html",
        """return {
          title: document.title,
          second: document.body.children[1].id,
          names: [...document.querySelector("tbody").rows].map(row => row.cells[1].textContent),
          scripts: document.scripts.length,
          links: document.querySelectorAll("[href], [src]:not([src^='data:'])").length,
          overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
          text: document.body.textContent}""",
        width=600,
    )
    assert (page["title"], page["second"]) == ("<i>Eight</i>", "verdict")
    assert sorted(page["names"]) == sorted(NAMES)
    # The one script is the probe.
    assert (page["scripts"], page["links"], page["overflow"]) == (1, 0, 0)
    for words in ("Friedman", "14 failed", "made up as failed", "Table 11.", "not comparable"):
        assert words in page["text"]


@needs_browser
def test_every_figure_is_legible_with_eight_contenders(report):
    figures = evaluate(report / "report.html", MEASURE_FIGURES)
    assert len(figures) == len(FIGURES)
    for figure in figures:
        assert figure["loaded"]
        left, top, right, bottom = figure["frame"]
        for name in NAMES:
            assert sum(f". {name[:15]}" in each["text"] for each in figure["texts"]) == 1
        for place, each in enumerate(figure["texts"]):
            a = each["box"]
            assert each["pixels"] >= 12
            assert left <= a[0] and top <= a[1] and a[2] <= right and a[3] <= bottom, each
            for other in figure["texts"][:place]:
                b = other["box"]
                overlap = min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])
                assert min(overlap) < 1, (each, other)


def test_the_files_beside_the_page_keep_names_as_text(report):
    for name in FIGURES:
        assert (report / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    assert "\n=" not in (report / "runs.csv").read_text("utf-8").replace(",", "\n")
    sheet = read_csv(Source.open(report / "runs.csv"), lambda keys: "optimiser" in keys)
    assert list(dict.fromkeys(row.cells[1] for row in sheet.rows)) == NAMES
    for name in ("ranking", "tests", "stages", "paper-tables", "areas", "features", "operators"):
        body = (report / f"{name}.tex").read_text("utf-8").partition("\n")[2]
        assert not re.search(r"(?<!\\)[%$#_]|\\frac", body)
        for columns, table in re.findall(r"tabular\}\{(\w+)\}(.*?)\\end", body, re.DOTALL):
            rows = [row for row in table.splitlines() if row.endswith(r"\\")]
            assert {len(re.split(r"(?<!\\)&", row)) for row in rows} == {len(columns)}
    assert latex_text(r"[a]--\b~5%") == r"{[}a{]}-{}-\textbackslash{}b\textasciitilde{}5\%"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdfLaTeX is not installed")
@pytest.mark.parametrize(("packages", "fits"), [("booktabs,graphicx", True), ("booktabs", False)])
def test_a_wide_table_of_awkward_names_compiles(packages, fits, tmp_path):
    names = [name for name in NAMES if name.isascii()]
    table = Grid("50% of $x", ["(a)", "b"], [[name, name] for name in names]).latex()
    preamble = rf"\documentclass{{article}}\usepackage{{{packages}}}"
    (tmp_path / "a.tex").write_text(rf"{preamble}\begin{{document}}{table}\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-draftmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "Overfull" not in done.stdout) == (0, fits)


@pytest.mark.parametrize(
    ("count", "makespans", "words"),
    [
        (9, {"a": 10, "b": 12}, "a ranks first on makespan over 9 instances. It is significantly"),
        (9, {"a": 10, "b": 10}, "There is no significant difference between a and b on makespan"),
        (3, {"a": 10, "b": 12}, "too few instances to tell: 2 contenders need at least 6"),
        (9, {"a": 10, "b": 10, "c": 11}, "than c. There is no significant difference between it"),
        (9, {"a": "failed", "b": 99}, "b ranks first on makespan over 9 instances. It is sig"),
        (2, {"a": 10}, "a is the only contender"),
    ],
)
def test_the_verdict(tmp_path, count, makespans, words):
    study = load(count, contenders=named(*makespans))
    assert words in verdict(analysis_of(study, tmp_path, lambda _, name, seed: makespans[name]))


def test_many_seeds_are_no_substitute_for_instances(tmp_path):
    study = load(2, contenders=named("a", "b"), seeds=50)
    analysis = analysis_of(study, tmp_path, lambda _, name, seed: 10 + (name == "b"))
    assert analysis.ranking.pairs[0].test.p == 0.5


def test_a_seed_without_a_schedule_outweighs_any_gap(tmp_path):
    outcomes = {"lucky": [10, "unknown"], "steady": [90, 110], "broken": ["failed"] * 2}
    study = load(1, contenders=named(*outcomes))
    analysis = analysis_of(study, tmp_path, lambda _, name, seed: outcomes[name][seed - 1])
    assert [row[1:7] for row in ranking_table(analysis).rows] == [
        ["steady", "1.00", "900.00%", "0", "2/2", "0"],
        ["lucky", "2.00", "0.00%", "1", "1/2", "0"],
        ["broken", "3.00", "-", "0", "0/2", "2"],
    ]
    [table] = stage_tables(analysis)
    assert table.rows[1] == ["makespan", "lucky", "1/2", "0.00%", "1", "1.5", "1,000", "1.000"]


def test_the_curves_count_a_run_without_a_schedule_at_the_worst_gap(tmp_path):
    outcomes = {"a": [100, 110], "b": [104, "failed"]}
    study = load(1, contenders=named(*outcomes))
    analysis = analysis_of(study, tmp_path, lambda _, name, seed: outcomes[name][seed - 1])
    for axis, found_at in (("evaluations", 100), ("seconds", 0.1)):
        spent, gaps, reached = analysis.convergence.curves(axis)
        before = spent < 0.99 * found_at
        assert {tuple(each) for each in gaps[:, before].T} == {(100, 100)}
        assert {tuple(each) for each in gaps[:, ~before].T} == {(5, 52)}
        assert (reached[:, before].max(), reached[:, -1].tolist()) == (0, [50, 50])


def test_the_papers_tables(tmp_path):
    (tmp_path / "known.csv").write_text("instance,upper\nn8_1,100\nn8_2,200\nn8_3,50\n")
    makespans = [(100, 110, 105), (220, 231, 200), (55, 66, 55)]
    study = load(3, contenders=named("a"), bounds=tmp_path / "known.csv")
    tables = paper_tables(analysis_of(study, tmp_path, lambda n, *_: makespans[n]), 0)
    assert [each.title.split(".")[0] for each in tables] == [f"Table {n}" for n in range(5, 12)]
    assert {row[0]: row[1] for row in tables[0].rows} == {
        "Instances with a schedule": "3/3",
        "Optima found": "2.0",
        "S1 vs. BKO": "6.67%",
        "S2 vs. BKO": "19.17%",
        "S2 vs. S1": "11.67%",
        "S3 vs. BKO": "5.00%",
        "S3 vs. S1": "-1.36%",
        "S3 vs. S2": "-11.54%",
    }
    samples = [100, 220, 55], [100, 200, 50]
    paired = stats.ttest_rel(*samples, alternative="greater").pvalue
    unpaired = stats.ttest_ind(*samples, equal_var=False, alternative="greater").pvalue
    assert tables[2].rows[0][1] == f"{paired:.4f} ({unpaired:.4f})"
    width = stats.ttest_1samp([10, 5.5, 22], 5, alternative="greater").pvalue
    assert tables[6].rows == [["n8", f"{width:.4f}"]]


def test_the_resolved_study_asks_for_the_same_runs(tmp_path):
    instances = [write_instance(tmp_path / "in [1]" / "a.sch"), {"generate": {"count": 2}}]
    study = load(
        instances=instances,
        contenders=["de", "raises", *named("no", "null", "1.10")],
        plugins=AWKWARD_OPTIMISERS,
        shared={"recipe": "paper", "budget": {"time_limit": 0.00001}},
    )
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "again.yaml").write_text(resolved_study(study, tmp_path / "out"))
    again = load_study(tmp_path / "out" / "again.yaml", {}, print)

    def identity(each):
        contenders = [(one.name, json.loads(one.setup.description)) for one in each.contenders]
        return contenders, each.instances, each.seeds, each.shared.digest

    assert identity(again) == identity(study)


def test_every_table_has_a_label_of_its_own(report):
    text = "".join(each.read_text("utf-8") for each in report.glob("*.tex"))
    labels = re.findall(r"\\label\{(tab:[a-z0-9-]+)\}", text)
    assert len(set(labels)) == len(labels) == text.count(r"\begin{table}") > 50


def test_no_table_is_only_dashes(tmp_path):
    (tmp_path / "tests.tex").write_text("of an earlier study")
    study = load(1, contenders=["ga"], recipe="literature")
    analysis = analysis_of(study, tmp_path, lambda *_: (30, None, None))
    write_report(analysis, tmp_path)
    [summary] = paper_tables(analysis, 0)
    assert [row[0] for row in summary.trimmed().rows][2:] == ["S1 vs. BKO"]
    assert {each.stem for each in tmp_path.glob("*.tex")} == {
        "ranking",
        "stages",
        "areas",
        "paper-tables",
    }
    assert "Table 11" not in (tmp_path / "report.html").read_text("utf-8")
