"""Tuning from end to end: try settings on some instances, and judge the best on the others."""

from __future__ import annotations

import functools
import importlib.util
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from hiveplan.errors import InputError
from hiveplan.recipes.recipe import Recipe, load_recipe
from hiveplan.study.analysis.statistics import wilcoxon
from hiveplan.study.definition.instances import Instance
from hiveplan.study.definition.sampling import balanced
from hiveplan.study.definition.settings import RECIPE_WIDE, named_stage
from hiveplan.study.definition.study import Study
from hiveplan.study.execution.store import Store
from hiveplan.study.tuning.scoring import Scorer
from hiveplan.study.tuning.space import Dimension, dimensions, picked, settings_of
from hiveplan.study.tuning.stage import scoring, setup_of, tuned_stage

_RANDOM_TRIALS = 8
# Four losses in a row are the fewest that the two-sided test sees at this level.
_FIRST_HEAT, _DROPPING_LEVEL = 4, 0.2

Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Plan:
    """`held_back` is the share of the instances that no trial sees."""

    trials: int
    held_back: float = 1 / 3
    seed: int = 0
    ranges: Sequence[str] = ()
    kept: Sequence[str] = ()
    chosen: Sequence[str] = ()
    stage: str | None = None


@dataclass(frozen=True)
class Tuned:
    """The gaps are the winner's, in per cent of the start's results: below 0 is better.

    `winner` has a value by the name of each dimension that applies to it.
    `recipe` is the winner's if it is `accepted`, and otherwise the one that tuning started from.
    """

    recipe: Recipe
    space: Sequence[Dimension]
    winner: Settings
    seen_gaps: Sequence[float]
    unseen_gaps: Sequence[float]
    accepted: bool
    new_runs: int


def tune(study: Study, plan: Plan, folder: Path, jobs: int, note: Callable[[str], None]) -> Tuned:
    """The study's one contender is the start. The folder keeps the runs."""
    if importlib.util.find_spec("optuna") is None:
        raise InputError("tuning needs Optuna: install Hiveplan's extra 'tune'")
    seen, unseen = _split(study.instances, plan.held_back)
    named = [text.partition("=")[0].strip() for text in (*plan.ranges, *plan.chosen)]
    stage = tuned_stage(study.recipe, plan.stage, named)
    space, study = _space(study.recipe, stage, plan), scoring(study, stage)
    plugins = [*map(Path, study.contenders[0].setup.plugin_files)]

    def recipe_for(values: Settings) -> Recipe:
        settings = {
            _addressed(k, study.recipe, stage): v for k, v in settings_of(space, values).items()
        }
        return load_recipe(study.recipe.to_dict(), settings=settings, plugins=plugins)

    space = _checked(space, plan, recipe_for)
    for each in space:
        note(f"{each.name}: {each}")
    note(
        f"Tuning the stage '{study.recipe.stages[stage].choice.name}' for {study.measure.name} on "
        f"{len(seen):,} of the instances, with {len(unseen):,} held back."
    )
    seen = [seen[place] for place in np.random.default_rng(plan.seed).permutation(len(seen))]
    with Store(folder) as store, Scorer(study, store, jobs, note) as scorer:

        def gaps(values: Settings, instances: Sequence[Instance]) -> list[float]:
            return scorer.gaps(setup_of(recipe_for(values), study), instances)

        winner: Settings = {}
        best, busy = gaps(winner, seen), math.ceil(jobs / len(study.seeds))
        note(f"Trial 1 of {plan.trials}: the starting settings.")
        for number, (values, tell) in enumerate(_trials(space, plan), 2):
            try:
                recipe_for(values)
            except InputError:
                tell(None)
                outcome = "settings that do not go together"
            else:
                # Idle workers may run ahead, but only the heat decides.
                own = _raced(lambda n, v=values: gaps(v, seen[: max(n, busy)])[:n], best)
                behind = fmean(own) - fmean(best[: len(own)])
                tell(fmean(best) + behind)
                outcome = f"{fmean(own):+.2f}%"
                if len(own) < len(seen):
                    outcome = f"dropped after {len(own):,} instances"
                elif behind < 0:
                    winner, best = values, own
            note(f"Trial {number} of {plan.trials}: {outcome}; the best is {fmean(best):+.2f}%.")
        judged = gaps(winner, unseen)
        accepted = bool(winner) and fmean(judged) <= 0
        recipe = recipe_for(winner if accepted else {})
        return Tuned(recipe, space, winner, best, judged, accepted, scorer.new_runs)


def _raced(gaps_on_first: Callable[..., list[float]], best: Sequence[float]) -> list[float]:
    """A trial's gaps on ever more instances, until it is clearly behind the best or has run all."""
    count = _FIRST_HEAT
    while len(own := gaps_on_first(count)) < len(best):
        leads = np.subtract(best[: len(own)], own)
        if leads.mean() < 0 and (test := wilcoxon(leads)).effect < 0 and test.p <= _DROPPING_LEVEL:
            break
        count += count // 2
    return own


