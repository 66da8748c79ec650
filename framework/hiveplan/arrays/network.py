"""A project as the read-only arrays that kernels work on."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from hiveplan.arrays.calendars import Calendars, build_calendars, relaxed_lags
from hiveplan.arrays.graph import topological_order
from hiveplan.jit.arrays import FixedInts, FixedInts2D, FixedInts3D, Ints, ints
from hiveplan.model.links import link_of
from hiveplan.model.project import Arc, Project


class Network(NamedTuple):
    """Tables are padded to the largest number of modes by repeating each activity's last mode.

    The first `forward_count` arcs are the precedences that activity lists follow: minimum lags
    with no cycle among them, sorted by their target's place in `topological_order`. The arcs into
    activity `i` are `in_arcs[in_offsets[i]:in_offsets[i + 1]]`, forward ones first; likewise the
    arcs out.

    `capacities` holds the most that each resource ever has. If any changes, row `k` of
    `change_capacities` holds from `change_times[k]` on; otherwise the two are empty.

    With several `calendars`, work pauses: `durations` count working time, and `lags` are only the
    least that each can be. `finish_of` and `start_allowed` give what holds from a given start.
    """

    mode_counts: FixedInts
    durations: FixedInts2D  # activity, mode
    demands: FixedInts3D  # activity, mode, renewable resource
    capacities: FixedInts
    consumption: FixedInts3D  # activity, mode, non-renewable resource
    budgets: FixedInts
    sources: FixedInts
    targets: FixedInts
    lags: FixedInts3D  # arc, source's mode, target's mode
    forward_count: int
    in_offsets: FixedInts
    in_arcs: FixedInts
    out_offsets: FixedInts
    out_arcs: FixedInts
    topological_order: FixedInts
    change_times: FixedInts = ints(0)
    change_capacities: FixedInts2D = ints(0, 0)  # step, renewable resource
    calendars: Calendars = Calendars()


class ArcOrder(NamedTuple):
    """How a network lays out a project's arcs, which it gives by their numbers."""

    activities: list[int]
    forward: list[int]
    backward: list[int]


def build_network(project: Project, layout: ArcOrder) -> tuple[Network, tuple[Arc, ...]]:
    """The arrays, and the project's arcs in the arrays' order."""
    size = len(project.activities)
    width = max(len(activity.modes) for activity in project.activities)
    modes = [_padded(activity.modes, width) for activity in project.activities]
    usage = np.array([[mode.demands for mode in row] for row in modes], np.int64)
    usage = usage.reshape(size, width, len(project.resources))
    renewable = [k for k, each in enumerate(project.resources) if each.capacity is not None]
    budgeted = [k for k, each in enumerate(project.resources) if each.budget is not None]
    order, forward, backward = layout
    arcs = tuple(project.arcs[number] for number in (*forward, *backward))
    steps = [[project.resources[k].capacity_at(t) for k in renewable] for t in project.change_times]
    lags = [lag for arc in arcs for row in _padded(arc.lags, width) for lag in _padded(row, width)]
    sources, targets = _fixed([arc.source for arc in arcs]), _fixed([arc.target for arc in arcs])
    network = Network(
        mode_counts=_fixed([len(activity.modes) for activity in project.activities]),
        durations=_fixed([[mode.duration for mode in row] for row in modes]),
        demands=_fixed(usage[:, :, renewable]),
        capacities=_fixed([max(most for _, most in project.resources[k].steps) for k in renewable]),
        consumption=_fixed(usage[:, :, budgeted]),
        budgets=_fixed([project.resources[k].budget for k in budgeted]),
        sources=sources,
        targets=targets,
        lags=_fixed(lags).reshape(len(arcs), width, width),
        forward_count=len(forward),
        in_offsets=_offsets(targets, size),
        in_arcs=_fixed(np.argsort(targets, kind="stable")),
        out_offsets=_offsets(sources, size),
        out_arcs=_fixed(np.argsort(sources, kind="stable")),
        topological_order=_fixed(order),
        change_times=_fixed(project.change_times),
        change_capacities=_fixed(steps).reshape(len(steps), len(renewable)),
    )
    if project.has_calendars:
        calendars = build_calendars(project, arcs, network.durations, network.lags)
        least = relaxed_lags(calendars, network.durations, sources, targets)
        network = network._replace(calendars=calendars, lags=_fixed(least))
    return network, arcs


def order_arcs(project: Project) -> ArcOrder:
    minimum = [arc for arc in project.arcs if not arc.maximum]
    order = topological_order(
        len(project.activities),
        [(arc.source, arc.target) for arc in minimum],
        [max(map(max, arc.lags)) for arc in minimum],
    )
    place = {activity: number for number, activity in enumerate(order)}
    forward: list[int] = []
    backward: list[int] = []
    for number, arc in enumerate(project.arcs):
        follows_order = not arc.maximum and place[arc.source] < place[arc.target]
        (forward if follows_order and not _may_overtake(project, arc) else backward).append(number)
    forward.sort(key=lambda number: place[project.arcs[number].target])
    backward.sort(key=lambda number: -place[project.arcs[number].source])
    return ArcOrder(order, forward, backward)


def _may_overtake(project: Project, arc: Arc) -> bool:
    """Whether a minimum lag lets its target start first, so that a list must allow either order.

    A lag that is given by modes, as in ProGen/max, stays a precedence unless it is always negative.
    """
    if min(map(min, arc.lags)) >= 0 or arc.source == 0 or arc.target == len(project.activities) - 1:
        return False
    stated = {lag for row in link_of(project, arc).lags for lag in row}
    return len(stated) == 1 or max(map(max, arc.lags)) < 0


def _padded(items: tuple[Any, ...], width: int) -> tuple[Any, ...]:
    return items if len(items) == width else (*items, *[items[-1]] * (width - len(items)))


def _offsets(ends: Ints, size: int) -> FixedInts:
    offsets = ints(size + 1)
    np.cumsum(np.bincount(ends, minlength=size), out=offsets[1:])
    return _fixed(offsets)


def _fixed(values: Any) -> Any:
    array = np.array(values, np.int64, order="C")
    array.flags.writeable = False
    return array
