"""The moves. Each changes a start or a mode, and then all that this pushes along the lags.

Moving such closed sets is how time-dependent objectives are minimised over a network of lags
(Neumann, Schwindt and Zimmermann). A move only writes modes and starts, and logs the old ones.
"""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.kernels import Ints, Network, State, below, copy_into, inline, subroutine
from hiveplan.sgs.penalised import PenalisedProfile

_SAVING_DRAWS = 6


class Counts(State):
    moved: int
    queued: int
    overloading: int
    latest_end: int


class Move(NamedTuple):
    """The move in hand."""

    moved: Ints  # list of the activities that it has changed
    old_modes: Ints  # by activity, or -1 for one that it has not
    old_starts: Ints
    queue: Ints  # those whose change may push others
    flexible: Ints  # list of the activities with a choice of modes
    overloading: Ints  # list of those that lately stood in an overload
    spare: Ints  # of each budget, after the move
    stream: Ints
    counts: Counts


@inline
def place(profile: PenalisedProfile, move: Move, activity: int, mode: int, start: int) -> None:
    counts = move.counts
    if move.old_modes[activity] < 0:
        move.old_modes[activity], move.old_starts[activity] = (
            profile.modes[activity],
            profile.starts[activity],
        )
        move.moved[counts.moved] = activity
        counts.moved += 1
    profile.modes[activity], profile.starts[activity] = mode, start
    move.queue[min(counts.queued, len(move.queue) - 1)] = activity
    counts.queued += 1


@inline
def _pick(move: Move, otherwise: int) -> int:
    """Half the moves go to an activity that stands in an overload, if there is one."""
    focused = move.counts.overloading > 0 and below(move.stream, 2) == 0
    return move.overloading[below(move.stream, move.counts.overloading)] if focused else otherwise


@subroutine
def _push_rivals(
    network: Network, profile: PenalisedProfile, move: Move, activity: int, later: bool
) -> None:
    """Push on those that stood just beyond the activity, if the two cannot share a resource."""
    mode, old, new = profile.modes[activity], move.old_starts[activity], profile.starts[activity]
    old_finish = old + network.durations[activity, move.old_modes[activity]]
    finish = new + network.durations[activity, mode]
    for rival in range(1, len(profile.modes) - 1):
        start, length = profile.starts[rival], network.durations[rival, profile.modes[rival]]
        in_the_way = old_finish <= start < finish if later else new < start + length <= old
        if not in_the_way or length == 0 or move.old_modes[rival] >= 0:
            continue
        period = start if later else start + length - 1
        for resource in range(len(profile.ceilings)):
            limit = min(profile.ceilings[resource], profile.supply[resource, period])
            demand = network.demands[activity, mode, resource]
            crowded = profile.pays_for_load or profile.loads[resource, period] + demand > limit
            if crowded and demand and network.demands[rival, profile.modes[rival], resource]:
                # Others may hold the same resource, so it is not always this one that must go.
                if below(move.stream, 4):
                    place(
                        profile,
                        move,
                        rival,
                        profile.modes[rival],
                        finish if later else new - length,
                    )
                break


@subroutine
def settle(
    network: Network, profile: PenalisedProfile, move: Move, later: bool, with_rivals: bool
) -> bool:
    """Push along the lags until they hold. False if that takes too long, as round a cycle.

    The project's start and end may be pushed out of their bounds; `within_bounds` sees to that.
    """
    counts, modes, starts, done = move.counts, profile.modes, profile.starts, 0
    offsets = network.out_offsets if later else network.in_offsets
    arcs = network.out_arcs if later else network.in_arcs
    while done < counts.queued < len(move.queue):
        activity = move.queue[done]
        done += 1
        for slot in range(offsets[activity], offsets[activity + 1]):
            arc = arcs[slot]
            source, target = network.sources[arc], network.targets[arc]
            short = (
                starts[source] + network.lags[arc, modes[source], modes[target]] - starts[target]
            )
            if short > 0:
                other = target if later else source
                place(
                    profile, move, other, modes[other], starts[other] + (short if later else -short)
                )
        if with_rivals:
            _push_rivals(network, profile, move, activity, later)
    settled, counts.queued = done == counts.queued, 0
    return settled


