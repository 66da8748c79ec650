"""The serial scheme's fast path, for links that run from a finish to a start.

In either direction the clock starts at 0, so a backward pass gives a schedule's mirror image.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import FixedInts2D, Ints, Ints2D, ints
from hiveplan.jit.compiler import inline, simd_kernel, subroutine
from hiveplan.sgs.directions import is_reversible
from hiveplan.sgs.lists import Sorter, new_sorter, sort_by_times
from hiveplan.sgs.period_profile import (
    PeriodProfile,
    clear_periods,
    new_period_profile,
    note_end,
    place,
)

# Rows of a fixed length spare the processor a wrong guess at the end of each loop.
_LINKS_IN_A_ROW = 4
# Beyond this many periods for each activity, the profile by segments is the faster one.
_LONGEST_MEAN_SPAN = 100


class VectorScheme(NamedTuple):
    """Times are in steps of `step` periods.

    What activity `i` follows fills rows `offsets[backwards, i]` up to `offsets[backwards, i + 1]`
    of `before`. The number of activities pads them, and that place of `finishes` holds 0.
    """

    profile: PeriodProfile
    durations: FixedInts2D
    offsets: FixedInts2D
    before: FixedInts2D
    waits: FixedInts2D  # beside `before`; it has no rows if no link waits
    step: int
    finishes: Ints
    sorter: Sorter


def new_vector_scheme(problem: Problem) -> VectorScheme | None:
    """None unless each link is a fixed wait after a finish, and capacities are constant bytes."""
    network, size = problem.network, problem.size
    if not is_reversible(problem) or network.durations[[0, -1]].any():
        return None
    lags = network.lags - network.durations[network.sources][:, :, None]
    waits = lags[:, 0, 0]
    linked = len(np.union1d(network.sources, [size - 1])) == size
    if not linked or (lags != waits[:, None, None]).any() or (waits < 0).any():
        return None
    step = max(1, int(np.gcd.reduce(np.append(network.durations, waits))))
    durations, waits = network.durations // step, waits // step
    longest_waits = ints(size)
    np.maximum.at(longest_waits, network.targets, waits)
    horizon = int(durations.max(axis=1).sum() + longest_waits.sum())
    if horizon > _LONGEST_MEAN_SPAN * size:
        return None
    # Backwards, other waits may add up along the list.
    np.maximum.at(longest_waits := ints(size), network.sources, waits)
    if (profile := new_period_profile(network, horizon + int(longest_waits.sum()))) is None:
        return None
    links = _rows_of_links(network.sources, network.targets, waits, size)
    return VectorScheme(profile, durations, *links, step, ints(size + 1), new_sorter(size))


def _rows_of_links(
    sources: Ints, targets: Ints, waits: Ints, size: int
) -> tuple[Ints2D, Ints2D, Ints2D]:
    owners, others = np.append(targets, size + sources), np.append(sources, targets)
    counts = np.bincount(owners, minlength=2 * size)
    firsts = np.append(0, np.cumsum(-(-counts // _LINKS_IN_A_ROW)))
    order = np.argsort(owners, kind="stable")
    ranks = np.arange(len(order)) - (np.cumsum(counts) - counts)[owners[order]]
    cells = _LINKS_IN_A_ROW * firsts[owners[order]] + ranks
    before, beside = np.full((firsts[-1], _LINKS_IN_A_ROW), size), ints(firsts[-1], _LINKS_IN_A_ROW)
    before.flat[cells], beside.flat[cells] = others[order], np.tile(waits, 2)[order]
    offsets = np.array([firsts[: size + 1], firsts[size:]])
    return offsets, before, beside if waits.any() else beside[:0]


@inline
def _ready(scheme: VectorScheme, way: int, activity: int) -> int:
    before, waits, finishes, ready = scheme.before, scheme.waits, scheme.finishes, 0
    for row in range(scheme.offsets[way, activity], scheme.offsets[way, activity + 1]):
        if len(waits):
            for column in range(_LINKS_IN_A_ROW):
                ready = max(ready, finishes[before[row, column]] + waits[row, column])
        else:
            one = max(finishes[before[row, 0]], finishes[before[row, 1]])
            ready = max(ready, max(one, max(finishes[before[row, 2]], finishes[before[row, 3]])))
    return ready


@subroutine
def _place_list(scheme: VectorScheme, order: Ints, modes: Ints, backwards: bool) -> int:
    """Fill `finishes` in the direction's own time, and return the makespan."""
    profile, way, last, end = scheme.profile, int(backwards), len(order) - 1, 0
    clear_periods(profile)
    for count in range(len(order)):
        activity = order[last - count if backwards else count]
        mode = modes[activity]
        duration = scheme.durations[activity, mode]
        start = place(profile, activity, mode, _ready(scheme, way, activity), duration)
        scheme.finishes[activity] = start + duration
        end = max(end, start + duration)
    note_end(profile, end)
    return end


@simd_kernel
def vector_passes(
    scheme: VectorScheme,
    orders: Ints2D,
    all_modes: Ints2D,
    all_starts: Ints2D,
    rows: Ints,
    backwards: bool,
    unmoved: Ints,
) -> None:
    """One pass over each of these rows. If `unmoved` has rows, it justifies their schedules."""
    durations, finishes, step = scheme.durations, scheme.finishes, scheme.step
    for row in rows:
        order, modes, starts = orders[row], all_modes[row], all_starts[row]
        if len(unmoved):
            for activity in range(len(order)):
                duration = durations[activity, modes[activity]] * step if backwards else 0
                scheme.sorter.times[activity] = starts[activity] + duration
            sort_by_times(scheme.sorter, order)
        end, same = _place_list(scheme, order, modes, backwards), 0
        for activity in range(len(order)):
            if backwards:
                start = (end - finishes[activity]) * step
            else:
                start = (finishes[activity] - durations[activity, modes[activity]]) * step
            same += start <= starts[activity] if backwards else start >= starts[activity]
            starts[activity] = start
        starts[0] = 0
        if len(unmoved):
            unmoved[row] = same
