"""What a study found and how it was done, in plain words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from hiveplan.study.analysis.scores import Analysis
from hiveplan.study.report.fairness import fairness_warnings
from hiveplan.study.report.grid import counted, listed
from hiveplan.study.runs import SCHEDULED

_FEW_INSTANCES = 10
_ENDINGS = {"failed": "failed", "infeasible": "proved infeasibility", "unknown": "found none"}


def verdict(analysis: Analysis) -> str:
    ranking, names, measure = analysis.ranking, analysis.names, analysis.study.measure.name
    scope = f"on {measure} over {counted(ranking.instances, 'instance')}"
    if analysis.smaller:
        scope += f" at {analysis.study.schedules:,} schedules"
    if all(gap is None for case in analysis.cases for gaps in case.gaps for gap in gaps):
        return "No run gave a schedule, so there is no significant difference to report."
    if len(names) == 1:
        return f"{names[0]} is the only contender, so there is nothing to compare it with."
    leaders = [column for column in ranking.order if ranking.place(column) == 1]
    if not any(pair.different for pair in ranking.pairs):
        finding = f"There is no significant difference between {listed(names)} {scope}."
        if ranking.instances < ranking.instances_needed:
            finding += (
                f" These are too few instances to tell: {len(names)} contenders need at least "
                f"{ranking.instances_needed}."
            )
        elif ranking.friedman is not None and ranking.friedman.p <= ranking.alpha:
            finding += " Friedman's test suggests that some differ, but no single pair does."
        if len(leaders) == 1:
            finding += f" {names[leaders[0]]} ranks first, which may be chance."
        return finding
    first = leaders[0]
    better = {(pair.first, pair.second) for pair in ranking.pairs if pair.different}
    beaten = [names[each] for each in ranking.order if (first, each) in better]
    beating = [names[each] for each in ranking.order if (each, first) in better]
    level = [names[each] for each in ranking.order[1:] if names[each] not in beaten + beating]
    sentences = [f"{names[first]} ranks {'joint ' * (len(leaders) > 1)}first {scope}."]
    if beaten:
        sentences.append(f"It is significantly better than {listed(beaten)}.")
    if beating:
        sentences.append(f"Head to head it is significantly worse than {listed(beating)}.")
    if level:
        sentences.append(f"There is no significant difference between it and {listed(level)}.")
    return " ".join(sentences)


def cautions(analysis: Analysis) -> Iterator[str]:
    """What a reader must know before trusting the means."""
    runs = [(case, run) for case in analysis.cases for each in case.runs for run in each]
    statuses = Counter(run.status_of(run.judged) for _, run in runs)
    if lacking := {key: count for key, count in statuses.items() if key not in SCHEDULED}:
        endings = listed([f"{count:,} {_ENDINGS[key]}" for key, count in sorted(lacking.items())])
        yield (
            f"{sum(lacking.values()):,} of {counted(len(runs), 'run')} gave no schedule: "
            f"{endings}. They rank last on their instance, and the mean gaps leave them out."
        )
    yield from fairness_warnings(analysis)
    for column, name in enumerate(analysis.names):
        if absent := sum(not case.runs[column] for case in analysis.cases):
            yield f"{name} has no result for {counted(absent, 'instance')}, where it ranks last."
    impossible = {
        f"{run.contender} on {case.instance.name}": None
        for case, run in runs
        for stage in run.stages
        if stage.makespan is not None
        and (case.instance.infeasible or stage.makespan < (case.instance.lower or 0))
    }
    if impossible:
        yield (
            "The bounds table rules out a makespan that was reported, so one of them is wrong: "
            f"{listed(list(impossible), 4)}."
        )
    if len({case.instance.project.digest for case in analysis.cases}) < len(analysis.cases):
        yield "Some instances are copies of each other. The tests count them as independent."
    if analysis.ranking.friedman is not None and len(analysis.cases) < _FEW_INSTANCES:
        yield f"With fewer than {_FEW_INSTANCES} instances, Friedman's p-value is only rough."


def procedure(analysis: Analysis) -> Iterator[str]:
    study = analysis.study
    if study.contenders:
        yield from _own_runs(analysis)
    yield from _sources(analysis)


def _own_runs(analysis: Analysis) -> Iterator[str]:
    study = analysis.study
    yield (
        f"Each contender ran on the same {counted(len(study.instances), 'instance')} with "
        f"{counted(len(study.seeds), 'seed')}, and had {_budget(study.budget)} for each run."
        + " A time limit makes results depend on the machine."
        * bool(study.budget["time_limit"])
    )
    if study.smaller:
        others = listed([f"{each.schedules:,}" for each in study.smaller])
        yield f"Separate runs had {others} schedules. Only the tables of the excess show those."
    for each in study.contenders:
        if each.setup.seed_offset:
            yield f"The seeds of {each.name} are offset by {each.setup.seed_offset:,}."
    if study.shared is None and all(len(e.setup.stage_names) == 1 for e in study.contenders):
        yield f"Each contender ran one stage, and is ranked on the {study.measure.name}."
    elif study.shared is None:
        yield (
            f"Each contender ran all its stages itself and is ranked on the {study.measure.name} "
            "of stage 1. Time-frames differ between contenders, so robustness values are not "
            "comparable and are not tested. Share stages 1 and 2 to compare them."
        )
    else:
        yield (
            f"For each instance and seed, all contenders started from the same shared "
            f"{listed(study.shared.stage_names)} result, made with "
            f"{_budget(study.shared.recipe['budget'])}. Stage {study.measure.stage + 1} is "
            f"compared alone, on {study.measure.name} inside the same time-frame."
        )
    if len(study.contenders) > 1:
        yield f"The contenders' recipes differ in {_differences(analysis)}."


def _sources(analysis: Analysis) -> Iterator[str]:
    study = analysis.study
    if outsiders := analysis.names[len(study.contenders) :]:
        yield (
            f"The results of {listed(outsiders)} come from another tool. Hiveplan has checked "
            "neither their schedules nor their budget, and has no curves for them."
        )
    if study.measure.signs:
        yield (
            "A front's hypervolume is the share that it dominates of a box. On each objective the "
            "box runs from the best value in any of that instance's fronts to a tenth of the range "
            "past the worst. Only the final fronts are measured, so the curves are single steps."
        )
    if study.measure.name != "makespan":
        where = "instance and seed" if study.shared else "instance"
        yield f"The ranking's gap is to the best {study.measure.name} found for that {where}."
    tabled = sum(each.upper is not None or each.infeasible for each in study.instances)
    if tabled == len(study.instances):
        yield "Best known makespans come from bounds tables."
    else:
        yield (
            f"No bounds table covers {counted(len(study.instances) - tabled, 'instance')}. "
            "There the best known makespan is the shortest in this study."
        )


def _budget(budget: Mapping[str, Any]) -> str:
    evaluations, seconds = budget["evaluations"], budget["time_limit"]
    parts = [evaluations and counted(evaluations, "evaluation"), seconds and f"{seconds:g} s"]
    parts.insert(0, budget.get("schedules") and counted(budget["schedules"], "generated schedule"))
    return " or ".join(filter(None, parts))


def _differences(analysis: Analysis) -> str:
    study = analysis.study
    recipes = [each.setup.recipe["stages"][study.shared_stages :] for each in study.contenders]
    keys = {"the number of stages": None} if len(set(map(len, recipes))) > 1 else {}
    for stages in zip(*recipes, strict=False):
        for key in stages[0]:
            if any(stage.get(key) != stages[0][key] for stage in stages):
                keys[f"'{key}'"] = None
    return f"{listed(list(keys))} only" if keys else "nothing"
