"""A result's promise in words: finished by when, with what chance, and on what assumption."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from hiveplan.model.clock import Clock, long_text
from hiveplan.model.promise import Promise
from hiveplan.pipeline.result import Result
from hiveplan.recipes.uncertainty import stored_uncertainty

_MOST_LAGS = 5


def lead(result: Result) -> list[str]:
    """The sentence that a result opens with, and then why the chance falls short, if it does."""
    if result.front or (promise := result.promise) is None:
        return []
    clock, model = Clock(result.project.calendar), stored_uncertainty(result.recipe)
    manner = "the site keeps the rules below" if promise.rules else "nothing starts early"
    # "At least 99%" would not show how it falls short of 99.9%.
    close = promise.falls_short and promise.confidence >= 0.99
    chance = f"{promise.confidence * 1000 // 1 / 10}%" if close else percent(promise.confidence)
    said = (
        f"the project is finished {by(clock, promise.end)} with a chance of "
        f"{chance}, if {manner} and {assumption(model)}."
    )
    if promise.asked is None or not promise.falls_short:
        return [said[0].upper() + said[1:]]
    asked = f"{100 * promise.asked:g}%"
    opening = f"A chance of {asked} {'is' if promise.needed else 'was'} out of reach"
    if promise.needed is None:
        return [f"{opening}: {said}", *_obstacles(result, promise)]
    which = "with that chance" if promise.unbroken >= promise.asked else "at all safely"
    late = f"It would be finished {which} only {by(clock, promise.needed)}, after the deadline."
    return [f"{opening} by the deadline: {said}", late, *_obstacles(result, promise)]


def comparison(result: Result) -> list[str]:
    """The entropy frame, where a frame with a chance has taken its place."""
    clock = Clock(result.project.calendar)
    for stage in result.stages:
        match stage.details:
            case {"entropy_frame": [int(), int(end)], "entropy_confidence": float(chance)}:
                return [
                    f"Entropy buffers alone would finish {by(clock, end)} "
                    f"with a chance of {percent(chance)}."
                ]
    return []


def assumption(model: Mapping[str, Any]) -> str:
    correlation = model["correlation"]
    together = f"have a correlation of {correlation:g}" if correlation else "are independent"
    return f"durations follow the distribution '{model['distribution'].get('name')}' and {together}"


def by(clock: Clock, period: float) -> str:
    whole = math.ceil(period)
    return f"by {long_text(clock.finish(whole))}" if clock.dated else f"within {clock.span(whole)}"


def rate(chance: float) -> str:
    """How often something did happen, which must not be rounded to never."""
    return "under 0.1%" if chance < 0.001 else f"{chance:.1%}"


def percent(chance: float) -> str:
    """Rounded down, and never certain, since it was measured on a sample."""
    whole = math.floor(100 * chance + 1e-9)
    if whole >= 99:
        return "at least 99%"
    return f"{whole}%" if whole else "under 1%"


def _obstacles(result: Result, promise: Promise) -> list[str]:
    if promise.unbroken >= (promise.asked or 0) and promise.needed is not None:
        return []
    names = {number: each.name for number, each in enumerate(result.project.activities)}
    lags = [
        f"'{names.get(first, '?')}' to '{names.get(second, '?')}' (breaks in {rate(chance)})"
        for first, second, chance in promise.lags[:_MOST_LAGS]
    ]
    said = []
    if lags:
        more = " and others" * (len(promise.lags) > len(lags))
        said.append(f"The lags in the way: {', '.join(lags)}{more}.")
    never = 1 - promise.unbroken - sum(lag[2] for lag in promise.lags)
    if never > 0.001 and result.project.change_times:
        share = f"{'at least ' * bool(lags)}{rate(never)}"
        said.append(f"In {share} of runs it never finishes, as a resource has gone for good.")
    return said
