"""From a link between two named activities to its arcs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from hiveplan.errors import InputError
from hiveplan.model.activity import Activity, Arc
from hiveplan.model.values import whole
from hiveplan.model.working_time import ELAPSED

Lag = int | Sequence[Sequence[int]]


@dataclass(frozen=True)
class NamedLink:
    predecessor: str
    successor: str
    kind: str
    lag: Lag | None
    max_lag: Lag | None
    calendar: str = ELAPSED


def arcs_of(
    link: NamedLink,
    activities: tuple[Activity, ...],
    index: dict[str, int],
    several_calendars: bool,
) -> list[Arc]:
    calendar = link.calendar if several_calendars else ELAPSED
    first, second = index[link.predecessor], index[link.successor]
    from_finish, to_finish = link.kind[0] == "F", link.kind[1] == "F"
    leaving = [mode.duration * from_finish for mode in activities[first].modes]
    arriving = [mode.duration * to_finish for mode in activities[second].modes]

    def start_to_start(lag: Lag) -> tuple[tuple[int, ...], ...]:
        table = lag if isinstance(lag, Sequence) else [[lag] * len(arriving)] * len(leaving)
        widths = [len(row) if isinstance(row, Sequence) else None for row in table]
        if widths != [len(arriving)] * len(leaving):
            raise InputError(
                f"the lag from '{link.predecessor}' to '{link.successor}' "
                "needs one value for each pair of modes"
            )
        return tuple(
            tuple(out + whole(value) - into for value, into in zip(row, arriving, strict=True))
            for row, out in zip(table, leaving, strict=True)
        )

    arcs = []
    if link.lag is not None:
        lags, counted = start_to_start(link.lag), calendar if link.lag else ELAPSED
        arcs.append(Arc(first, second, lags, from_finish, to_finish, calendar=counted))
    if link.max_lag is not None:
        columns = zip(*start_to_start(link.max_lag), strict=True)
        lags = tuple(tuple(-lag for lag in column) for column in columns)
        arcs.append(Arc(second, first, lags, to_finish, from_finish, True, calendar))
    return arcs
