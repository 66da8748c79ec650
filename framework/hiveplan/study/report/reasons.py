"""Tables on why a contender wins: by variant, by kind of instance, by speed and by operator."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from hiveplan.study.analysis.course import Topic
from hiveplan.study.analysis.regions import bands
from hiveplan.study.analysis.scores import Analysis, mean, scores
from hiveplan.study.analysis.statistics import holm, wilcoxon
from hiveplan.study.report.grid import BLANK, Grid, listed, number, p_value, percent


def ablation_table(analysis: Analysis) -> Grid:
    names, table = analysis.names, scores(analysis.cases)
    variants = enumerate(analysis.study.contenders)
    pairs = [(own, names.index(each.against)) for own, each in variants if each.against]
    tests = [wilcoxon(table[:, whole] - table[:, own]) for own, whole in pairs]
    rows = []
    for (own, whole), test, p in zip(pairs, tests, holm([each.p for each in tests]), strict=True):
        gaps = [(mean(case.gaps[own]), mean(case.gaps[whole])) for case in analysis.cases]
        change = mean(one - other for one, other in gaps if one is not None and other is not None)
        finding = "better" if test.effect > 0 else "worse"
        rows.append(
            [
                *(
                    names[whole],
                    names[own].removeprefix(f"{names[whole]} "),
                    BLANK if change is None else f"{change:+z.2f}",
                ),
                f"{test.wins}/{test.ties}/{test.losses}",
                *(p_value(p), finding if p <= analysis.study.alpha else "not shown"),
            ]
        )
    headings = ["Contender", "Variant", "Gap change", "Won/tied/lost", "Holm p", "Difference"]
    note = (
        "The change is in percentage points, and above 0 the variant is worse. Wilcoxon's "
        "two-sided tests, with Holm's correction for the rows of this table."
    )
    return Grid("Ablation", headings, rows, 2, note, "ablation")


def regions_table(analysis: Analysis) -> Grid:
    rows = []
    for feature, own in bands(analysis).items():
        for values, ranks, wins in own:
            best = [each for each, rank in enumerate(ranks) if rank == min(ranks)]
            who = "all tie" if len(best) == len(ranks) else [analysis.names[each] for each in best]
            rows.append(
                [
                    feature_title(feature),
                    " to ".join(dict.fromkeys(map(number, (values.min(), values.max())))),
                    who if isinstance(who, str) else listed(who, 3),
                    *(f"{len(values):,}", number(min(ranks)), f"{sum(wins[e] for e in best):,}"),
                ]
            )
    headings = ["Feature", "Range", "Ranks first", "Instances", "Its mean rank", "Wins alone"]
    note = "A description of these instances, with no test. Features that hardly vary are left out."
    return Grid("Where each contender wins", headings, rows, 3, note, "regions")


def areas_table(analysis: Analysis) -> Grid:
    study, sets = analysis.study, analysis.sets
    rows = [
        [analysis.names[column]]
        + [percent(mean(e for case in own for e in case.areas[column])) for own in sets.values()]
        for column in analysis.ranking.order
    ]
    note = (
        f"The best gap so far, as a mean over the budget of {study.allowance:,.12g} {study.unit} "
        "and over the runs. A smaller area means that good schedules came sooner."
    )
    title = "Area under the convergence curve, by set"
    return Grid(title, ["Contender", *sets], rows, 1, note, "areas")


def operators_table(analysis: Analysis) -> Grid:
    _, *counts = operator_rows(analysis)
    rows = [
        [
            *(name, topic_title(analysis, Topic(stage, operator))),
            *(number(trials / runs, 1), number(successes / runs, 1)),
            percent(100 * successes / trials),
        ]
        for name, stage, operator, runs, trials, successes in counts
    ]
    headings = ["Contender", "Operator or phase", "Trials", "Successes", "Success rate"]
    note = "Counts are for a mean run. A success is a candidate that is better than its parent."
    return Grid("Operators and phases", headings, rows, 2, note, "operators")


def operator_rows(analysis: Analysis) -> Iterator[Sequence[Any]]:
    yield "optimiser", "stage", "operator", "runs", "trials", "successes"
    course = analysis.course
    for column, own in sorted(course.trials.items()):
        for topic, trials in (+own).items():
            counts = course.runs[column][topic.stage], trials, course.successes[column][topic]
            yield analysis.names[column], *topic, *counts


def series_rows(analysis: Analysis) -> Iterator[Sequence[Any]]:
    yield "optimiser", "stage", "series", analysis.course.unit, "mean", "runs"
    for topic, curves in analysis.course.series.items():
        for column, curve in curves.items():
            for spent, value, runs in zip(*(each.tolist() for each in curve), strict=True):
                yield analysis.names[column], *topic, float(f"{spent:.4g}"), value, runs


def feature_title(feature: str) -> str:
    return feature.replace("_", " ").capitalize()


def topic_title(analysis: Analysis, topic: Topic) -> str:
    """With its stage, where more than one searched."""
    course = analysis.course
    topics = [*course.series, *(each for own in course.trials.values() for each in own)]
    several = any(each.stage != topic.stage for each in topics)
    return f"{topic.name} ({topic.stage})" if several else topic.name
