"""The guide runs here on fewer instances and schedules, and must still show what it tells."""

import csv
import re
from pathlib import Path

from hiveplan.study.definition.study import load_study
from tests.docs.studies import DOCS, blocks, run


def test_the_guide_leads_to_the_tables_and_figures_that_it_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = run("ablation.md", {"count": 2, "schedules": 2000})
    page = (DOCS / "ablation.md").read_text("utf-8")
    assert re.search(r"abc +without queen +[+-]\d", printed)
    for name in re.findall(r"images/queen-(\w+\.svg)", page) + re.findall(
        r"queen/(\w+\.\w+)", page
    ):
        assert Path("queen", name).stat().st_size
    for file, label in re.findall(
        r"input\{(.*?)\} +% \\ref\{(.*?)\}", *blocks("ablation.md", "latex")
    ):
        assert rf"\label{{{label}}}" in Path(file).read_text("utf-8")

    series, operators = (
        list(csv.DictReader(Path("queen", f"{name}.csv").read_text("utf-8").splitlines()))
        for name in ("series", "operators")
    )
    recorded = {(row["optimiser"], row["series"]) for row in series}
    assert {("abc", "finds that won"), ("abc without queen", "diversity")} <= recorded
    assert ("abc without queen", "finds that won") not in recorded
    rates = {
        row["operator"]: int(row["successes"]) / int(row["trials"])
        for row in operators
        if row["optimiser"] == "abc"
    }
    assert rates["queen"] < rates["recruit"]

    study = Path("queen.yaml")
    study.write_text(
        study.read_text().replace("ablate: phases", re.search("`(grid: .*?)`", page)[1])
    )
    assert len(load_study(study, {}, print).contenders) == 3
