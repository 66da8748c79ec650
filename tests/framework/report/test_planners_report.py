"""The report of an outlined plan with progress, as Chromium lays it out."""

import random

import pytest

import hiveplan
from tests.support.browser import evaluate, needs_browser
from tests.support.cli import hiveplan as command
from tests.support.plans import EXAMPLES, quickly, read_text

LAYOUT = """
const all = query => [...document.querySelectorAll(query)];
const top = query => document.querySelector(query).getBoundingClientRect().top;
const charts = all(".tasks svg").filter(each => each.textContent.includes("Critical chain"));
const texts = charts.flatMap(chart => [...chart.querySelectorAll("text")]);
const outside = texts.filter(each => {
  const box = each.getBoundingClientRect(), chart = each.ownerSVGElement.getBoundingClientRect();
  return box.left < chart.left - 1 || box.right > chart.right + 1;
});
return {
  tops: ["#finish", "#assumptions", "#ahead", "section.stage", "#schedule"].map(top),
  overflow: document.documentElement.scrollWidth - innerWidth,
  ids: all("#schedule tbody tr").map(row => row.cells[0].textContent),
  labels: texts.map(each => each.textContent),
  links: all("section.stage path.link").length,
  outside: outside.length,
  folded: all(".folded[open] svg svg text").map(each => each.firstChild.textContent),
};
"""


def clinic():
    return hiveplan.read(EXAMPLES / "clinic-week-3.csv"), [str(n) for n in range(1, 26)], "2027"


def terminal():
    rng, ids = random.Random(1), []
    lines = ["Start,2027-03-01", "Status date,2027-04-05", "Capacity,Crew,3"]
    lines.append("ID,Outline Level,Task,Duration,Predecessors,Crew,% Complete")
    for number in range(300):
        if number % 20 == 0:
            ids.append(f"Z{number}")
            lines.append(f"{ids[-1]},1,Zone {number},,,,")
        ids.append(f"A{number}")
        before = f"A{max(0, number - rng.randint(1, 9))}" if number else ""
        done = "100%" if number < 10 else ""
        lines.append(f"{ids[-1]},2,Task {number},{rng.randint(2, 9)},{before},1,{done}")
    return read_text("\n".join(lines), "terminal.csv"), ids, "2028"


@needs_browser
@pytest.mark.parametrize("plan", [clinic, terminal])
def test_the_answer_comes_first_and_the_outline_is_kept(plan, tmp_path):
    project, ids, year = plan()
    quickly(project, "makespan", evaluations=50).report(tmp_path / "report.html")
    page = evaluate(tmp_path / "report.html", LAYOUT)
    assert page["tops"] == sorted(page["tops"]) and page["tops"][2] < 900
    assert page["ids"] == ids and set(ids) <= set(page["labels"])
    assert "status date" in page["labels"] and any(year in each for each in page["labels"])
    assert page["links"] >= len(project.activities) - 3
    assert page["folded"] == list(
        dict.fromkeys(each.sections[0].name for each in project.record.entries.values())
    )
    assert page["overflow"] <= 0 and page["outside"] == 0


def test_work_in_hand_is_critical_only_if_it_holds_up_the_finish():
    rows = {row["name"]: row for row in quickly(clinic()[0], "makespan").rows()}
    assert (rows["Strip out"]["critical"], rows["Order fittings"]["critical"]) == (True, False)
    assert rows["Survey the rooms"]["slack"] == 0


def test_warnings_fit_a_screen_and_the_report_has_them_all(tmp_path):
    rows = [f"{n},Option {n},1,No" for n in range(2, 200)]
    (tmp_path / "plan.csv").write_text("\n".join(["ID,Name,Duration,Active", "1,A,1,Yes", *rows]))
    report = tmp_path / "report.html"
    ran = command("solve", tmp_path / "plan.csv", "--recipe", "makespan", "--report", report)
    assert "and 195 more" in ran.err and len(ran.err) < 500
    assert "Option 199" in report.read_text("utf-8")
