"""Warnings that a ranking says less about the contenders than it seems to."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from hiveplan.study.analysis.scores import Analysis
from hiveplan.study.report.grid import listed, number
from hiveplan.study.runs import Stage

_NEARLY_ALL, _MOST = 0.9, 0.5
_EQUAL_EFFORT = 0.9
# A justification at least doubles the schedules of an evaluation.
_EQUAL_PASSES = 2 / 3


def fairness_warnings(analysis: Analysis) -> Iterator[str]:
    yield from _unequal_effort(analysis)
    if shares := _shares(analysis, lambda stage: stage.by_initialiser, _MOST):
        yield (
            f"The initialiser did most of the work for {listed(list(shares))}: at least "
            f"{int(100 * min(shares.values()))}% of the evaluations went into its repairs and "
            "the first population. So the rules and the repair may count for more than the search."
        )
    if shares := _shares(analysis, lambda stage: stage.by_improvers, _NEARLY_ALL):
        yield (
            f"The improvers did nearly all the work for {listed(list(shares))}: at least "
            f"{int(100 * min(shares.values()))}% of the evaluations. So this study says little "
            "about the optimisers. The recipe 'literature' leaves the search to them."
        )


def _unequal_effort(analysis: Analysis) -> Iterator[str]:
    unit = analysis.study.unit
    if uneven := _uneven(analysis, lambda stage: getattr(stage, unit), _EQUAL_EFFORT, unit):
        yield f"Unequal effort: {uneven}. A setting may end a search before its budget does."
    elif unit == "evaluations" and (uneven := _uneven(analysis, _passes, _EQUAL_PASSES, "passes")):
        yield (
            f"Unequal effort: {uneven}, since an evaluation may generate several schedules. "
            "A budget of schedules counts them all."
        )


def _passes(stage: Stage) -> float | None:
    return stage.schedules and max(stage.schedules, stage.evaluations or 0)


def _uneven(
    analysis: Analysis, effort: Callable[[Stage], float | None], least: float, unit: str
) -> str:
    """Who spent less than the `least` share of what another did. A proof may end a run early."""
    names, first = [each.name for each in analysis.study.contenders], not analysis.study.shared
    rows = [
        [effort(run.judged) for run in runs]
        for case in analysis.cases
        for runs in zip(*case.runs[: len(names)], strict=True)
        if all(run.judged.makespan is not None for run in runs)
        and not (first and any(run.status == "optimal" for run in runs))
    ]
    if not (rows := [row for row in rows if None not in row]):
        return ""
    means, decimals = np.array(rows, float).mean(axis=0), 3 * (unit == "seconds")
    short = [
        f"{name} spent {number(each, decimals)}"
        for name, each in zip(names, means, strict=True)
        if each < least * means.max()
    ]
    most = f"{names[means.argmax()]} spent {number(means.max(), decimals)}"
    return f"{listed(short, 4)} {unit} on average, where {most}" if short else ""


def _shares(
    analysis: Analysis, share_of: Callable[[Stage], float | None], least: float
) -> dict[str, float]:
    """The contenders for which that share of all their runs' evaluations is so large."""
    shares = {}
    for column, contender in enumerate(analysis.study.contenders):
        stages = [run.judged for case in analysis.cases for run in case.runs[column]]
        known = [(share, e.evaluations) for e in stages if (share := share_of(e)) is not None]
        if spent := sum(count or 0 for _, count in known):
            shares[contender.name] = sum(share * (count or 0) for share, count in known) / spent
    return {name: share for name, share in shares.items() if share >= least}
