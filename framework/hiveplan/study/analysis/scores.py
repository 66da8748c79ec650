"""From stored runs to gaps, scores and a ranking."""

from __future__ import annotations

import functools
import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from hiveplan.jit.arrays import Floats2D
from hiveplan.study.analysis.convergence import Convergence, History
from hiveplan.study.analysis.course import Course, Trace
from hiveplan.study.analysis.critical_path import critical_path
from hiveplan.study.analysis.features import Features, features
from hiveplan.study.analysis.hypervolume import with_hypervolumes
from hiveplan.study.analysis.statistics import Ranking, rank
from hiveplan.study.definition.instances import Instance
from hiveplan.study.definition.study import Study
from hiveplan.study.execution.store import Store
from hiveplan.study.runs import Measure, Run
from hiveplan.study.tasks import Key

MAKESPAN = Measure("makespan", False, 0)

_Traits = tuple[int | None, Features]


@dataclass(frozen=True)
class Case:
    """An instance and its runs. `runs`, `gaps` and `areas` have a list for each contender.

    `best_known` is the bounds table's makespan, or else the shortest in the study. A run without
    a schedule has None for its gap, and another tool's has None for its area.
    """

    instance: Instance
    best_known: int | None
    runs: list[list[Run]]
    gaps: list[list[float | None]]
    areas: list[list[float | None]]
    critical_path: int | None
    features: Features

    def makespan_gap(self, makespan: float) -> float:
        return MAKESPAN.gap(makespan, self.best_known or 0)


@dataclass(frozen=True)
class Analysis:
    """`names` has the study's own contenders first, then those from other tools.

    `smaller` has the analyses at the study's smaller budgets of schedules.
    """

    study: Study
    names: list[str]
    cases: list[Case]
    ranking: Ranking
    convergence: Convergence
    course: Course
    machines: list[dict[str, Any]]
    smaller: Sequence[Analysis] = ()

    @property
    def at_each_budget(self) -> list[Analysis]:
        return [*self.smaller, self]

    @functools.cached_property
    def sets(self) -> dict[str, list[Case]]:
        sets: dict[str, list[Case]] = {}
        for case in self.cases:
            sets.setdefault(case.instance.set, []).append(case)
        return sets


class _Sums(NamedTuple):
    """What is gathered over all instances, so that no run's details stay in memory."""

    convergence: Convergence
    course: Course
    machines: Counter[str]


def analyse(study: Study, store: Store) -> Analysis:
    traits = [(critical_path(each.project), features(each.project)) for each in study.instances]
    # Other tools may have no results at some of the budgets.
    parts = [each for each in study.smaller if each.contenders or each.outside]
    largest = _analysis(study, store, traits)
    smaller = [_held_to(largest, _analysis(each, store, traits)) for each in parts]
    return replace(largest, smaller=smaller)


def _held_to(largest: Analysis, smaller: Analysis) -> Analysis:
    """The best of a small budget is not the best known, once a larger one has beaten it."""
    cases = []
    for pair in zip(smaller.cases, largest.cases, strict=True):
        known = [each.best_known for each in pair if each.best_known is not None]
        cases.append(replace(pair[0], best_known=min(known, default=None)))
    return replace(smaller, cases=cases)


def _analysis(study: Study, store: Store, traits: Sequence[_Traits]) -> Analysis:
    outsiders = (run.contender for runs in study.outside.values() for run in runs)
    names = [*(each.name for each in study.contenders), *dict.fromkeys(outsiders)]
    convergence = Convergence(len(study.contenders), study.target, study.unit, study.allowance)
    sums = _Sums(convergence, Course(study.unit), Counter())
    cases = [
        _case(study, each, own, names, store, sums)
        for each, own in zip(study.instances, traits, strict=True)
    ]
    machines = [
        {**json.loads(text), "runs": n} for text, n in sums.machines.items() if text != "null"
    ]
    ranking = rank(scores(cases), study.alpha)
    return Analysis(study, names, cases, ranking, convergence, sums.course, machines)


