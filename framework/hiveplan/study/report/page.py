"""Writes the page, and the files that go beside it."""

from __future__ import annotations

import base64
import importlib.resources
import itertools
import re
from collections.abc import Iterable
from pathlib import Path

import jinja2

from hiveplan.files.tables import csv_text
from hiveplan.files.writing import write_atomically
from hiveplan.study.analysis.scores import Analysis
from hiveplan.study.report import reasons, tables, verdict
from hiveplan.study.report.exports import COLUMNS, resolved_study, run_rows
from hiveplan.study.report.field import field_rows, field_tables
from hiveplan.study.report.figures import FIGURES, pictures
from hiveplan.study.report.grid import Grid, presentable
from hiveplan.study.report.paper import paper_tables
from hiveplan.study.tasks import package_version

_MACHINE = ("processor", "cores", "system", "python", "numpy", "numba", "runs")


def write_report(analysis: Analysis, folder: Path) -> None:
    write_atomically(folder / "runs.csv", csv_text(itertools.chain([COLUMNS], run_rows(analysis))))
    resolved = resolved_study(analysis.study, folder)
    write_atomically(folder / "resolved-study.yaml", resolved)
    figures = pictures(analysis)
    for name, kind in itertools.product(FIGURES, ("svg", "pdf")):
        _write(folder / f"{name}.{kind}", getattr(figures[name], kind) if name in figures else "")
    grids = _grids(analysis)
    for name, each in grids.items():
        _write(folder / f"{name}.tex", _latex(each))
    paper = _paper_tables(analysis)
    _write(folder / "paper-tables.tex", _latex([_unnumbered(grid) for _, grid in paper]))
    for name, rows in (("series", reasons.series_rows), ("operators", reasons.operator_rows)):
        table = list(rows(analysis))
        _write(folder / f"{name}.csv", csv_text(table) if table[1:] else "")
    field = _write_field_tables(analysis, folder)
    page = _template().render(
        title=analysis.study.description or "Comparison of algorithms",
        verdict=verdict.verdict(analysis),
        cautions=list(verdict.cautions(analysis)),
        procedure=list(verdict.procedure(analysis)),
        friedman=tables.friedman_sentence(analysis),
        grids=grids,
        field=field,
        figures=figures,
        unscheduled=tables.unscheduled_table(analysis),
        paper=paper,
        machines=_machines(analysis),
        versions=_versions(analysis),
        resolved=resolved,
    )
    write_atomically(folder / "report.html", page)


def _write(path: Path, content: str | bytes) -> None:
    """With nothing to show, what an earlier study left there goes."""
    if content:
        write_atomically(path, content)
    else:
        path.unlink(missing_ok=True)


def _grids(analysis: Analysis) -> dict[str, list[Grid]]:
    """By the name of their LaTeX file."""
    files = {
        "ranking": [tables.ranking_table(analysis), tables.sets_table(analysis)],
        "tests": [tables.pairs_table(analysis)],
        "ablation": [reasons.ablation_table(analysis)],
        "areas": [reasons.areas_table(analysis)],
        "features": [reasons.regions_table(analysis)],
        "operators": [reasons.operators_table(analysis)],
        "stages": list(tables.stage_tables(analysis)),
    }
    return {name: presentable(each) for name, each in files.items()}


def _paper_tables(analysis: Analysis) -> list[tuple[str, Grid]]:
    """With their contender's name. Each has numbers, so all are presentable."""
    named = [
        (analysis.names[column], grid)
        for column in analysis.ranking.order
        for grid in paper_tables(analysis, column)
    ]
    grids = presentable(grid for _, grid in named)
    return [(name, grid) for (name, _), grid in zip(named, grids, strict=True)]


def _write_field_tables(analysis: Analysis, folder: Path) -> list[Grid]:
    if grids := field_tables(analysis):
        write_atomically(folder / "table.md", "\n".join(grid.markdown() for grid in grids))
        write_atomically(folder / "table.csv", csv_text(field_rows(analysis)))
        write_atomically(folder / "table.tex", _latex(grids))
    return grids


def _latex(grids: Iterable[Grid]) -> str:
    text = "\n".join(grid.latex() for grid in grids)
    return text and "% Needs \\usepackage{booktabs,graphicx}.\n" + text


def _unnumbered(grid: Grid) -> Grid:
    """LaTeX puts its own number where the page has the paper's."""
    return grid._replace(title=re.sub(r"^Table \d+\. ", "", grid.title))


def _machines(analysis: Analysis) -> Grid:
    rows = [[str(machine.get(key, "")) for key in _MACHINE] for machine in analysis.machines]
    headings = [key.capitalize() for key in _MACHINE]
    return Grid("Where the runs were made", headings, rows, 6, label="machines")


def _versions(analysis: Analysis) -> list[str]:
    code = dict.fromkeys(line for each in analysis.study.contenders for line in each.setup.code)
    return [*code, *(f"{name} {package_version(name)}" for name in ("scipy", "matplotlib"))]


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    source = importlib.resources.files(__package__).joinpath("page.html.jinja")
    return environment.from_string(source.read_text("utf-8"))
