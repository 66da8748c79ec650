"""Random tiny projects, and their optimum by brute force."""

import itertools
import random
from dataclasses import replace

from hiveplan import Activity, Arc, Mode, Project, Resource, Schedule, check


def tiny_project(seed, activities=4):
    """Mode-dependent lags of both signs, zero durations, deadlines and tight resources."""
    draw = random.Random(seed)
    resources = (
        Resource("crew", capacity=draw.randint(3, 5)),
        Resource("cash", budget=draw.randint(activities, 3 * activities)),
        Resource("fuel", capacity=3, budget=draw.randint(activities, 3 * activities)),
    )
    idle = (Mode(0, (0, 0, 0)),)

    def mode():
        return Mode(draw.randint(0, 4), tuple(draw.randint(0, most) for most in (4, 3, 2)))

    real = [
        Activity(f"a{n}", tuple(mode() for _ in range(draw.randint(1, 3))))
        for n in range(activities)
    ]
    everyone, end = [Activity("start", idle), *real, Activity("end", idle)], activities + 1

    def arc(source, target, lag, maximum=False):
        lags = tuple(
            tuple(lag(mode) for _ in everyone[target].modes) for mode in everyone[source].modes
        )
        return Arc(source, target, lags, from_finish=not maximum, maximum=maximum)

    arcs = []
    for one in range(1, end):
        overhang = draw.choice([0, 0, 0, 1])
        arcs.append(arc(0, one, lambda _: 0))
        arcs.append(arc(one, end, lambda mode, cut=overhang: max(0, mode.duration - cut)))
        if draw.random() < 0.08:
            arcs.append(arc(one, 0, lambda _: -draw.randint(1, 6), maximum=True))
    for one, other in itertools.combinations(range(1, end), 2):
        if draw.random() < 0.35:
            arcs.append(arc(one, other, lambda _: draw.randint(-1, 4)))
        if draw.random() < 0.25:
            arcs.append(arc(other, one, lambda _: -draw.randint(0, 5), maximum=True))
    return Project(tuple(everyone), resources, tuple(arcs), f"tiny {seed}")


def stretched(project, factor, draw=None):
    """Times grow by `factor`. With `draw`, amounts grow too, and each number is off by a little."""

    def time(value):
        return value * factor + (draw.randint(0, 2) if draw and value else 0)

    def amount(value):
        return value * (factor // 2) - draw.randint(0, 1) if draw and value else value

    def mode(old):
        return replace(old, duration=time(old.duration), demands=tuple(map(amount, old.demands)))

    def resource(old):
        changes = [(time(start), end and time(end), level) for start, end, level in old.changes]
        limits = {"capacity": amount(old.capacity), "budget": amount(old.budget)}
        return replace(old, changes=changes, **limits)

    return replace(
        project,
        activities=tuple(replace(e, modes=tuple(map(mode, e.modes))) for e in project.activities),
        resources=tuple(map(resource, project.resources)),
        arcs=tuple(
            replace(arc, lags=tuple(tuple(map(time, row)) for row in arc.lags))
            for arc in project.arcs
        ),
        deadline=project.deadline and time(project.deadline),
    )


def optimum(project):
    """The shortest makespan over all modes and all orders of the pairs, or None."""
    best = None
    for modes in itertools.product(*(range(len(each.modes)) for each in project.activities)):
        chosen = [each.modes[mode] for each, mode in zip(project.activities, modes, strict=True)]
        totals = map(sum, zip(*(mode.demands for mode in chosen), strict=True))
        budgets = (each.budget for each in project.resources)
        if all(
            budget is None or total <= budget for total, budget in zip(totals, budgets, strict=True)
        ):
            lags = [
                (arc.source, arc.target, arc.lags[modes[arc.source]][modes[arc.target]])
                for arc in project.arcs
            ]
            best = _branch(project, modes, chosen, lags, best)
    return best


def _branch(project, modes, chosen, lags, best):
    starts = _earliest_starts(len(modes), lags)
    if starts is None or (best is not None and starts[-1] >= best):
        return best
    clash = _overloading_set(project, chosen, starts)
    if clash is None:
        assert not check(project, Schedule(modes, starts))
        return starts[-1]
    for first, second in itertools.permutations(clash, 2):
        best = _branch(
            project, modes, chosen, [*lags, (first, second, chosen[first].duration)], best
        )
    return best


def _earliest_starts(size, lags):
    starts = [0] * size
    for _ in range(size + 1):
        before = list(starts)
        for source, target, lag in lags:
            starts[target] = max(starts[target], starts[source] + lag)
        if starts == before:
            return starts if starts[0] == 0 else None
    return None


def _overloading_set(project, chosen, starts):
    for time in starts:
        running = [
            n for n, start in enumerate(starts) if start <= time < start + chosen[n].duration
        ]
        for k, resource in enumerate(project.resources):
            users = [n for n in running if chosen[n].demands[k]]
            if (
                resource.capacity is not None
                and sum(chosen[n].demands[k] for n in users) > resource.capacity
            ):
                return users
    return None
