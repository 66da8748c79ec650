"""A result's policy in words: what the site must do."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from hiveplan.model.clock import Clock, long_text
from hiveplan.pipeline.result import Result
from hiveplan.simulation import Rules, stored_rules
from hiveplan.simulation.rules import NO_WAIT


class Instructions(NamedTuple):
    """`manner` holds for every task, and `particular` has a sentence for some of them.

    By activity, `holds` has the period and `waits` the events before which it must not start.
    `order` ranks those that compete for resources.
    """

    manner: str
    falls: list[str]
    particular: list[str]
    holds: Mapping[int, int]
    waits: Mapping[int, str]
    order: Mapping[int, str]

    @property
    def general(self) -> list[str]:
        return [self.manner, *self.falls, *self.ranking(self.order)]

    def ranking(self, activities: Collection[int]) -> list[str]:
        order = [name for number, name in self.order.items() if number in activities]
        said = f"When resources are free, start whatever fits, in this order: {', '.join(order)}."
        return [said] * (len(order) > 1)


def instructions(result: Result) -> Instructions | None:
    """None for a result whose stages chose no policy."""
    if not result.stages:
        return None
    stage, clock = result.stages[-1], Clock(result.project.calendar)
    if (rules := stored_rules(stage, len(result.project.activities))) is None:
        return None
    names, planned = [f"'{each.name}'" for each in result.project.activities], stage.schedule.starts
    record, activities = result.project.record, result.project.activities
    done = [record.entry(each.name).done >= 1 for each in activities]
    inner = [each for each in range(1, len(names) - 1) if not done[each]]
    holds, waits = {}, {}
    kept = np.array([(*link, NO_WAIT) for link in stage.schedule.links], int).reshape(-1, 4)
    every = np.concatenate([rules.waits, kept])
    rules = rules._replace(waits=every[~np.take(done, every[:, 0])])
    # A date that has passed holds nothing back.
    now = record.status or 0
    conditions, releases = _conditions(rules, names, clock), rules.releases.clip(now).tolist()
    on_schedule = 2 * sum(releases[each] == planned[each] > now for each in inner) > len(inner)
    particular, early, modes = [], [], stage.schedule.chosen_modes(result.project)
    project = stage.schedule.staffed(result.project)
    for activity in sorted(inner, key=planned.__getitem__):
        name, release = names[activity], releases[activity]
        time = project.working_time(activity, stage.schedule.modes[activity])
        moment = long_text(clock.interval(time.next_start(release), modes[activity].duration)[0])
        moment = moment if clock.dated else f"{clock.unit} {moment}"
        parts = []
        if conditions[activity]:
            waits[activity] = " and ".join(conditions[activity])
            parts.append(f"until {waits[activity]}")
        if release > (planned[activity] if on_schedule else now):
            holds[activity] = time.next_start(release)
            parts.insert(0, f"before {moment}")
        if parts:
            particular.append(f"Do not start {name} {', nor '.join(parts)}.")
        if on_schedule and release < planned[activity]:
            early.append(f"{name} may start early{f', from {moment}' * (release > now)}.")
    ranked = sorted(inner, key=rules.priorities.__getitem__) if len(rules.priorities) else []
    order = {each: names[each] for each in ranked if any(modes[each].demands)}
    manner, *falls = _manner(result, on_schedule, len(rules.longest) > 0)
    return Instructions(manner, falls, particular + early, holds, waits, order)


def _manner(result: Result, on_schedule: bool, cautious: bool) -> list[str]:
    said = [
        "Unless a rule says otherwise, start no task before its planned start, and then as "
        "soon as its links allow."
        if on_schedule
        else "Start each task as soon as its links and these rules allow, even if that is "
        "before its planned start."
    ]
    if result.project.change_times:
        said.append(
            "Start nothing that would lack resources after a fall of capacity if it, and all that "
            f"is under way, took {'the longest estimate' if cautious else 'the planned time'}. "
            "Work that runs into a fall all the same pauses, and is the first to resume."
        )
    return said


def _conditions(rules: Rules, names: list[str], clock: Clock) -> list[list[str]]:
    """For each activity, what it waits for."""
    finished: list[list[str]] = [[] for _ in names]
    others: list[list[str]] = [[] for _ in names]
    for awaited, waiting, after_finish, after_start in sorted(
        set(map(tuple, rules.waits.tolist()))
    ):
        name = names[awaited]
        if after_finish == 0 and after_start < 0:
            finished[waiting].append(name)
        elif after_finish == 0 and after_start > 0:
            others[waiting].append(f"{name} has finished or has run for {clock.span(after_start)}")
        elif after_start == 0:
            others[waiting].append(f"{name} has started")
        else:
            ends = ("finished", after_finish), ("started", after_start)
            since = [
                f"{clock.span(time)} after {name} has {end}" for end, time in ends if time >= 0
            ]
            others[waiting].append(" or ".join(since))
    return [[*_all_finished(first), *rest] for first, rest in zip(finished, others, strict=True)]


def _all_finished(names: list[str]) -> list[str]:
    if len(names) < 2:
        return [f"{name} has finished" for name in names]
    return [f"{', '.join(names[:-1])} and {names[-1]} have finished"]
