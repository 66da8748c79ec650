"""A resource flow for a schedule: which task takes over which one's units."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from hiveplan.floats.timing import NEVER, Edge, Load, Point, Timing, Use


@dataclass
class _Units:
    """Some of a resource, with its next `use`."""

    amount: int
    use: Use


def hand_overs(
    timing: Timing, wanted: Sequence[int], update: Callable[[int], object] = lambda activity: None
) -> Iterator[Edge]:
    """Edges that keep every capacity, chosen to hinder the `wanted` starts little.

    They come from the last to the first. `update` may lower an activity's wanted start meanwhile.
    """
    uses = []
    for load in timing.loads:
        most = max(level for _, level in load.resource.steps)
        pool = [_Units(most, Use(NEVER, NEVER, most, Point(0, NEVER), Point(0)))]
        uses += [(use, pool) for use in (*load.uses, *_absences(load, most))]

    def when(point: Point) -> int:
        return timing.when(point, wanted[point.activity])

    for use, pool in sorted(uses, key=lambda each: -each[0].end):
        update(activity := use.gives.activity)
        left, given = use.amount, when(use.gives)
        free = [(when(each.use.takes) - given, each) for each in pool if each.use.begin >= use.end]
        # Its own units first, then the tightest that leave it room, then the roomiest.
        free.sort(key=lambda e: (e[1].use.takes.activity != activity, e[0] < 0, abs(e[0])))
        for _, units in free:
            taken = min(left, units.amount)
            units.amount, left = units.amount - taken, left - taken
            if units.use.begin < NEVER and units.use.takes.activity != activity:
                yield Edge(use.gives, units.use.takes)
            if not left:
                break
        pool[:] = [*(units for units in pool if units.amount), _Units(use.amount, use)]
        update(activity)


def _absences(load: Load, most: int) -> list[Use]:
    """What is missing at times, as uses by the project's start, which never moves."""
    steps = itertools.pairwise([*load.resource.steps, (NEVER, 0)])
    return [
        Use(begin, end, most - level, Point(0, begin), Point(0, end))
        for (begin, level), (end, _) in steps
        if level < most
    ]
