"""A first schedule under tight maximum lags: each cycle structure alone, then all as blocks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hiveplan import (
    Activity,
    Arc,
    Infeasible,
    Mode,
    Population,
    Problem,
    Project,
    Search,
    limits,
    sound_for,
)
from hiveplan.kernels import Ints, Network, ints, kernel
from hiveplan.protocols import Step
from hiveplan.sgs import Profile, clear, first_fit, new_profile, occupy, vacate
from hiveplan_plugins.improvers.clause_generation.learner import PAUSED, REFUTED, SOLVED, Learner
from hiveplan_plugins.improvers.coarse import coarse
from hiveplan_plugins.improvers.turns import may_shorten, offered_modes, weight_parameter, weighted

_NAMES_SHOWN = 12


@sound_for(capacity_changes=True, first_schedule=True)
def cycle_blocks(search: Search, *, weight: float = weight_parameter()) -> Step | None:
    """Until there is a schedule, solves each cycle structure alone and joins them as blocks."""
    labels = search.compact.problem.cycle_structures
    sizes = np.bincount(labels)
    # A structure that holds the project's start or end cannot be moved as a block.
    movable = sizes.max() > 1 and sizes[labels[0]] == sizes[labels[-1]] == 1
    if not may_shorten(search) or not movable:
        return None
    return weighted(_Blocks(coarse(search)).step, weight)


class _Blocks:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.turns: Iterator[None] | None = None
        self.effort = 0
        self.too_late = False

    def step(self, offered: Population, effort: int) -> float:
        if self.search.best is not None or self.too_late or effort == 0:
            return 0
        if self.turns is None:
            self.turns = self._build(offered_modes(self.search, offered).copy())
        self.effort = effort
        if next(self.turns, "ended") == "ended":
            self.turns = None
        return 10.0 if self.search.problem.mode_counts.max() == 1 else 1.0

    def _build(self, modes: Ints) -> Iterator[None]:
        """Yields at the end of each turn, and gives up if these modes allow no schedule."""
        problem, labels = self.search.problem, self.search.problem.cycle_structures
        offsets = ints(problem.size)
        for label in np.flatnonzero(np.bincount(labels) > 1):
            members = np.flatnonzero(labels == label)
            part = Problem(_sub_project(problem, members, modes))
            if not Learner.can_model(part):
                return
            learner = Learner(part)
            while (
                outcome := learner.advance(self.search, part.project.horizon, self.effort)
            ) == PAUSED:
                yield
            if outcome == REFUTED and problem.mode_counts[members].max() == 1:
                raise Infeasible(_describe(problem, members))
            if outcome != SOLVED:
                return
            starts = learner.schedule()[1][1:-1]
            offsets[members] = starts - starts.min()
            yield
        starts, deadline = _join(problem, modes, offsets), self.search.deadline
        self.too_late = deadline is not None and starts[-1] > deadline
        if starts.max() < limits.HORIZON:  # or some block needs a resource that has gone for good
            self.search.submit(modes, starts)


def _sub_project(problem: Problem, members: Ints, modes: Ints) -> Project:
    # A block may stand anywhere in time, so it is solved at the peak capacities.
    project, network = problem.steady.project, problem.network
    numbers = {member: number for number, member in enumerate(members.tolist(), 1)}
    inside = np.flatnonzero(np.isin(network.sources, members) & np.isin(network.targets, members))
    arcs = [
        Arc(
            numbers[arc.source],
            numbers[arc.target],
            ((arc.lags[modes[arc.source]][modes[arc.target]],),),
            maximum=arc.maximum,
        )
        for arc in (problem.arcs[each] for each in inside)
    ]
    idle = (Mode(0, (0,) * len(project.resources)),)
    chosen = (
        Activity(str(each), (project.activities[each].modes[modes[each]],)) for each in numbers
    )
    return Project(
        (Activity("start", idle), *chosen, Activity("end", idle)), project.resources, tuple(arcs)
    )


def _join(problem: Problem, modes: Ints, offsets: Ints) -> Ints:
    """Give each block, most urgent first, the earliest start at which all its members fit."""
    network, labels = problem.network, problem.cycle_structures
    lags = network.lags[
        np.arange(len(network.sources)), modes[network.sources], modes[network.targets]
    ]
    between = labels[network.sources] != labels[network.targets]
    starts, profile, segments = ints(problem.size), new_profile(network), 0
    for label in _block_order(problem, modes):
        members = np.flatnonzero(labels == label)
        members = members[np.argsort(offsets[members], kind="stable")]
        arriving = between & (labels[network.targets] == label)
        waits = (
            starts[network.sources[arriving]] + lags[arriving] - offsets[network.targets[arriving]]
        )
        shift = int(waits.max(initial=0))
        shift, segments = _place_block(network, profile, segments, members, modes, offsets, shift)
        starts[members] = offsets[members] + shift
    return starts


@kernel
def _place_block(
    network: Network,
    profile: Profile,
    segments: int,
    members: Ints,
    modes: Ints,
    offsets: Ints,
    shift: int,
) -> tuple[int, int]:
    """Book the members in turn. Where one must wait, take the others out and begin again there."""
    segments, placed = segments if segments else clear(profile), 0
    while placed < len(members):
        member = members[placed]
        wanted, mode = shift + offsets[member], modes[member]
        start, finish, segment = first_fit(network, profile, segments, wanted, member, mode)
        if start == wanted:
            segments = occupy(network, profile, segments, segment, start, finish, member, mode)
            placed += 1
            continue
        for each in members[:placed]:
            segments = vacate(network, profile, segments, shift + offsets[each], each, modes[each])
        shift, placed = shift + start - wanted, 0
    return shift, segments


def _block_order(problem: Problem, modes: Ints) -> list[int]:
    network, labels = problem.network, problem.cycle_structures
    urgency = np.full(labels.max() + 1, -(2**62))
    np.maximum.at(urgency, labels, problem.longest_paths([modes])[1][0])
    # A block is as urgent as any that waits for it. Labels rise along arcs, and break the ties.
    pairs = np.unique(np.column_stack((labels[network.sources], labels[network.targets])), axis=0)
    for earlier, later in pairs[::-1].tolist():
        urgency[earlier] = max(urgency[earlier], urgency[later])
    return np.argsort(-urgency, kind="stable").tolist()


def _describe(problem: Problem, members: Ints) -> str:
    names = ", ".join(
        f"'{problem.project.activities[each].name}'" for each in members[:_NAMES_SHOWN]
    )
    more = f" and {len(members) - _NAMES_SHOWN} more" if len(members) > _NAMES_SHOWN else ""
    return f"the cycle of lags through {names}{more} is too tight for the resources"
