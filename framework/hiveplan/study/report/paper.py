"""Tables 5 to 11 of Chen, Liang and Padilla (2016), for any contender."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from hiveplan.jit.arrays import Floats, Floats2D
from hiveplan.study.analysis.scores import Analysis, Case, mean
from hiveplan.study.analysis.statistics import p_of_larger_mean, p_of_mean_above
from hiveplan.study.report.grid import Grid, number, p_value, percent
from hiveplan.study.runs import Run

# The columns of a set's makespans: the best known, then the three stages.
_NAMES = BKO, S1, S2, S3 = "BKO", "S1", "S2", "S3"
_DEVIATIONS = ((S1, BKO), (S2, BKO), (S2, S1), (S3, BKO), (S3, S1), (S3, S2))
_PRACTICE = 5.0
_TESTS = (
    "One-sided t-tests on each instance's mean over its seeds. The paper does not name its test, "
    "so the paired one comes first and the unpaired one follows in brackets."
)


def paper_tables(analysis: Analysis, column: int) -> list[Grid]:
    name, sets = analysis.names[column], analysis.sets
    makespans = {key: _makespans(cases, column) for key, cases in sets.items()}
    grids = [_summary(sets, makespans, column)]
    for claims, tests in (
        (_hypotheses(6, BKO, (S1, S2, S3)), _p_values(7, BKO, (S1, S2, S3), makespans)),
        (_hypotheses(8, S1, (S2, S3)), _p_values(9, S1, (S2, S3), makespans)),
        _frame_width(makespans),
    ):
        if (tested := tests.trimmed()).rows:
            rows = zip(claims.rows, tests.headings[1:], strict=True)
            grids += [
                claims._replace(rows=[r for r, key in rows if key in tested.headings]),
                tested,
            ]
    return [
        grid._replace(title=f"{grid.title} ({name})", label=f"{grid.title.split('.')[0]} {name}")
        for grid in grids
    ]


def _makespans(cases: Sequence[Case], column: int) -> Floats2D:
    """A row for each instance, with the mean over its seeds. What is missing is NaN."""
    rows = [
        [case.best_known, *(mean(_at(run, n) for run in case.runs[column]) for n in range(3))]
        for case in cases
    ]
    return np.array(rows, float)


def _at(run: Run, stage: int) -> int | None:
    return run.stages[stage].makespan if stage < len(run.stages) else None


def _present(makespans: Floats2D, *names: str) -> Floats2D:
    """These columns, for the instances that have them all."""
    chosen = makespans[:, [_NAMES.index(name) for name in names]]
    return chosen[~np.isnan(chosen).any(axis=1)].T


def _deviation(values: Floats, references: Floats) -> Floats:
    return 100 * (values - references) / np.maximum(references, 1)


def _summary(
    sets: Mapping[str, Sequence[Case]], makespans: Mapping[str, Floats2D], column: int
) -> Grid:
    def optima(case: Case) -> float:
        shortest = [[_at(run, 0), _at(run, 2)] for run in case.runs[column]]
        known = case.best_known or 0
        return mean(any(m is not None and m <= known for m in each) for each in shortest) or 0.0

    counts = [f"{_present(each, S1).shape[1]}/{len(each)}" for each in makespans.values()]
    found = [number(sum(map(optima, cases)), 1) for cases in sets.values()]
    rows = [["Instances with a schedule", *counts, ""], ["Optima found", *found, ""]]
    for stage, reference in _DEVIATIONS:
        means = [mean(_deviation(*_present(each, stage, reference))) for each in makespans.values()]
        rows.append([f"{stage} vs. {reference}", *map(percent, [*means, mean(means)])])
    note = (
        "Average deviations of the makespan. BKO is the best known one, and S1 to S3 are the "
        "stages. Optima are BKO values reached in stage 1 or 3, as a mean over the seeds."
    )
    return Grid("Table 5. Results summary", ["", *sets, "Overall average"], rows, 1, note)


def _hypotheses(table: int, reference: str, stages: Sequence[str]) -> Grid:
    rows = [[f"mean {reference} {sign} mean {stage}" for sign in "=<"] for stage in stages]
    return Grid(f"Table {table}. Hypotheses against {reference}", ["H0", "H1"], rows, 2)


def _p_values(
    table: int, reference: str, stages: Sequence[str], makespans: Mapping[str, Floats2D]
) -> Grid:
    def cell(values: Floats, references: Floats) -> str:
        paired = p_of_mean_above(values - references)
        unpaired = "" if paired is None else f" ({p_value(p_of_larger_mean(values, references))})"
        return p_value(paired) + unpaired

    rows = [
        [name, *(cell(*_present(each, stage, reference)) for stage in stages)]
        for name, each in makespans.items()
    ]
    return Grid(f"Table {table}. p-values against {reference}", ["Set", *stages], rows, 1, _TESTS)


def _frame_width(makespans: Mapping[str, Floats2D]) -> tuple[Grid, Grid]:
    rows = []
    for name, each in makespans.items():
        known, first, second = _present(each, BKO, S1, S2)
        widths = _deviation(second, known) - _deviation(first, known)
        rows.append([name, p_value(p_of_mean_above(widths, _PRACTICE))])
    claims = [[f"deviation of S2 - deviation of S1 {sign} {_PRACTICE:g}%" for sign in "=>"]]
    note = "A one-sided t-test on each instance's difference between its deviations from BKO."
    return (
        Grid("Table 10. Hypothesis for S2 against S1", ["H0", "H1"], claims, 2),
        Grid("Table 11. p-values for S2 against S1", ["Set", "p"], rows, 1, note),
    )