def _split(instances: Sequence[Instance], share: float) -> tuple[list[Instance], list[Instance]]:
    distinct = list({each.project.digest: each for each in instances}.values())
    if len(distinct) < 2:
        raise InputError("tuning needs at least two instances, so that one can be held back")
    count = min(max(1, round(share * len(distinct))), len(distinct) - 1)
    held = set(balanced(len(distinct), count))
    seen = [each for place, each in enumerate(distinct) if place not in held]
    return seen, [distinct[place] for place in sorted(held)]


def _space(recipe: Recipe, stage: int, plan: Plan) -> list[Dimension]:
    def within_stage(text: str) -> str:
        key, equals, rest = text.partition("=")
        number, inner = named_stage(key.strip(), recipe)
        return inner + equals + rest if number == stage else text

    ranges, kept, chosen = ([*map(within_stage, e)] for e in (plan.ranges, plan.kept, plan.chosen))
    space = dimensions(recipe, stage, ranges, kept, chosen)
    for each in space:
        if each.key.partition(".")[0] in ("objective", "other_objectives"):
            raise InputError(f"{each.key} cannot be tuned, since it changes how trials are scored")
    return space


def _addressed(key: str, recipe: Recipe, stage: int) -> str:
    return key if key.partition(".")[0] in RECIPE_WIDE else f"stages.{stage}.{key}"


def _checked(
    space: Sequence[Dimension], plan: Plan, recipe_for: Callable[[Settings], Recipe]
) -> list[Dimension]:
    """A key or a value of the user's that can never work would only spoil the trials.

    Where all components of a kind are to be tried, those that cannot run here are left out.
    """

    def fault(each: Dimension, value: Any) -> str:
        try:
            recipe_for({**dict(each.when), each.name: value})
        except InputError as error:
            return error.cause
        return ""

    checked = []
    for each in (each for each in space if not each.when):
        if each.choices and not each.member and plan.chosen:
            faults = {value: fault(each, value) for value in each.choices}
            listed = any(e.partition("=")[0].endswith(each.key) for e in plan.chosen if "=" in e)
            if any(faults.values()) and (listed or all(faults.values())):
                raise InputError(next(filter(None, faults.values())), f"--choose {each.key}")
            each = replace(each, choices=tuple(key for key in faults if not faults[key]))
        elif not each.choices and plan.ranges and not each.holds(each.start):
            ends = [fault(each, int(end) if each.whole else end) for end in (each.low, each.high)]
            if all(ends):
                raise InputError(ends[0], f"--range {each.key}")
        checked.append(each)
    offered = {(each.name, value) for each in checked for value in each.choices}
    return checked + [each for each in space if each.when and each.when[0] in offered]


def _trials(
    space: Sequence[Dimension], plan: Plan
) -> Iterator[tuple[Settings, Callable[[float | None], object]]]:
    """Those after the first, each with a way to tell its score, or None if it cannot run.

    The same scores give the same trials, so a rerun retraces them.
    """
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    laws = {each.name: _distribution(each) for each in space}
    with warnings.catch_warnings(action="ignore"):
        sampler = optuna.samplers.TPESampler(n_startup_trials=_RANDOM_TRIALS, seed=plan.seed)
    search = optuna.create_study(sampler=sampler)
    start = picked([each for each in space if each.holds(each.start)], lambda each: each.start)
    search.add_trial(
        optuna.trial.create_trial(params=start, distributions={k: laws[k] for k in start}, value=0)
    )
    if any(each.start != each.default for each in space):
        search.enqueue_trial(
            {each.name: each.default for each in space if each.holds(each.default)}
        )
    for _ in range(plan.trials - 1):
        trial = search.ask()

        def tell(gap: float | None, trial: optuna.Trial = trial) -> None:
            search.tell(trial, gap, optuna.trial.TrialState.PRUNED if gap is None else None)

        yield picked(space, functools.partial(_suggested, trial)), tell


def _suggested(trial: Any, each: Dimension) -> Any:
    if each.choices:
        return trial.suggest_categorical(each.name, each.choices)
    if each.whole:
        return trial.suggest_int(each.name, int(each.low), int(each.high), log=each.logarithmic)
    value = trial.suggest_float(each.name, each.low, each.high, log=each.logarithmic)
    # Three digits are all that noisy runs can tell apart.
    return rounded if each.holds(rounded := float(f"{value:.3g}")) else value


def _distribution(dimension: Dimension) -> Any:
    from optuna import distributions

    low, high, log = dimension.low, dimension.high, dimension.logarithmic
    if dimension.choices:
        return distributions.CategoricalDistribution(dimension.choices)
    if dimension.whole:
        return distributions.IntDistribution(int(low), int(high), log=log)
    return distributions.FloatDistribution(low, high, log=log)
