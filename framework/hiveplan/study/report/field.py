"""The table that papers print: the mean excess after so many generated schedules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from hiveplan.study.analysis.excess import (
    Excess,
    best_known_excess,
    excesses,
    has_excess,
    reference_of,
)
from hiveplan.study.analysis.scores import Analysis
from hiveplan.study.report.grid import Grid, counted, number, presentable

_DETAILS = (
    "Each seed gives a mean over the set; SD, best and worst are of those means. The last two "
    "columns count the instances at that bound and at the best known makespan, as a mean over the "
    "seeds."
)


def field_tables(analysis: Analysis) -> list[Grid]:
    """The means of all sets side by side, and then the details of each. Or nothing."""
    if not has_excess(analysis):
        return []
    figures = excesses(analysis)
    details = [_details(analysis, name, figures) for name in analysis.sets]
    return presentable([_means(analysis, figures), *details])


def field_rows(analysis: Analysis) -> Iterator[Sequence[Any]]:
    yield Excess._fields
    for figure in excesses(analysis):
        *cells, published = figure
        rounded = (round(each, 4) if isinstance(each, float) else each for each in cells)
        yield [*rounded, "yes" if published else "no"]


def _means(analysis: Analysis, figures: Sequence[Excess]) -> Grid:
    sets, budgets = analysis.sets, [each.study.schedules or 0 for each in analysis.at_each_budget]
    columns = [(name, budget) for name in sets for budget in budgets]
    cells = {(e.published, e.method, e.set, e.schedules): _mean(e) for e in figures}
    methods = sorted(dict.fromkeys(key[:2] for key in cells), key=lambda key: key[0])
    rows = [
        [method + " (published)" * published]
        + [cells.get((published, method, *column), number(None)) for column in columns]
        for published, method in methods
    ]
    overs = {name: reference_of(analysis, name) for name in sets}
    known = {name: best_known_excess(cases, overs[name]) for name, cases in sets.items()}
    if any(each is not None for each in known.values()):
        rows.append(["Best known", *(number(known[name]) for name, _ in columns)])
    note = " ".join(
        f"{name}: {counted(len(cases), 'instance')}, over the {overs[name]}."
        for name, cases in sets.items()
    )
    if any(each.without_schedule for each in figures):
        note += " A star marks a mean that leaves out runs without a schedule."
    if any(each.published for each in figures):
        note += " Published figures are as given, and are comparable only on the whole set."
    headings = ["Method", *(f"{name} {budget:,}" for name, budget in columns)]
    return Grid(
        "Mean excess in per cent, by generated schedules", headings, rows, 1, note, "excess"
    )


def _mean(figure: Excess) -> str:
    return number(figure.mean) + "*" * bool(figure.without_schedule)


def _details(analysis: Analysis, name: str, figures: Sequence[Excess]) -> Grid:
    def count(value: float | None) -> str:
        return number(value, 1).removesuffix(".0")

    rows = [
        [
            *(each.method, f"{each.schedules:,}", _mean(each)),
            *map(number, (each.sd, each.best, each.worst)),
            *map(count, (each.at_bound, each.at_best_known)),
        ]
        for each in figures
        if each.set == name and not each.published
    ]
    headings = ["Method", "Schedules", "Mean", "SD", "Best", "Worst", "At bound", "At best known"]
    size = counted(len(analysis.sets[name]), "instance")
    title = f"{name}: excess over the {reference_of(analysis, name)} on {size}, in per cent"
    return Grid(title, headings, rows, 1, _DETAILS, f"excess-{name}")
