"""Activities, their modes, and the arcs between them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from hiveplan import limits
from hiveplan.errors import InputError
from hiveplan.model.values import Data, check_numbers, checked_data
from hiveplan.model.working_time import ELAPSED


@dataclass(frozen=True)
class Mode:
    """One way to carry out an activity. `demands` follows the order of the project's resources.

    `duration` counts working time. Any `calendars` take the place of the activity's. `needs`
    gives the number of people with each skill, whom the search chooses.
    """

    duration: int
    demands: tuple[int, ...] = ()
    shortest: int | None = None
    longest: int | None = None
    name: str = ""
    data: Data = field(default_factory=dict, hash=False)
    calendars: tuple[str, ...] = ()
    needs: Mapping[str, int] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", checked_data(self.data, "a mode"))
        check_numbers([self.duration], "a duration")
        check_numbers(self.demands, "a demand")
        if self.needs:
            check_numbers(self.needs.values(), "a number of people")
            object.__setattr__(self, "needs", {str(k): n for k, n in self.needs.items() if n})
        if self.shortest is None and self.longest is None:
            return
        if self.shortest is None or self.longest is None:
            raise InputError("give both the shortest and the longest duration, or neither")
        check_numbers([self.shortest, self.longest], "a duration")
        if not self.shortest <= self.duration <= self.longest:
            raise InputError(
                f"the estimates {self.shortest}, {self.duration}, {self.longest} are out of order: "
                "give the shortest, the most probable and the longest duration"
            )


@dataclass(frozen=True)
class Activity:
    """`id` is the planner's number or code for it, if the file has one.

    `data` holds whatever objectives and constraints need, such as a due date. A mode's own
    `data` goes before it. It works when its `calendar`, if it names one, and those of its renewable
    resources all do. With `finish_includes_time_off`, a link into its finish is met if it has no
    working time between that finish and the link's end, as planning programs have it.
    """

    name: str
    modes: tuple[Mode, ...]
    id: str = ""
    data: Data = field(default_factory=dict, hash=False)
    calendar: str = ""
    ignores_resource_calendars: bool = False
    finish_includes_time_off: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", checked_data(self.data, f"activity '{self.name}'"))
        if not 1 <= len(self.modes) <= limits.MODES:
            raise InputError(
                f"activity '{self.name}' has {len(self.modes)} modes; "
                f"it needs at least 1, and the limit is {limits.MODES}"
            )


@dataclass(frozen=True)
class Arc:
    """Demands `start[target] - start[source] >= lags[source's mode][target's mode]`.

    A maximum lag is an arc that points backwards, with `maximum` set. The lags already include
    the durations; `from_finish` and `to_finish` say which end moves with a duration that changes.
    With several calendars, what is left of a lag without the durations is the working time of
    `calendar` between those two ends.
    """

    source: int
    target: int
    lags: tuple[tuple[int, ...], ...]
    from_finish: bool = False
    to_finish: bool = False
    maximum: bool = False
    calendar: str = ELAPSED
