"""The ranking, the tests, and the results by set and stage."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from hiveplan.study.analysis.scores import Analysis, Case, mean, scores
from hiveplan.study.analysis.statistics import mean_ranks
from hiveplan.study.report.grid import BLANK, Grid, counted, number, p_value, percent
from hiveplan.study.runs import SCHEDULED, Run, Stage
from hiveplan.study.tasks import FAILED

_MOST_CAUSES = 100
_MEANS = "Means are over the runs with a schedule."


def ranking_table(analysis: Analysis) -> Grid:
    rows = []
    for column in analysis.ranking.order:
        runs = [run for case in analysis.cases for run in case.runs[column]]
        gaps = [gap for case in analysis.cases for gap in case.gaps[column] if gap is not None]
        rows.append(
            [
                str(analysis.ranking.place(column)),
                analysis.names[column],
                number(analysis.ranking.mean_ranks[column]),
                percent(mean(gaps)),
                f"{sum(gap <= 1e-9 for gap in gaps):,}",
                f"{len(gaps):,}/{len(runs):,}",
                f"{sum(run.status == FAILED for run in runs):,}",
                number(mean(run.judged.seconds for run in runs), 3),
            ]
        )
    headings = [
        "#",
        "Contender",
        "Mean rank",
        "Mean gap",
        "At best",
        "Feasible",
        "Failed",
        "Time (s)",
    ]
    note = (
        "Contenders are ranked on each instance: first by the share of seeds with a schedule, "
        "then by their mean gap to the best known value. 'At best' counts the runs that reach it."
    )
    return Grid(f"Ranking on {analysis.study.measure.name}", headings, rows, 2, note, "ranking")


def sets_table(analysis: Analysis) -> Grid:
    sets = analysis.sets
    ranks = {name: mean_ranks(scores(cases)) for name, cases in sets.items()}

    def cell(name: str, column: int) -> str:
        gaps = [gap for case in sets[name] for gap in case.gaps[column]]
        if mean(gaps) is None:
            return BLANK
        lacking = f", {gaps.count(None):,} without" if None in gaps else ""
        return f"{percent(mean(gaps))} ({number(ranks[name][column], 1)}{lacking})"

    rows = [
        [analysis.names[column], *(cell(name, column) for name in sets)]
        for column in analysis.ranking.order
    ]
    title = f"Mean {analysis.study.measure.name} gap by set"
    note = f"In brackets: the mean rank, and any runs without a schedule. {_MEANS}"
    return Grid(title, ["Contender", *sets], rows, 1, note, "gaps")


def pairs_table(analysis: Analysis) -> Grid:
    ranking, names = analysis.ranking, analysis.names
    rows = [
        [
            names[pair.first],
            names[pair.second],
            f"{pair.test.wins}/{pair.test.ties}/{pair.test.losses}",
            number(pair.test.effect),
            p_value(pair.test.p),
            p_value(pair.adjusted_p),
            "yes" if pair.different else "no",
        ]
        for pair in ranking.pairs
    ]
    headings = ["Contender", "Against", "Won/tied/lost", "Effect size", "p", "Holm p", "Different"]
    note = (
        f"Two-sided, at level {ranking.alpha:g}, on each instance's mean gap. The effect size is "
        "the rank-biserial correlation: 0 for an even match, 1 if no instance is lost."
    )
    return Grid(
        "Wilcoxon signed-rank tests with Holm's correction", headings, rows, 2, note, "tests"
    )


def friedman_sentence(analysis: Analysis) -> str:
    if (test := analysis.ranking.friedman) is None:
        return "Friedman's test needs three contenders, so Wilcoxon's test alone decides."
    p = p_value(test.p)
    return (
        f"Friedman's test, corrected for ties: chi-squared = {number(test.statistic)} with "
        f"{len(analysis.names) - 1} degrees of freedom, p {p if '<' in p else f'= {p}'}, "
        f"Kendall's W = {number(test.concordance)}. A pair counts as different only if this test "
        "rejects too."
    )


def stage_tables(analysis: Analysis) -> Iterator[Grid]:
    for name, cases in analysis.sets.items():
        yield _stage_table(analysis, name, cases)


def _stage_table(analysis: Analysis, name: str, cases: Sequence[Case]) -> Grid:
    stages: dict[str, dict[int, list[tuple[Case, Stage]]]] = defaultdict(lambda: defaultdict(list))
    for column in range(len(analysis.names)):
        for case in cases:
            for stage in (stage for run in case.runs[column] for stage in run.stages):
                stages[stage.name][column].append((case, stage))
    rows = [
        [stage, analysis.names[column], *_stage_cells(columns[column])]
        for stage, columns in stages.items()
        for column in analysis.ranking.order
        if column in columns
    ]
    headings = ["Stage", "Contender", "Feasible", "Makespan gap", "At best known"]
    headings += ["Robustness", "Evaluations", "Time (s)"]
    title = f"{name}: {counted(len(cases), 'instance')}"
    return Grid(title, headings, rows, 2, _MEANS, f"stages-{name}")


def _stage_cells(results: Sequence[tuple[Case, Stage]]) -> list[str]:
    gaps = [case.makespan_gap(s.makespan) for case, s in results if s.makespan is not None]
    stages = [stage for _, stage in results if stage.makespan is not None]
    return [
        f"{len(stages):,}/{len(results):,}",
        percent(mean(gaps)),
        f"{sum(gap <= 0 for gap in gaps):,}",
        number(mean(stage.robustness for stage in stages), 1),
        number(mean(stage.evaluations for stage in stages), 0),
        number(mean(stage.seconds for stage in stages), 3),
    ]


def unscheduled_table(analysis: Analysis) -> Grid:
    counts: Counter[tuple[str, str, str]] = Counter()
    examples: dict[tuple[str, str, str], tuple[Case, Run]] = {}
    for case in analysis.cases:
        for run in (run for runs in case.runs for run in runs):
            if (status := run.status_of(run.judged)) not in SCHEDULED:
                counts[run.contender, status, run.cause] += 1
                examples.setdefault((run.contender, status, run.cause), (case, run))
    rows = []
    for kind in sorted(counts, key=lambda kind: (kind[1] != FAILED, -counts[kind])):
        (contender, status, cause), (case, run) = kind, examples[kind]
        example = f"{case.instance.name}, seed {run.seed}"
        rows.append([contender, status, cause or BLANK, example, f"{counts[kind]:,}"])
    cut = f"These are {_MOST_CAUSES} of {len(rows):,} causes. " * (len(rows) > _MOST_CAUSES)
    headings = ["Contender", "Status", "Cause", "For example", "Runs"]
    note = f"{cut}runs.csv lists every run."
    return Grid("Runs without a schedule", headings, rows[:_MOST_CAUSES], 4, note, "unscheduled")