@subroutine
def within_bounds(network: Network, profile: PenalisedProfile, move: Move) -> bool:
    """Push back from the project's start or from its latest end, whichever was passed."""
    end, latest = len(profile.modes) - 1, move.counts.latest_end
    if profile.starts[0] != 0:
        later = profile.starts[0] < 0
        place(profile, move, 0, 0, 0)
        if not settle(network, profile, move, later, False):
            return False
    if profile.starts[end] > latest:
        place(profile, move, end, 0, latest)
        if not settle(network, profile, move, False, False):
            return False
    return profile.starts[0] == 0 and profile.starts[end] <= latest


@subroutine
def _fit(
    network: Network, profile: PenalisedProfile, move: Move, activity: int, later: bool
) -> None:
    """Move an activity just far enough to keep the lags that `settle` will not look at."""
    modes, starts, start = profile.modes, profile.starts, profile.starts[activity]
    offsets = network.in_offsets if later else network.out_offsets
    arcs = network.in_arcs if later else network.out_arcs
    for slot in range(offsets[activity], offsets[activity + 1]):
        source, target = network.sources[arcs[slot]], network.targets[arcs[slot]]
        lag = network.lags[arcs[slot], modes[source], modes[target]]
        start = max(start, starts[source] + lag) if later else min(start, starts[target] - lag)
    starts[activity] = start


@subroutine
def shift(network: Network, profile: PenalisedProfile, move: Move) -> bool:
    """One activity moves, mostly by a period or two, and perhaps a second one with it."""
    stream, size = move.stream, len(profile.modes)
    activity, later = _pick(move, 1 + below(stream, size - 1)), below(stream, 2) == 0
    far = 1 + (move.counts.latest_end >> below(stream, 6))
    stride = (1 + below(stream, far if below(stream, 3) == 0 else 2)) * (1 if later else -1)
    place(profile, move, activity, profile.modes[activity], profile.starts[activity] + stride)
    return settle(network, profile, move, later, below(stream, 3) == 0)


@subroutine
def swap(network: Network, profile: PenalisedProfile, move: Move) -> bool:
    """Two activities that are near in time trade their order."""
    stream, starts, size = move.stream, profile.starts, len(profile.modes)
    first, second = _pick(move, 1 + below(stream, size - 2)), 1 + below(stream, size - 2)
    for _ in range(below(stream, 8)):
        other = 1 + below(stream, size - 2)
        nearer = abs(starts[other] - starts[first]) < abs(starts[second] - starts[first])
        second = other if nearer and starts[other] != starts[first] else second
    if starts[first] > starts[second]:
        first, second = second, first
    begin, finish = starts[first], starts[second] + network.durations[second, profile.modes[second]]
    delayed = max(begin + 1, finish - network.durations[first, profile.modes[first]])
    place(profile, move, first, profile.modes[first], delayed)
    if first == second or not settle(network, profile, move, True, False):
        return False
    place(profile, move, second, profile.modes[second], min(begin, starts[second]))
    return settle(network, profile, move, False, False)


@subroutine
def _set_mode(
    network: Network, profile: PenalisedProfile, move: Move, activity: int, mode: int
) -> None:
    """The activity keeps its start or its finish."""
    old = profile.modes[activity]
    growth = network.durations[activity, mode] - network.durations[activity, old]
    for budget in range(len(move.spare)):
        move.spare[budget] -= (
            network.consumption[activity, mode, budget] - network.consumption[activity, old, budget]
        )
    place(profile, move, activity, mode, profile.starts[activity] - growth * below(move.stream, 2))