def scores(cases: Sequence[Case]) -> Floats2D:
    """The mean gap over the seeds, plus a penalty for the share of them that gave no schedule.

    The penalty outweighs any difference in gaps. The tests use only ranks, so its size is moot.
    """
    means = np.array([[mean(gaps) or 0.0 for gaps in case.gaps] for case in cases])
    lacking = [[gaps.count(None) / len(gaps) if gaps else 1 for gaps in c.gaps] for c in cases]
    counts = sorted({len(gaps) or 1 for case in cases for gaps in case.gaps})
    finest_share = 1 / np.prod(counts[-2:])
    return means + np.array(lacking) * np.ceil(2 * np.ptp(means) + 1) / finest_share


def mean(values: Iterable[float | None]) -> float | None:
    """The mean of the values that are there."""
    present = [value for value in values if value is not None]
    return fmean(present) if present else None


def _case(
    study: Study,
    instance: Instance,
    traits: _Traits,
    names: Sequence[str],
    store: Store,
    sums: _Sums,
) -> Case:
    digest, measure = instance.project.digest, study.measure
    stored = store.runs(digest)
    runs: dict[str, list[Run]] = {name: [] for name in names}
    traced = []
    for column, contender in enumerate(study.contenders):
        stage_names = contender.setup.stage_names
        for seed in study.seeds:
            finished = stored[Key(digest, contender.setup.digest, seed)]
            run = Run.stored(contender.name, finished, stage_names, measure.stage)
            printed = (json.loads(finished.result) or {}).get("stages", ())
            traces = json.loads(finished.traces)[measure.stage :]
            for stage, trace in zip(printed[measure.stage :], traces, strict=False):
                sums.course.add(column, stage, trace)
                if stage["name"] == run.judged.name:
                    run = run._replace(judged=run.judged.with_shares(stage))
            runs[contender.name].append(run)
            traced.append((column, run, traces[0] if traces else []))
            sums.machines[finished.machine] += 1
    for run in study.outside.get(instance.name, ()):
        runs[run.contender].append(run)
    if measure.signs:
        runs = dict(zip(runs, with_hypervolumes(list(runs.values()), measure), strict=True))
        traced = [(k, run, []) for k, each in enumerate(runs.values()) for run in each]
    everyone = [run for each in runs.values() for run in each]
    makespans = [s.makespan for run in everyone for s in run.stages if s.makespan is not None]
    best_known = min(makespans, default=None) if instance.upper is None else instance.upper
    references = _references(everyone, measure, best_known)
    histories = [_history(*each, study, references) for each in traced]
    own_areas = iter(sums.convergence.add_instance(histories))
    areas = [[next(own_areas, None) for _ in each] for each in runs.values()]

    def gap(run: Run) -> float | None:
        value = measure.of(run)
        return None if value is None else measure.gap(value, references[run.seed])

    gaps = [[gap(run) for run in each] for each in runs.values()]
    return Case(instance, best_known, list(runs.values()), gaps, areas, *traits)


def _references(runs: Sequence[Run], measure: Measure, best_known: int | None) -> dict[int, float]:
    """What each seed's gaps are taken from. After shared stages a seed has its own time-frame."""
    values = [(run.seed, value) for run in runs if (value := measure.of(run)) is not None]
    values.sort(key=lambda each: each[1], reverse=not measure.maximise)
    best = dict(values)
    if measure.name == "makespan":
        return dict.fromkeys(best, best_known or 0)
    return best if measure.stage or not values else dict.fromkeys(best, values[-1][1])


def _history(
    column: int, run: Run, trace: Trace, study: Study, references: Mapping[int, float]
) -> History:
    measure, stage, by_schedules = study.measure, run.judged, study.unit == "schedules"
    spent = (stage.schedules if by_schedules else stage.evaluations) or 0, stage.seconds or 0.0
    if (final := measure.of(run)) is None:
        return History(column, [], spent)
    whole: Trace = [(stage.evaluations or 0, spent[1], final, final)]
    points = []
    for point in trace or whole:
        count, seconds, objective, makespan = point[:4]
        if by_schedules:
            # A store of format 1 lacks them, so they are taken to grow with the evaluations.
            count = (point[4:] and point[4]) or count * spent[0] / (stage.evaluations or 1)
        value = makespan if measure.name == "makespan" else objective
        points.append((count, seconds, measure.gap(value, references[run.seed])))
    return History(column, points, spent)
