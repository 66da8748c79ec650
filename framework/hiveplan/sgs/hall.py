"""Skills relaxed to ordinary resources.

By Hall's theorem, the work under way at one moment can be staffed just if no set of skills is
needed more often than there are people with one of them. That each person then stays for a whole
activity is left to the staffing, so a bound for the relaxed project holds for the real one.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hiveplan import limits
from hiveplan.jit.arrays import Floats2D, Ints, Ints2D
from hiveplan.model.project import Project
from hiveplan.model.resource import CapacityChange, Resource
from hiveplan.model.working_time import ELAPSED

_SETS_CONSIDERED = 1500
_SETS_KEPT = 40
_SAMPLES, _LARGEST_SAMPLE = 1000, 200


def with_hall_sets(project: Project) -> Project:
    """The project with no needs, in which the sets of skills that matter most are resources.

    People whom no activity asks for by name are left out. For objectives of the load, only each
    whole group of people with skills in common has a price.
    """
    modes, skills = [m for each in project.activities for m in each.modes], project.skills
    demands = np.array([mode.demands for mode in modes], np.int64)
    people = [k for k, each in enumerate(project.resources) if set(each.skills) & set(skills)]
    crews = [project.resources[k] for k in people]
    masters = np.array([[skill in each.skills for each in crews] for skill in skills], float)
    members, groups = _connected_unions(masters, limits.TABLE_CELLS // len(modes))
    covered = (masters @ (1 - members.T) == 0) * masters.max(axis=1, initial=0)[:, None]
    needs = np.array([[mode.needs.get(skill, 0) for skill in skills] for mode in modes], float)
    named = demands[:, people] // np.array([each.scale for each in crews], float)
    loads = np.minimum(needs @ covered + named @ members.T, limits.NUMBER).astype(np.int64)
    heads = members @ [max(most for _, most in each.steps) // each.scale for each in crews]
    durations = np.array([mode.duration for mode in modes])
    kept = [k for k, e in enumerate(project.resources) if not e.skills or demands[:, k].any()]
    binding = _most_binding(loads[durations > 0], heads.astype(np.int64), durations[durations > 0])
    chosen = list(dict.fromkeys((*range(groups), *binding)))[: limits.RESOURCES - len(kept)]
    resources = [
        _priced(project.resources[k], 0) if k in people else project.resources[k] for k in kept
    ]
    taken = {each.name for each in project.resources}
    for number in chosen:
        own = list(itertools.compress(crews, members[number]))
        name = _name(itertools.compress(skills, covered[:, number]), taken)
        resources.append(_priced(_together(name, own), _mean_price(own) * (number < groups)))
    rows = iter(np.hstack((demands[:, kept], loads[:, chosen])).tolist())
    activities = tuple(
        replace(e, modes=tuple(replace(m, demands=tuple(next(rows)), needs={}) for m in e.modes))
        for e in project.activities
    )
    return replace(project, activities=activities, resources=tuple(resources))


def _connected_unions(masters: Floats2D, most: int) -> tuple[Floats2D, int]:
    """By set and resource, 1 for those with one of some skills that shared people join together.

    The sets that cannot grow come first, and their number is returned too.
    """
    singles = [sum(1 << int(k) for k in np.flatnonzero(row)) for row in masters if row.any()]
    groups: list[int] = []
    for single in singles:
        joined = single | sum(each for each in groups if each & single)
        groups = [*(each for each in groups if not each & single), joined]
    found = list(dict.fromkeys((*groups, *singles)))
    seen = set(found)
    for union in found:
        if len(found) >= min(most, _SETS_CONSIDERED):
            break
        larger = sorted({union | single for single in singles if single & union} - seen)
        found += larger
        seen.update(larger)
    width = masters.shape[1]
    bits = [[union >> k & 1 for k in range(width)] for union in found]
    return np.array(bits, float).reshape(len(found), width), len(groups)


def _most_binding(loads: Ints2D, heads: Ints, durations: Ints) -> list[int]:
    """The busiest set, then those that most often are the first to run short in random work."""
    if not loads.size:
        return []
    chosen = [int(np.argmax(durations.astype(float) @ loads / np.maximum(heads, 1)))]
    # The choice is part of the problem, so it does not depend on the run's seed.
    rng, short = np.random.default_rng(0), []
    free = np.tile(heads, (_SAMPLES, 1))
    for _ in range(min(len(loads), _LARGEST_SAMPLE)):
        free -= loads[rng.integers(len(loads), size=len(free))]
        full = (free < 0).any(axis=1)
        short.append(free[full] < 0)
        free = free[~full]
    unexplained = np.concatenate(short)
    while len(unexplained := unexplained[~unexplained[:, chosen[-1]]]) and len(chosen) < _SETS_KEPT:
        chosen.append(int(unexplained.sum(axis=0).argmax()))
    return chosen


def _name(skills: Iterable[str], taken: set[str]) -> str:
    name = " or ".join(skills)
    while name in taken:
        name = f"({name})"
    taken.add(name)
    return name


def _together(name: str, crews: Sequence[Resource]) -> Resource:
    times = sorted({time for each in crews for time, _ in each.steps})
    heads = [sum(each.capacity_at(time) // each.scale for each in crews) for time in times]
    heads = [min(count, limits.NUMBER) for count in heads]
    changes = map(CapacityChange, times[1:], [*times[2:], None], heads[1:])
    return Resource(name, heads[0], changes=tuple(changes), calendar=ELAPSED)


def _priced(resource: Resource, price: float) -> Resource:
    return replace(resource, data={**resource.data, "price": price})


def _mean_price(crews: Sequence[Resource]) -> float:
    prices = [each.data.get("price", 1) for each in crews]
    return sum(each for each in prices if not isinstance(each, str)) / len(prices)