@subroutine
def _overspending(
    network: Network, profile: PenalisedProfile, move: Move, activity: int, mode: int
) -> float:
    """What the budgets would be exceeded by, at their prices, if the activity took this mode."""
    penalty, old = 0.0, profile.modes[activity]
    for budget in range(len(move.spare)):
        extra = (
            network.consumption[activity, mode, budget] - network.consumption[activity, old, budget]
        )
        penalty += profile.budget_prices[budget] * max(0, extra - move.spare[budget])
    return penalty


@subroutine
def _economise(network: Network, profile: PenalisedProfile, move: Move) -> None:
    """If a budget is overspent, make the best of a few random changes of mode."""
    chosen, chosen_mode, lowest = 0, 0, _overspending(network, profile, move, 0, 0)
    for _ in range(_SAVING_DRAWS if lowest > 0 else 0):
        activity = move.flexible[below(move.stream, len(move.flexible))]
        mode = below(move.stream, network.mode_counts[activity])
        penalty = _overspending(network, profile, move, activity, mode)
        if penalty < lowest and move.old_modes[activity] < 0:
            chosen, chosen_mode, lowest = activity, mode, penalty
    if chosen:
        _set_mode(network, profile, move, chosen, chosen_mode)


@subroutine
def _strain(
    network: Network, profile: PenalisedProfile, activity: int, mode: int
) -> tuple[int, int]:
    """By how much the activity's lags fall short in this mode, and its neighbour on the worst."""
    modes, starts, total, worst, neighbour = profile.modes, profile.starts, 0, 0, 0
    for slot in range(network.out_offsets[activity], network.out_offsets[activity + 1]):
        arc = network.out_arcs[slot]
        other = network.targets[arc]
        short = max(0, starts[activity] + network.lags[arc, mode, modes[other]] - starts[other])
        total, neighbour, worst = (
            total + short,
            other if short > worst else neighbour,
            max(worst, short),
        )
    for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
        arc = network.in_arcs[slot]
        other = network.sources[arc]
        short = max(0, starts[other] + network.lags[arc, modes[other], mode] - starts[activity])
        total, neighbour, worst = (
            total + short,
            other if short > worst else neighbour,
            max(worst, short),
        )
    return total, neighbour


@subroutine
def _other_mode(
    network: Network, profile: PenalisedProfile, stream: Ints, activity: int, draws: int
) -> int:
    """Of some draws from the activity's other modes, the one that strains its lags least."""
    count, chosen, lowest = network.mode_counts[activity], 0, -1
    for _ in range(draws):
        mode = (profile.modes[activity] + 1 + below(stream, count - 1)) % count
        strain = _strain(network, profile, activity, mode)[0] if draws > 1 else 0
        if lowest < 0 or strain < lowest:
            chosen, lowest = mode, strain
    return chosen


@subroutine
def change_modes(network: Network, profile: PenalisedProfile, move: Move) -> bool:
    """One activity takes another mode. Two modes decide a lag, so a neighbour often follows."""
    stream, later, draws = move.stream, below(move.stream, 2) == 0, 1
    activity = _pick(move, move.flexible[below(stream, len(move.flexible))])
    copy_into(move.spare, profile.spare)
    while network.mode_counts[activity] > 1 and move.old_modes[activity] < 0:
        _set_mode(
            network, profile, move, activity, _other_mode(network, profile, stream, activity, draws)
        )
        kind = below(stream, 8)
        if kind < 3:
            break
        if kind == 3:
            activity, draws = move.flexible[below(stream, len(move.flexible))], 1
        else:
            activity, draws = _strain(network, profile, activity, profile.modes[activity])[1], 3
    if below(stream, 4):
        _economise(network, profile, move)
    for number in range(move.counts.moved):
        _fit(network, profile, move, move.moved[number], later)
    return settle(network, profile, move, later, below(stream, 3) == 0)
