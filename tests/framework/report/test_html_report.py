import html
from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import hiveplan
from hiveplan import Calendar, ProjectBuilder
from tests.support.browser import evaluate, needs_browser
from tests.support.cli import hiveplan as run
from tests.support.plans import (
    AWKWARD_NAMES,
    EXAMPLES,
    awkward_project,
    footbridge,
    quickly,
    read_text,
)

MEASURE = """
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const labels = all(".tasks .gantt svg svg[x='4']");
const boxes = labels.map(label => label.querySelector("text").getBoundingClientRect());
return {
  title: document.title,
  lead: document.querySelector("h1 + p").textContent,
  foreign: all("img, link, iframe, [src], [href], [onerror]").length + all("script").length - 1,
  names: all("#schedule td:nth-child(2)").map(cell => cell.textContent),
  tips: labels.map(label => label.querySelector("title").textContent),
  smallest: Math.min(...boxes.map(box => box.height)),
  overlapping: boxes.filter((box, row) => row && box.top < boxes[row - 1].bottom - 1).length,
  tallest: Math.max(...all("figure").map(each => each.offsetHeight / each.offsetWidth)),
  overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
  sections: all("section").map(each => each.id || each.className),
};
"""


@needs_browser
def test_awkward_names_are_shown_as_typed_and_never_run(tmp_path):
    result = quickly(awkward_project())
    result.report(tmp_path / "r.html", hiveplan.simulate(result, scenarios=200))
    page = evaluate(tmp_path / "r.html", MEASURE)
    assert page["title"] == f"{AWKWARD_NAMES[0]}: schedule"
    assert sorted(page["names"]) == sorted(page["tips"]) == sorted(AWKWARD_NAMES)
    assert (page["foreign"], page["overflow"], page["overlapping"]) == (0, 0, 0)
    assert page["sections"] == ["ahead", "delays", "stage", "schedule", "method"]


@needs_browser
def test_300_activities_stay_legible_and_fit_printed_pages(tmp_path):
    builder = ProjectBuilder("Large", Calendar(date(2027, 3, 1)))
    builder.resource("crew", capacity=9)
    for number in range(300):
        builder.activity(f"Activity {number}", (2, 3 + number % 4, 9), {"crew": 1 + number % 3})
    quickly(builder.build(), evaluations=50).report(tmp_path / "r.html")
    page = evaluate(tmp_path / "r.html", MEASURE, width=800)
    assert page["lead"].startswith("The project is finished by ") and " 2028" in page["lead"]
    assert (len(page["tips"]), page["overlapping"], page["overflow"]) == (300, 0, 0)
    assert page["smallest"] > 9.9
    assert page["tallest"] < 1.3


def test_solve_writes_the_report_with_its_chances(tmp_path):
    plan, report = EXAMPLES / "footbridge.yaml", tmp_path / "r.html"
    printed = run("solve", plan, "--evaluations", 900, "--json", "--report", report).json
    last = date.fromisoformat(printed["time_frame_dates"][1])
    page = report.read_text()
    assert 0 < page.index(f"{last.day} {last:%b %Y}") < page.index("<svg")
    for part in (
        "chance of being finished",
        "Critical chain",
        "Buffer",
        "capacity 6",
        "80% likely",
    ):
        assert part in page


def test_a_report_without_a_schedule_says_why(tmp_path):
    (plan := tmp_path / "plan.csv").write_text("Name,Duration,After\nA,1,B\nB,1,A\n")
    ran = run("solve", plan, "--report", tmp_path / "r.html", "--export", tmp_path / "r.csv")
    assert (ran.status, "r.csv was not written" in ran.err) == (1, True)
    assert "Proven infeasible" in (tmp_path / "r.html").read_text()


def test_plots_and_notebook_display():
    result = footbridge()
    plots = result.plots(simulation=hiveplan.simulate(result, scenarios=50))
    assert list(plots) == ["gantt", "load", "uncertainty", "tornado", "distribution"]
    assert {ElementTree.fromstring(each._repr_svg_()).tag[-3:] for each in plots.values()} == {
        "svg"
    }
    assert plots["gantt"].svg in result._repr_html_()
    assert "<script>" not in quickly(awkward_project())._repr_html_()


def test_bars_are_drawn_to_scale():
    result = quickly(read_text("activities: {A: [2, 2, 2], B: {duration: [6, 6, 6], after: A}}"))
    bars = ElementTree.fromstring(result.plots()["gantt"].svg).findall("{*}rect[{*}title]")
    (a, a_width), (b, b_width) = ((float(e.get("x")), float(e.get("width"))) for e in bars)
    assert abs(a + a_width - b) < 0.2 and abs(3 * a_width - b_width) < 0.5


def test_characters_that_xml_forbids_are_spelt_out(tmp_path):
    result = footbridge()
    activities = list(result.project.activities)
    activities[1] = replace(activities[1], name="a\x07\ud800")
    result = replace(result, project=replace(result.project, activities=tuple(activities)))
    for name in ("r.xml", "r.svg", "r.xlsx", "r.csv"):
        result.export(tmp_path / name)
    result.report(tmp_path / "r.html")
    assert r"a\x07\ud800" in "".join(ElementTree.parse(tmp_path / "r.svg").getroot().itertext())


def test_the_report_says_at_the_top_how_likely_the_finish_is(tmp_path):
    result = footbridge()
    rushed = hiveplan.simulate(result, scenarios=500, deadline=result.stages[0].makespan + 4)
    first, _, last = (stage.on_time.value for stage in rushed.stages)
    assert last < 0.3 < 0.6 < first
    result.report(tmp_path / "r.html", rushed)
    page = html.unescape((tmp_path / "r.html").read_text("utf-8"))
    assert f"with a chance of {int(100 * result.confidence)}%" in page.partition("<svg")[0]
    p80 = date.fromisoformat(rushed.to_dict()["stages"][-1]["p80"]["date"])
    assert f"in {last:.1%} of scenarios, and by {p80:%a} {p80.day} {p80:%b %Y} in at least" in page
    assert f"The makespan stage's is on time in {first:.1%}." in page
