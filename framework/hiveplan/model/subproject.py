"""One of the projects of a portfolio."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from hiveplan import limits
from hiveplan.errors import InputError
from hiveplan.model.activity import Arc
from hiveplan.model.values import check_numbers

if TYPE_CHECKING:
    from hiveplan.model.project import Project


class Member(NamedTuple):
    """A project as it was read, and the number that its start has in the portfolio."""

    project: Project
    first: int


@dataclass(frozen=True)
class Subproject:
    """`activities` are numbers in the whole portfolio, and the last finishes after the others.

    The portfolio's arcs hold it to its `start` and its `deadline`. `weight` is what a period of its
    delay costs. `member` is there if it was merged in.
    """

    name: str
    activities: tuple[int, ...] = field(repr=False)
    start: int = 0
    deadline: int | None = None
    weight: float = 1
    member: Member | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        what = f"project '{self.name}'"
        if not self.activities:
            raise InputError(f"{what} has no activity")
        check_numbers([self.start, self.deadline or 0], f"the start or the deadline of {what}")
        object.__setattr__(self, "weight", checked_weight(self.weight, self.name))

    @property
    def end(self) -> int:
        """The activity whose finish is the project's."""
        return self.activities[-1]


def checked_weight(weight: object, project: str) -> float:
    """It has one spelling, so that equal weights give equal digests."""
    if not isinstance(weight, numbers.Real) or not 0 <= (number := float(weight)) <= limits.NUMBER:
        raise InputError(f"the weight of project '{project}' must be from 0 to {limits.NUMBER:,}")
    return int(number) if number.is_integer() else number


def subprojects(
    members: Mapping[str, Sequence[int]], weights: Mapping[str, float], arcs: Sequence[Arc]
) -> tuple[Subproject, ...]:
    """The projects of these activities, with the starts and the deadlines that the arcs set."""
    earliest: dict[int, int] = {}
    latest: dict[int, int] = {}
    for arc in arcs if members else ():
        if arc.source == 0:
            earliest[arc.target] = max(earliest.get(arc.target, 0), min(arc.lags[0]))
        elif arc.target == 0:
            latest[arc.source] = max(0, -arc.lags[0][0])
    return tuple(
        Subproject(
            name,
            tuple(own),
            min((earliest[each] for each in own if each in earliest), default=0),
            latest.get(own[-1]) if own else None,
            weights.get(name, 1),
        )
        for name, own in members.items()
    )
