"""Rules: a policy, written out for one schedule."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hiveplan import limits
from hiveplan.jit.arrays import Ints, Ints2D, ints

# The columns of the table of waits.
AWAITED, WAITING, AFTER_FINISH, AFTER_START = range(4)
NO_WAIT = -1


class Rules(NamedTuple):
    """An activity starts once its release time has come and its links and waits allow it.

    A row of `waits` holds back the activity `WAITING` until `AFTER_FINISH` periods after `AWAITED`
    has finished or `AFTER_START` after it has started, whichever comes first. One of the two may be
    `NO_WAIT`. Neither is negative, so no wait foresees anything. Waits follow `order`, which lists
    the activities, and so do the minimum lags that are waited for. Other lags are only checked.

    Without `priorities`, the waits must keep the capacities whatever the durations. With them, an
    activity also waits until it fits, and the lowest number goes first. Nor does it start if it
    would meet a fall of capacity by taking as long as `longest`, or else as is most probable.
    """

    order: Ints
    releases: Ints
    waits: Ints2D = ints(0, 4)
    priorities: Ints = ints(0)
    longest: Ints = ints(0)

    @property
    def ranks(self) -> Ints:
        """Each activity's place in `order`."""
        ranks = np.empty_like(self.order)
        ranks[self.order] = np.arange(len(ranks))
        return ranks

    def to_dict(self) -> dict[str, Any]:
        return {name: each.tolist() for name, each in self._asdict().items() if len(each)}


def checked_rules(stated: Mapping[str, Any], size: int) -> Rules:
    """Rules that are safe to hand to a kernel. Raises ValueError with the cause."""
    if not {"order", "releases"} <= stated.keys() <= set(Rules._fields):
        raise ValueError("rules hold 'order' and 'releases', and may hold 'waits' and 'priorities'")
    rules = Rules(**{name: _table(name, values, size) for name, values in stated.items()})
    if not np.array_equal(np.sort(rules.order), np.arange(size)) or rules.order[0] != 0:
        raise ValueError("'order' must list each activity once, with the project's start first")
    if len(rules.releases) != size or rules.releases.min() < 0 or rules.releases[0]:
        raise ValueError("'releases' must be from 0 up, and 0 for the project's start")
    pairs, delays = rules.waits[:, :AFTER_FINISH], rules.waits[:, AFTER_FINISH:]
    if ((pairs < 0) | (pairs >= size)).any() or (np.diff(rules.ranks[pairs]) <= 0).any():
        raise ValueError("an activity can only wait for one that comes before it in 'order'")
    if (delays < NO_WAIT).any() or (delays == NO_WAIT).all(axis=1).any():
        raise ValueError("a wait needs a time from 0 up after a finish, a start or both")
    return rules


def _table(name: str, values: Any, size: int) -> Any:
    wanted = "rows of 4 whole numbers" if name == "waits" else f"{size} whole numbers"
    try:
        table = np.asarray(values)
    except ValueError:
        raise ValueError(f"'{name}' must hold {wanted}") from None
    if not table.size:
        return ints(0, 4) if name == "waits" else ints(0)
    shape = (table.size // 4, 4) if name == "waits" else (size,)
    if table.shape != shape or table.dtype.kind not in "iu" or table.max() > limits.LATEST_START:
        raise ValueError(f"'{name}' must hold {wanted}")
    return np.array(table, np.int64, order="C")
