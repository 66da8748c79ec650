"""The field's measure: by how much makespans exceed the critical path, or the optimum."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from hiveplan.study.analysis.scores import MAKESPAN, Analysis, Case, mean
from hiveplan.study.definition.published import CRITICAL_PATH, OPTIMUM


class Excess(NamedTuple):
    """A method's figures for one set and budget, in per cent over what `over` names.

    Each seed gives a mean over the set, and `mean`, `sd`, `best` and `worst` are of those. The
    `instance_` figures are of the instances, each with its mean over the seeds. `at_bound` and
    `at_best_known` count instances, as a mean over the seeds.
    """

    set: str
    method: str
    schedules: int
    over: str
    mean: float | None
    sd: float | None = None
    best: float | None = None
    worst: float | None = None
    at_bound: float | None = None
    at_best_known: float | None = None
    instances: int | None = None
    seeds: int | None = None
    without_schedule: int | None = None
    instance_sd: float | None = None
    instance_best: float | None = None
    instance_worst: float | None = None
    over_critical_path: float | None = None
    published: bool = False


def has_excess(analysis: Analysis) -> bool:
    study = analysis.study
    return study.schedules is not None and study.measure.name == "makespan" and not study.shared


def excesses(analysis: Analysis) -> list[Excess]:
    """By set: the study's own figures, then the published ones for the same budgets."""
    found: list[Excess] = []
    budgets = [each.study.schedules for each in analysis.at_each_budget]
    for name in analysis.sets:
        over = reference_of(analysis, name)
        own = [figure for each in analysis.at_each_budget for figure in _own(each, name, over)]
        methods = list(dict.fromkeys(figure.method for figure in own))
        found += sorted(own, key=lambda figure: methods.index(figure.method))
        found += [
            Excess(name, each.method, each.budget, over, each.excess, published=True)
            for each in analysis.study.published
            if each.set == name and each.budget in budgets
        ]
    return found


def reference_of(analysis: Analysis, name: str) -> str:
    """What published figures say, or else the optimum if the whole set is solved."""
    stated = (each.over for each in analysis.study.published if each.set == name and each.over)
    solved = all(case.instance.set_is_solved for case in analysis.sets[name])
    return next(stated, OPTIMUM if solved else CRITICAL_PATH)


def best_known_excess(cases: Sequence[Case], over: str) -> float | None:
    """None unless a bounds table covers the whole set."""
    if any(case.instance.upper is None for case in cases):
        return None
    return mean(_excess(case.instance.upper, case, over) for case in cases)


def _own(analysis: Analysis, name: str, over: str) -> Iterator[Excess]:
    cases = analysis.sets[name]
    for column, method in enumerate(analysis.names):
        runs = [(case, run) for case in cases for run in case.runs[column]]
        if not runs:
            continue
        by_seed, by_instance = defaultdict(list), defaultdict(list)
        for case, run in runs:
            if (excess := _excess(run.judged.makespan, case, over)) is not None:
                by_seed[run.seed].append(excess)
                by_instance[case.instance.name].append(excess)
        seeds = len({run.seed for _, run in runs})
        ends = [(case, end) for case, run in runs if (end := run.judged.makespan) is not None]
        means = [fmean(each) for each in by_seed.values()]
        yield Excess(
            name,
            method,
            analysis.study.schedules or 0,
            over,
            mean(means),
            *_spread(means),
            sum(end == _bound(case, over) for case, end in ends) / seeds,
            sum(end <= (case.best_known or 0) for case, end in ends) / seeds,
            len({case.instance.name for case, _ in runs}),
            seeds,
            len(runs) - len(ends),
            *_spread([fmean(each) for each in by_instance.values()]),
            mean(_excess(end, case, CRITICAL_PATH) for case, end in ends),
        )


def _bound(case: Case, over: str) -> int | None:
    return case.instance.upper if over == OPTIMUM else case.critical_path


def _excess(makespan: int | None, case: Case, over: str) -> float | None:
    bound = _bound(case, over)
    return None if makespan is None or bound is None else MAKESPAN.gap(makespan, bound)


def _spread(values: Sequence[float]) -> tuple[float | None, float | None, float | None]:
    sd = stdev(values) if len(values) > 1 else None
    return sd, min(values, default=None), max(values, default=None)
